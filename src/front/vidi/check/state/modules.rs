//! Which modules have been loaded, and what each `with` names.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;
use typed_arena::Arena;

use super::scopes::ScopeId;
use crate::front::vidi::model::{ClassId, RoutineId};
use crate::front::vidi::syntax::tree;
use crate::source::{ModuleLoader, Span};

#[derive(Clone)]
pub struct Modules<'a> {
    pub loader: &'a dyn ModuleLoader,
    pub arena: &'a Arena<tree::Module>,
    /// The modules by the identity that the loader gives them. An entry is None until the module has been checked, so
    /// an import that meets None closes a cycle.
    pub loaded: FxHashMap<String, Option<Module>>,
    /// The module that each name after a `with` refers to.
    pub named: FxHashMap<Span, Module>,
    /// The scopes with a failed `with` or an unknown base. An unknown name inside one may come from what is missing, so
    /// it is not reported.
    pub broken: Vec<ScopeId>,
    /// The scope of each module whose checking has begun.
    pub scopes: Vec<ScopeId>,
    /// The scope that the next main file continues.
    pub outer: ScopeId,
    /// The operator words of the earlier main files.
    pub outer_words: Vec<SmolStr>,
    /// The top levels that have been checked and not yet handed over, in the order in which they run.
    pub top_levels: Vec<RoutineId>,
}

#[derive(Clone)]
pub struct Module {
    /// The module as a type, whose members are its declarations.
    pub class: ClassId,
    pub operator_words: Vec<SmolStr>,
}

impl<'a> Modules<'a> {
    pub fn new(loader: &'a dyn ModuleLoader, arena: &'a Arena<tree::Module>) -> Self {
        let (loaded, named) = Default::default();
        Self {
            loader,
            arena,
            loaded,
            named,
            broken: vec![],
            scopes: vec![],
            outer: ScopeId::SYSTEM,
            outer_words: vec![],
            top_levels: vec![],
        }
    }
}
