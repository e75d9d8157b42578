//! The first look at a block: every name that it declares is bound, and no type is resolved yet.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::classes::{ClassSource, ClassSyntax};
use super::facts::OutParameters;
use super::generics::{Generic, Generics};
use super::routines::RoutineSource;
use super::scopes::{ScopeId, ScopeKind, Symbol, TypeName};
use super::variables::{Group, GroupId, VariableSource};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{ClassId, Home, RoutineId, TypeId, Variable, VariableId, VariableRole};
use crate::front::vidi::syntax::tree::{Expression, Head, Name, Statement, StatementKind};
use crate::source::Span;

/// What the checker keeps about each declaration besides what goes in the model: its syntax and its progress.
#[derive(Clone, Default)]
pub struct Declarations<'a> {
    pub classes: PrimaryMap<ClassId, ClassSource<'a>>,
    pub routines: SecondaryMap<RoutineId, RoutineSource<'a>>,
    pub variables: SecondaryMap<VariableId, VariableSource>,
    pub groups: PrimaryMap<GroupId, Group<'a>>,
    pub generics: Generics<'a>,
    /// For a scope with extenders and a type, the scope that holds what they add to it.
    pub extensions: FxHashMap<(ScopeId, TypeId), ScopeId>,
    /// The names whose extenders have been declared in each of those.
    pub extended: FxHashSet<(ScopeId, Symbol)>,
    pub out_parameters: OutParameters,
    pub agenda: Vec<Job<'a>>,
}

