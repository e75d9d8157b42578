//! Declaring and finding names. A function may use a global that is declared further down, so such a use first
//! tests a flag that the declaration sets.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Node, Purpose, Reader};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::dynamic::reader::ReadTree;
use crate::front::dynamic::tree::{Expression, Home, Statement, Step, Term, Variable};
use crate::source::Span;

#[derive(Default)]
pub struct Names {
    /// Every name that the top level declares, above or below the current place.
    globals: FxHashSet<SmolStr>,
    early: IndexMap<SmolStr, EarlyGlobal>,
    /// The local whose first value is being read.
    pub initialising: Option<SmolStr>,
}

/// A global that is used above its declaration.
#[derive(Clone, Copy)]
struct EarlyGlobal {
    variable: Variable,
    is_declared: Variable,
    span: Span,
}

impl Names {
    pub fn new(globals: FxHashSet<SmolStr>) -> Self {
        Self { globals, ..Self::default() }
    }

    /// What must run before the program.
    pub fn into_preamble(self) -> impl Iterator<Item = Statement> {
        self.early.into_values().map(|early| Statement::Declare(early.is_declared, Term::Boolean(false).at(early.span)))
    }
}

impl Reader<'_> {
    /// Declares a name. Returns its variable, and any statement that must run once the variable has its value.
    pub(super) fn declare(&mut self, node: &Node) -> (Variable, Option<Statement>) {
        let (name, span) = (node.as_str(), self.span(node));
        if self.scopes.declared_here(name).is_some() && !self.scopes.is_top_level() {
            let error = Diagnostic::new(Code::Duplicate, span, format!("`{name}` is already declared in this block"));
            self.diagnostics.push(error.help(format!("to change it, write `{name} = …`")));
        }
        match self.names.early.get(name).filter(|_| self.scopes.is_top_level()) {
            Some(early) => {
                self.scopes.bind(name, early.variable);
                (early.variable, Some(Statement::assign(early.is_declared, Term::Boolean(true).at(span))))
            }
            None => (self.scopes.declare(name), None),
        }
    }

    pub(super) fn read(&mut self, node: &Node) -> Expression {
        let (name, span) = (node.as_str(), self.span(node));
        if self.names.initialising.as_deref() == Some(name) {
            let message = format!("`{name}` is used in its own declaration");
            self.diagnostics.push(Diagnostic::new(Code::BadDeclaration, span, message));
            return Term::Nil.at(span);
        }
        if let Some(variable) = self.scopes.resolve(name) {
            return Term::Variable(variable).at(span);
        }
        let built_in = self.scopes.built_in(name, self.purpose == Purpose::Library);
        let otherwise = built_in.map_or_else(|| self.undeclared(name, span), |term| term.at(span));
        match self.early(name, span) {
            Some(early) => {
                let arm = (Term::Variable(early.is_declared).at(span), Term::Variable(early.variable).at(span));
                Term::Choice(vec![arm], Box::new(otherwise)).at(span)
            }
            None => otherwise,
        }
    }

    /// Assigns `value` to the name, and gives it.
    pub(super) fn write(&mut self, node: &Node, value: Expression) -> Expression {
        let (name, span) = (node.as_str(), self.span(node));
        let whole = span.to(value.span);
        if let Some(variable) = self.scopes.resolve(name) {
            return value.then(Step::Store(variable), whole);
        }
        let mut check = self.undeclared(name, span);
        let early = self.early(name, span);
        if let Some(early) = early {
            let arm = (Term::Variable(early.is_declared).at(span), Term::Nil.at(span));
            check = Term::Choice(vec![arm], Box::new(check)).at(span);
        }
        let checked = value.through("__first", vec![check]);
        early.into_iter().fold(checked, |checked, early| checked.then(Step::Store(early.variable), whole))
    }

    fn early(&mut self, name: &str, span: Span) -> Option<EarlyGlobal> {
        let name = self.names.globals.get(name)?.clone();
        Some(*self.names.early.entry(name.clone()).or_insert_with(|| EarlyGlobal {
            variable: self.scopes.add_variable(&name, Home::Global),
            is_declared: self.scopes.add_variable(&format!("{name} is declared"), Home::Static),
            span,
        }))
    }

    fn undeclared(&mut self, name: &str, span: Span) -> Expression {
        let may_come_later = self.names.globals.contains(name) && self.scopes.is_in_routine();
        if self.purpose != Purpose::Run && !may_come_later {
            let help = match self.scopes.similar(name, self.diagnostics.len()) {
                Some(other) => format!("did you mean `{other}`?"),
                None => format!("declare it first, with `dec {name};`"),
            };
            let error = Diagnostic::new(Code::UnknownName, span, format!("`{name}` is not declared"));
            self.diagnostics.push(error.help(help));
        }
        Term::text(name).at(span).through("__undeclared", Vec::new())
    }
}
