//! What is known at a point of the program: that a place passed an `is` test, or which type a `Type` variable holds.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Checker;
use super::scopes::{ScopeKind, Symbol};
use crate::front::vidi::model::{Constant, Conversion, Home, Logic, Term, TermKind, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{Block, Expression, ExpressionKind, Name, Statement, StatementKind, SuffixKind};
use crate::front::vidi::syntax::walk::Syntax;

/// A variable and the fields that lead from it.
type Path = SmallVec<[VariableId; 2]>;

/// A stack. Leaving a branch drops what was learnt in it, while what it made untrue stays untrue.
#[derive(Clone, Default)]
pub struct Facts(Vec<(Path, Fact)>);

#[derive(Clone, Copy)]
enum Fact {
    Is(TypeId),
    Holds(TypeId),
    Revoked,
}

impl Facts {
    pub fn mark(&self) -> usize {
        self.0.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.0.truncate(mark);
    }

    fn about(&self, place: &Term) -> Option<Fact> {
        let path = self.0.first().and_then(|_| path_of(place))?;
        self.0.iter().rev().find(|fact| fact.0 == path).map(|fact| fact.1)
    }

    fn revoke(&mut self, mut is_changed: impl FnMut(VariableId) -> bool) {
        self.0
            .iter_mut()
            .filter(|fact| fact.0.iter().copied().any(&mut is_changed))
            .for_each(|fact| fact.1 = Fact::Revoked);
    }
}

pub fn can_be_narrowed(place: &Term) -> bool {
    path_of(place).is_some()
}

fn path_of(place: &Term) -> Option<Path> {
    match &place.core().kind {
        TermKind::Variable(variable) => Some(Path::from_slice(&[*variable])),
        TermKind::Outer(instance, _) => path_of(instance),
        TermKind::Field(instance, field) => path_of(instance).map(|path| path.into_iter().chain([*field]).collect()),
        _ => None,
    }
}

impl<'a> Checker<'a> {
    /// Runs `check` where the condition is known to be true.
    pub(super) fn assuming<T>(&mut self, condition: &Term, check: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.here.facts.mark();
        self.learn_from_condition(condition);
        let result = check(self);
        self.here.facts.forget_since(mark);
        result
    }

    pub(super) fn learn_from_condition(&mut self, condition: &Term) {
        match &condition.kind {
            TermKind::Logic(Logic::And, parts) => parts.iter().for_each(|part| self.learn_from_condition(part)),
            TermKind::Is(place, ty) if !self.model.derives_from(place.ty, *ty) => {
                // An array's count is not part of the test, so it is seen as a plain array.
                let ty = match self.model.types.kind(*ty) {
                    TypeKind::Array { element, .. } => self.model.types.array(element, None),
                    _ => *ty,
                };
                self.here.facts.0.extend(path_of(place).map(|path| (path, Fact::Is(ty))));
            }
            _ => {}
        }
    }

    pub(super) fn learn_from_store(&mut self, place: &Term, value: &Term) {
        let (TermKind::Variable(stored) | TermKind::Field(_, stored)) = place.kind else { return };
        let held = self.known_type(value).filter(|_| matches!(self.model.types.kind(place.ty), TypeKind::Meta(_)));
        self.here.facts.revoke(|variable| variable == stored);
        if let Some(ty) = held.filter(|_| self.is_assigned_only_in_line(stored)) {
            self.here.facts.0.push((Path::from_slice(&[stored]), Fact::Holds(ty)));
        }
    }

    /// Whether no routine or class in the variable's scope assigns its name, so that no call can change it.
    fn is_assigned_only_in_line(&mut self, variable: VariableId) -> bool {
        let is_variable = matches!(self.model.variables[variable].home, Home::Local(_) | Home::Module);
        let Some(group) = self.declarations.variables[variable].group.filter(|_| is_variable) else { return false };
        let (scope, symbol) =
            (self.declarations.groups[group].scope, self.scopes.symbol(&self.model.variables[variable].name));
        let statements: Vec<_> = match self.scopes[scope].kind {
            ScopeKind::Module => self.whole_program().collect(),
            _ => self.scopes[scope].statements.iter().map(Syntax::Statement).collect(),
        };
        !self.stores_in(statements.into_iter()).iter().any(|store| store.is_deferred && store.symbol == symbol)
    }

    /// The statements of every module that has been loaded.
    fn whole_program(&self) -> impl Iterator<Item = Syntax<'a>> {
        let modules = self.modules.scopes.iter();
        modules.flat_map(|&scope| self.scopes[scope].statements).map(Syntax::Statement)
    }

    /// Brings the survey up to date with the modules that have been loaded.
    fn survey_out_parameters(&mut self) {
        let mut outs = std::mem::take(&mut self.declarations.out_parameters);
        let modules = self.modules.scopes[outs.modules_seen..].iter();
        let statements: Vec<_> = modules.flat_map(|&scope| self.scopes[scope].statements).collect();
        // A generic or an alias comes before the signatures inside it, and is nearly always above those that use it.
        let mut visit = |node: Syntax<'a>, _| {
            let (mut groups, mut routine) = (node.signature().map_or(&[][..], |it| &it.parameters), None);
            match node {
                Syntax::Statement(Statement { kind: StatementKind::Operator { .. }, .. }) => outs.has_operators = true,
                Syntax::Statement(Statement { kind: StatementKind::Routine(it), .. }) => routine = Some(&it.head.name),
                Syntax::Statement(Statement { kind: StatementKind::Class(class), .. }) => {
                    groups = &class.parameters;
                    if class.base.as_ref().is_some_and(|base| self.is_written_as_type(base)) {
                        outs.type_names.insert(self.scopes.symbol(&class.head.name.text));
                    }
                }
                _ => {}
            }
            for group in groups {
                let is_type = self.is_written_as_type(&group.ty);
                if is_type && !group.is_out {
                    outs.type_names.extend(group.names.iter().map(|name| self.scopes.symbol(&name.text)));
                }
                let is_listed = |name: &Name| outs.type_names.contains(&self.scopes.symbol(&name.text));
                if group.is_out && (is_type || last_name(&group.ty).is_some_and(is_listed)) {
                    outs.in_any_call |= routine.is_none();
                    outs.routines.extend(routine.map(|name| self.scopes.symbol(&name.text)));
                }
            }
        };
        statements.into_iter().for_each(|statement| Syntax::Statement(statement).walk(false, &mut visit));
        self.declarations.out_parameters = OutParameters { modules_seen: self.modules.scopes.len(), ..outs };
    }

    /// A loop may run after its own assignments, so what those would revoke is revoked before it.
    pub(super) fn forget_what_changes_in(&mut self, body: &Block, condition: Option<&Expression>) {
        if self.here.facts.0.is_empty() {
            return;
        }
        let stores =
            self.stores_in(body.statements.iter().map(Syntax::Statement).chain(condition.map(Syntax::Expression)));
        for (path, fact) in &mut self.here.facts.0 {
            // A narrowed place is tested again at each read, so a change that is not in plain sight does no harm.
            let counts = |store: &&Store| store.is_plain || matches!(fact, Fact::Holds(_));
            let mut symbols = path.iter().map(|&variable| self.scopes.symbol(&self.model.variables[variable].name));
            if symbols.any(|symbol| stores.iter().filter(counts).any(|store| store.symbol == symbol)) {
                *fact = Fact::Revoked;
            }
        }
    }

    /// The last name of each target of an assignment, and of each argument that may be for an `out` parameter.
    fn stores_in<'s>(&mut self, code: impl Iterator<Item = Syntax<'s>>) -> Vec<Store> {
        self.survey_out_parameters();
        let mut stores = Vec::new();
        let mut visit = |node: Syntax<'s>, is_deferred: bool| {
            let (targets, is_plain) = match node {
                Syntax::Statement(statement) if let StatementKind::Assignment(assignment) = &statement.kind => {
                    (vec![&assignment.target], !is_deferred)
                }
                Syntax::Statement(_) => return,
                Syntax::Expression(expression) => (self.possible_out_arguments(expression), false),
            };
            let symbols = targets.into_iter().filter_map(last_name).map(|name| self.scopes.symbol(&name.text));
            stores.extend(symbols.map(|symbol| Store { symbol, is_deferred, is_plain }));
        };
        code.for_each(|node| node.walk(false, &mut visit));
        stores
    }

    /// Calls are not resolved yet, so every argument counts if the callee could have an `out` parameter of `Type`.
    fn possible_out_arguments<'s>(&mut self, expression: &'s Expression) -> Vec<&'s Expression> {
        let outs = &self.declarations.out_parameters;
        match &expression.kind {
            ExpressionKind::Postfix(head, suffixes) => {
                let (mut callee, mut found) = (last_name(head), Vec::new());
                for suffix in suffixes {
                    let is_listed = |name: &Name| outs.routines.contains(&self.scopes.symbol(&name.text));
                    if let SuffixKind::Call(arguments) = &suffix.kind
                        && (outs.in_any_call || callee.is_some_and(is_listed))
                    {
                        found.extend(arguments);
                    }
                    callee = if let SuffixKind::Member(name) = &suffix.kind { Some(name) } else { None };
                }
                found
            }
            ExpressionKind::Chain(first, links) if outs.has_operators && !outs.routines.is_empty() => {
                links.iter().map(|link| &link.operand).chain([&**first]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// A place with the type that it was tested for. Each read is checked again, since a call may have changed it;
    /// the optimiser removes the check where nothing could have.
    pub(super) fn narrowed(&self, place: Term) -> Term {
        match self.here.facts.about(&place) {
            Some(Fact::Is(ty)) => place.converted(Conversion::Narrow, ty),
            _ => place,
        }
    }

    /// The type that a value of `Type` is certain to be.
    pub(super) fn known_type(&self, value: &Term) -> Option<TypeId> {
        match (&value.core().kind, self.here.facts.about(value)) {
            (&TermKind::Constant(Constant::Type(ty)), _) | (_, Some(Fact::Holds(ty))) => {
                Some(ty).filter(|&ty| ty != TypeId::NIL)
            }
            _ => None,
        }
    }
}

/// Where the syntax of the whole program has `out` parameters, through which a call may change a `Type` variable.
#[derive(Clone, Default)]
pub struct OutParameters {
    modules_seen: usize,
    /// The type parameters and the classes derived from `Type`, any of which may stand for it.
    type_names: FxHashSet<Symbol>,
    routines: FxHashSet<Symbol>,
    /// Some function value may have one, and nothing in a call shows which value it reaches.
    in_any_call: bool,
    has_operators: bool,
}

/// A name that some code may assign.
struct Store {
    symbol: Symbol,
    /// The code is in a routine, a class or a lambda, so it may run at any call.
    is_deferred: bool,
    /// It is an assignment that runs where it stands.
    is_plain: bool,
}

fn last_name(place: &Expression) -> Option<&Name> {
    match &place.kind {
        ExpressionKind::Name(name) => Some(name),
        ExpressionKind::Group(inner) => last_name(inner),
        ExpressionKind::Postfix(_, suffixes) if let SuffixKind::Member(name) = &suffixes.last()?.kind => Some(name),
        _ => None,
    }
}