#[derive(Clone, Copy)]
pub enum Job<'a> {
    Class(ClassId),
    Routine(RoutineId),
    Overloads(ScopeId, Symbol),
    Extender(ScopeId, &'a Head),
    Operator(ScopeId, &'a Expression),
}

/// What a statement declared, for the moment when the checker reaches it.
#[derive(Clone, Copy)]
pub enum Declared {
    Nothing,
    Variables(GroupId),
    Class(ClassId),
}

pub fn head_of(statement: &Statement) -> Option<&Head> {
    match &statement.kind {
        StatementKind::Routine(routine) => Some(&routine.head),
        StatementKind::Class(class) => Some(&class.head),
        StatementKind::Enumeration(enumeration) => Some(&enumeration.head),
        _ => None,
    }
}

/// Whether a block with this statement needs a scope of its own.
pub fn declares_something(statement: &Statement) -> bool {
    use StatementKind::{Error, Operator, Variables, With};
    head_of(statement).is_some() || matches!(statement.kind, Variables(_) | With(_) | Operator { .. } | Error { .. })
}

impl<'a> Checker<'a> {
    pub(super) fn declare_all(&mut self, scope: ScopeId, statements: &'a [Statement]) -> Vec<Declared> {
        self.scopes[scope].statements = statements;
        statements.iter().map(|statement| self.declare_statement(scope, statement)).collect()
    }

    fn declare_statement(&mut self, scope: ScopeId, statement: &'a Statement) -> Declared {
        if let Some(head) = head_of(statement).filter(|head| head.modifiers.is_indexed) {
            self.report_misplaced_indexed(head.name.span);
        }
        match (&statement.kind, head_of(statement)) {
            (_, Some(head)) if head.extends.is_empty() => return self.declare_member(scope, statement),
            (_, Some(head)) => {
                let symbol = self.scopes.symbol(&head.name.text);
                self.scopes.extended.insert(symbol);
                self.scopes[scope].extenders.entry(symbol).or_default().push(statement);
                self.declarations.agenda.push(Job::Extender(scope, head));
            }
            (StatementKind::Variables(syntax), _) => {
                return Declared::Variables(self.declare_variables(scope, syntax, statement.span));
            }
            (StatementKind::With(imports), _) => self.declare_imports(scope, imports),
            (StatementKind::Finalizer(body), _) => self.declare_finalizer(scope, body, statement.span),
            (StatementKind::Operator { symbol, routine }, _) if !symbol.text.eq_ignore_ascii_case("is") => {
                let symbol = self.operator_symbol(&symbol.text);
                self.scopes.has_operators = true;
                self.scopes.binding(scope, symbol).operators.push(routine);
                self.declarations.agenda.push(Job::Operator(scope, routine));
            }
            (StatementKind::Error { declared }, _) => {
                declared.iter().for_each(|name| self.declare_unknown(scope, name))
            }
            _ => {}
        }
        Declared::Nothing
    }

    /// Declares a routine, a class or an enumeration in `scope`, whatever type its head extends.
    pub(super) fn declare_member(&mut self, scope: ScopeId, statement: &'a Statement) -> Declared {
        let (head, name) = match &statement.kind {
            StatementKind::Routine(routine) => {
                self.declare_routine(scope, routine, statement.span);
                return Declared::Nothing;
            }
            StatementKind::Class(class) if class.parameters.iter().any(|group| self.is_type_parameter(group)) => {
                let generic = self.declarations.generics.declare(class, scope);
                (&class.head, TypeName::Generic(Generic::Declared(generic)))
            }
            StatementKind::Class(class) => {
                (&class.head, TypeName::Class(self.declare_class(scope, ClassSyntax::of(class), None)))
            }
            StatementKind::Enumeration(syntax) => {
                (&syntax.head, TypeName::Class(self.declare_enumeration(scope, syntax)))
            }
            _ => return Declared::Nothing,
        };
        self.bind_type(scope, &head.name, name, head.modifiers.is_hidden);
        self.watch_for_use(scope, &head.name, "class", head.modifiers.is_hidden);
        if let TypeName::Class(class) = name { Declared::Class(class) } else { Declared::Nothing }
    }

    /// Binds a name from text that did not parse, so that its uses are not reported as well.
    fn declare_unknown(&mut self, scope: ScopeId, name: &Name) {
        let symbol = self.scopes.symbol(&name.text);
        if self.scopes.binding(scope, symbol).is_empty() {
            self.silence(scope, symbol, name);
        }
    }

    /// Makes the name stand for an error in expressions, where it is no longer clear what it means.
    fn silence(&mut self, scope: ScopeId, symbol: Symbol, name: &Name) {
        let variable =
            Variable::new(name.text.clone(), name.span, TypeId::ERROR, Home::Module, VariableRole::Temporary);
        self.scopes.binding(scope, symbol).variable = Some(self.model.variables.push(variable));
    }

    pub(super) fn bind_type(&mut self, scope: ScopeId, name: &Name, ty: TypeName, is_hidden: bool) {
        if let Some(symbol) = self.claim(scope, name, is_hidden) {
            self.scopes.binding(scope, symbol).ty = Some(ty);
            self.index.record(name.span, name.span, ty.into());
        }
    }

    pub(super) fn bind_variable(&mut self, scope: ScopeId, name: &Name, variable: VariableId, is_hidden: bool) {
        if let Some(symbol) = self.claim(scope, name, is_hidden) {
            self.scopes.binding(scope, symbol).variable = Some(variable);
            self.index.record(name.span, name.span, super::Entity::Variable(variable));
        }
    }

    /// Takes a name for a variable or a type, unless another has it.
    fn claim(&mut self, scope: ScopeId, name: &Name, is_hidden: bool) -> Option<Symbol> {
        let symbol = self.scopes.symbol(&name.text);
        let binding = self.scopes.binding(scope, symbol);
        if let Some(earlier) = binding.declared {
            self.report_duplicate(&name.text, name.span, earlier);
            self.silence(scope, symbol, name);
            return None;
        }
        binding.declared = Some(name.span);
        binding.is_hidden = is_hidden;
        if !binding.routines.is_empty() && self.scopes[scope].kind != ScopeKind::System {
            self.declarations.agenda.push(Job::Overloads(scope, symbol));
        }
        Some(symbol)
    }

    pub(super) fn report_duplicate(&mut self, name: &str, one: Span, other: Span) {
        let (earlier, later) = (one.min(other), one.max(other));
        self.obligations.used.extend([earlier, later]);
        let help = match self.sources.text(earlier) == self.sources.text(later) {
            true => "give one of them another name; to change a variable's value, use `:=`",
            false => "names that differ only in case are the same name; give one of them another",
        };
        let diagnostic = Diagnostic::new(Code::Duplicate, later, format!("{name} is declared twice"));
        self.report(diagnostic.label("again here").related(earlier, "first declared here").help(help));
    }
}
