//! What is known at a point of the program: that a place passed an `is` test, or which type a `Type` variable holds.

use smallvec::SmallVec;

use super::Checker;
use super::declare::head_of;
use crate::front::vidi::model::{Constant, Conversion, Home, Logic, Term, TermKind, TypeId, TypeKind, VariableId};
use crate::front::vidi::syntax::tree::{Block, ExpressionKind, Name, Statement, StatementKind, SuffixKind};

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

fn path_of(place: &Term) -> Option<Path> {
    match &place.core().kind {
        TermKind::Variable(variable) => Some(Path::from_slice(&[*variable])),
        TermKind::Outer(instance, _) => path_of(instance),
        TermKind::Field(instance, field) => path_of(instance).map(|path| path.into_iter().chain([*field]).collect()),
        _ => None,
    }
}

impl Checker<'_> {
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
                let ty = self
                    .model
                    .array(*ty)
                    .filter(|it| it.1.is_some())
                    .map_or(*ty, |it| self.model.types.array(it.0, None));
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
        let mut is_assigned = false;
        for statement in self.scopes[scope].statements {
            each_assigned_name(statement, false, &mut |name, is_nested| {
                is_assigned |= is_nested && self.scopes.symbol(&name.text) == symbol
            });
        }
        !is_assigned
    }

    /// A loop's body may run after its own assignments, so what those would revoke is revoked before it.
    pub(super) fn forget_what_changes_in(&mut self, body: &Block) {
        if self.here.facts.0.is_empty() {
            return;
        }
        let mut assigned = Vec::new();
        body.statements
            .iter()
            .for_each(|it| each_assigned_name(it, false, &mut |name, _| assigned.push(self.scopes.symbol(&name.text))));
        self.here.facts.revoke(|variable| assigned.contains(&self.scopes.symbol(&self.model.variables[variable].name)));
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

/// Visits the last name of each assignment's target, with whether it stands inside a routine or a class.
fn each_assigned_name(statement: &Statement, is_nested: bool, visit: &mut dyn FnMut(&Name, bool)) {
    let is_nested = is_nested || head_of(statement).is_some();
    let blocks: Vec<&Block> = match &statement.kind {
        StatementKind::Assignment(assignment) => {
            return match &assignment.target.kind {
                ExpressionKind::Name(name) => visit(name, is_nested),
                ExpressionKind::Postfix(_, suffixes)
                    if let Some(SuffixKind::Member(name)) = suffixes.last().map(|it| &it.kind) =>
                {
                    visit(name, is_nested)
                }
                _ => {}
            };
        }
        StatementKind::Routine(routine) => vec![&routine.body],
        StatementKind::Class(class) => vec![&class.body],
        StatementKind::For(counting) => vec![&counting.body],
        StatementKind::Block(body) | StatementKind::Finalizer(body) => vec![body],
        StatementKind::While { body, .. } | StatementKind::Repeat { body, .. } => vec![body],
        StatementKind::If { arms, otherwise } => arms.iter().map(|arm| &arm.1).chain(otherwise.as_deref()).collect(),
        StatementKind::When(when) => when.arms.iter().map(|arm| &arm.body).chain(&when.otherwise).collect(),
        StatementKind::Try(attempt) => {
            attempt.catches.iter().map(|it| &it.body).chain([&attempt.body]).chain(&attempt.finally).collect()
        }
        _ => return,
    };
    blocks
        .into_iter()
        .flat_map(|block| &block.statements)
        .for_each(|inner| each_assigned_name(inner, is_nested, visit));
}
