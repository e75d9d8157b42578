//! Which parts of `sys` and of the host have been brought in.

use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::sys::Group;

use super::scopes::{ScopeId, Symbol};
use crate::front::vidi::model::{ClassId, Implementation, TypeId};
use crate::front::vidi::syntax::tree::Statement;
use crate::source::{FileId, Span};

#[derive(Clone, Default)]
pub struct Library<'a> {
    /// `sys` as a qualifier.
    pub module: Option<ClassId>,
    /// Between `sys` and every module, if the host declares anything.
    pub host_scope: Option<ScopeId>,
    /// The groups that declare each name and have not been needed yet.
    pub unloaded: FxHashMap<Symbol, &'static Group>,
    pub parsed: FxHashMap<&'static str, &'a [Statement]>,
    pub files: FxHashSet<FileId>,
    /// The bodies that are not Vidi, by the span of their declaration.
    pub implementations: FxHashMap<Span, Implementation>,
    /// The class that holds the members of each built-in type.
    pub members: FxHashMap<TypeId, Option<ClassId>>,
}

impl Library<'_> {
    pub fn holds(&self, span: Span) -> bool {
        self.files.contains(&span.file)
    }
}
