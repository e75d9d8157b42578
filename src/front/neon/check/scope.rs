//! What each name stands for, block by block.

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::library::Builtin;
use super::{Checked, Checker, Reported};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::neon::syntax::tree::Name;
use crate::front::neon::typed::{RoutineId, Variable, VariableId, VariableKind};
use crate::front::neon::types::{RecordId, TypeId};
use crate::ir::ClassId;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Symbol {
    Variable(VariableId),
    Routine(RoutineId),
    Builtin(&'static Builtin),
    Type(TypeId),
    Class(RecordId),
    Exception(ClassId),
    /// `NOWHERE`, which a program may still declare as a name of its own.
    Nowhere,
    /// A name that the full language predefines.
    Unsupported,
    /// The name's declaration has an error, so its uses report nothing more.
    Broken,
}

struct Entry {
    symbol: Symbol,
    depth: usize,
    span: Span,
}

#[derive(Default)]
pub struct Scopes {
    /// The innermost meaning of a name is the last.
    entries: FxHashMap<SmolStr, Vec<Entry>>,
    /// The names that each open block has declared.
    blocks: Vec<Vec<SmolStr>>,
}

/// Suggestions compare a name with every other, so only the first errors get them.
const ERRORS_WITH_SUGGESTIONS: usize = 20;

impl Scopes {
    pub fn open(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub fn close(&mut self) {
        for name in self.blocks.pop().unwrap_or_default() {
            self.entries.entry(name).or_default().pop();
        }
    }

    pub fn is_outermost(&self) -> bool {
        self.blocks.len() == 1
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        Some(self.entries.get(name)?.last()?.symbol)
    }

    /// Declares a name. If this block already declares it, the error is the place of that declaration.
    pub fn insert(&mut self, name: &str, span: Span, symbol: Symbol) -> Result<(), Span> {
        let depth = self.blocks.len();
        let entries = self.entries.entry(name.into()).or_default();
        if let Some(earlier) = entries.last().filter(|entry| entry.depth == depth) {
            return Err(earlier.span);
        }
        entries.push(Entry { symbol, depth, span });
        if let Some(block) = self.blocks.last_mut() {
            block.push(name.into());
        }
        Ok(())
    }

    fn most_similar(&self, name: &str) -> Option<&SmolStr> {
        let limit = (name.len() / 3).min(3);
        let is_usable = |entry: &Entry| !matches!(entry.symbol, Symbol::Unsupported);
        let visible = (self.entries.iter())
            .filter(|(other, entries)| entries.last().is_some_and(is_usable) && other.len().max(name.len()) <= 64);
        let distances =
            visible.map(|(other, _)| (strsim::osa_distance(&other.to_lowercase(), &name.to_lowercase()), other));
        distances.filter(|&(distance, _)| distance <= limit).min().map(|(_, other)| other)
    }
}

impl Checker<'_> {
    pub(super) fn declare(&mut self, name: Name, symbol: Symbol) {
        if let Err(earlier) = self.scopes.insert(name.text, name.span, symbol) {
            let error = Diagnostic::new(Code::Duplicate, name.span, format!("`{}` is declared twice", name.text));
            self.diagnostics.push(error.related(earlier, "it is also declared here"));
        }
    }

    /// A variable of the current routine that no name stands for yet.
    pub(super) fn add_variable(&mut self, name: &str, ty: TypeId, kind: VariableKind) -> VariableId {
        let owner = if kind == VariableKind::Constant { RoutineId::TOP_LEVEL } else { self.context.routine };
        let variable =
            Variable { name: name.into(), ty, owner, kind, is_outermost: false, is_captured: false, is_lent: false };
        let variable = self.module.variables.push(variable);
        self.module.routines[owner].variables.push(variable);
        variable
    }

    pub(super) fn declare_variable(
        &mut self,
        name: Name,
        ty: Checked<TypeId>,
        kind: VariableKind,
    ) -> Checked<VariableId> {
        let variable = ty.map(|ty| self.add_variable(name.text, ty, kind));
        self.declare(name, variable.map_or(Symbol::Broken, Symbol::Variable));
        self.module.variables[variable?].is_outermost = self.scopes.is_outermost();
        variable
    }

    /// Finds what a name stands for. `unknown` is the code of the error if nothing declares it.
    pub(super) fn look_up(&mut self, name: Name, unknown: Code) -> Checked<Symbol> {
        match self.scopes.find(name.text) {
            Some(Symbol::Broken) => Err(Reported),
            Some(Symbol::Unsupported) => {
                self.fail(Code::Unsupported, name.span, format!("`{}` is not supported", name.text))
            }
            Some(symbol) => Ok(symbol),
            None => {
                let mut error = Diagnostic::new(unknown, name.span, format!("`{}` is not declared", name.text));
                if self.diagnostics.len() < ERRORS_WITH_SUGGESTIONS {
                    error.help =
                        self.scopes.most_similar(name.text).map(|similar| format!("did you mean `{similar}`?"));
                }
                self.report(error)
            }
        }
    }

    pub(super) fn in_scope<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.open();
        let result = check(self);
        self.scopes.close();
        result
    }
}
