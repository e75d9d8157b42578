//! What is known at a point of the program: that a place passed an `is` test, or which type a `Type` variable holds.

use smallvec::SmallVec;

use super::Checker;
use super::generics::each_parameter;
use super::scopes::{ScopeKind, Symbol};
use crate::front::vidi::model::{Constant, Conversion, Home, Logic, Term, TermKind, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{self, Block, Expression, ExpressionKind, Name, StatementKind, SuffixKind};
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

    /// The positions at which any routine, lambda or function type of the program has an `out` parameter of `Type`.
    fn type_out_positions(&mut self) -> SmallVec<[usize; 2]> {
        let (scanned, mut positions) = std::mem::take(&mut self.declarations.type_out_positions);
        let mut visit = |node: Syntax<'a>, _| {
            let parameters = node.signature().into_iter().flat_map(|it| each_parameter(&it.parameters).enumerate());
            for (position, (_, group)) in parameters {
                if group.is_out && self.is_written_as_type(group) && !positions.contains(&position) {
                    positions.push(position);
                }
            }
        };
        let statements = self.modules.scopes[scanned..].iter().flat_map(|&scope| self.scopes[scope].statements);
        statements.for_each(|statement| Syntax::Statement(statement).walk(false, &mut visit));
        self.declarations.type_out_positions = (self.modules.scopes.len(), positions.clone());
        positions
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
        let (mut stores, for_types) = (Vec::new(), self.type_out_positions());
        let mut visit = |node: Syntax<'s>, is_deferred: bool| {
            let (targets, is_plain) = match node {
                Syntax::Statement(statement) if let StatementKind::Assignment(assignment) = &statement.kind => {
                    (vec![&assignment.target], !is_deferred)
                }
                Syntax::Statement(_) => return,
                Syntax::Expression(expression) => (self.possible_out_arguments(expression, &for_types), false),
            };
            let symbols = targets.into_iter().filter_map(last_name).map(|name| self.scopes.symbol(&name.text));
            stores.extend(symbols.map(|symbol| Store { symbol, is_deferred, is_plain }));
        };
        code.for_each(|node| node.walk(false, &mut visit));
        stores
    }

    /// Calls are not resolved yet, so an argument counts if any routine of the callee's name takes an `out` there.
    /// The callee may also be a function value, so the positions `for_types` count in every call.
    fn possible_out_arguments<'s>(&mut self, expression: &'s Expression, for_types: &[usize]) -> Vec<&'s Expression> {
        let ExpressionKind::Postfix(head, suffixes) = &expression.kind else { return Vec::new() };
        let (mut callee, mut found) = (last_name(head), Vec::new());
        for suffix in suffixes {
            if let SuffixKind::Call(arguments) = &suffix.kind {
                let symbol = callee.map(|name| self.scopes.symbol(&name.text));
                let by_name = symbol.and_then(|symbol| self.declarations.out_parameters.get(&symbol));
                let positions = by_name.into_iter().flatten().chain(for_types);
                found.extend(positions.filter_map(|&position| arguments.get(position)));
            }
            callee = if let SuffixKind::Member(name) = &suffix.kind { Some(name) } else { None };
        }
        found
    }

    /// Notes the `out` parameters of a routine that is being declared.
    pub(super) fn note_out_parameters(&mut self, routine: &tree::Routine) {
        for (position, _) in each_parameter(&routine.signature.parameters).enumerate().filter(|(_, it)| it.1.is_out) {
            let symbol = self.scopes.symbol(&routine.head.name.text);
            self.declarations.out_parameters.entry(symbol).or_default().push(position);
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
