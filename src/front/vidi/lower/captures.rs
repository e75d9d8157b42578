//! Closure conversion and lambda lifting: finds the locals that are used outside their own routine, and decides how
//! they get there.
//!
//! IR functions do not nest. So a nested routine takes what it captures as extra parameters (lambda lifting), a lambda
//! keeps it in its closure (closure conversion), and a local class keeps it in hidden fields. Whoever calls the routine
//! or makes the instance then needs those variables too, so the need is propagated along a worklist until it reaches
//! the routine that owns each variable. Where nothing can pass a variable, it is [ambient](super::ambient).
//!
//! A variable that cannot change once it is captured is copied, since no code can tell the copy from the original. Any
//! other lives in a *cell*, a heap object with one field, which all its users share. An `out` parameter is a cell too.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Home, Model, Node, RoutineId, RoutineKind, TermKind, TypeId, VariableId,
    VariableRole,
};

/// Something that must be handed captured variables when it is called or made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Routine(RoutineId),
    Class(ClassId),
}

/// The result of the analysis, for the whole program.
#[derive(Default)]
pub struct Captures {
    /// The variables of other routines that each routine uses or passes on.
    needs: SecondaryMap<RoutineId, Vec<VariableId>>,
    /// The captured variables that the instances of each class keep in hidden fields.
    classes: SecondaryMap<ClassId, Vec<VariableId>>,
    cells: EntitySet<VariableId>,
    ambient: EntitySet<VariableId>,
    /// The ambient variables that each routine publishes while it runs.
    published: SecondaryMap<RoutineId, Vec<VariableId>>,
}

/// Where a routine finds a variable that it captures.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// The variable is in an extra parameter, or in the routine's closure.
    Caller,
    /// The variable is in a hidden field that this class adds to the receiver.
    Instance(ClassId),
    Ambient,
}

impl Captures {
    /// Analyses the program. If it is open, all that a class captures is ambient, since a later input may make any
    /// class through a `Type` variable.
    pub fn new(model: &Model, is_open: bool) -> Self {
        let mut captures = Self::default();
        let mut users = FxHashMap::<Holder, Vec<RoutineId>>::default();
        let mut pending = Vec::new();
        let has_captures = model.variables.values().any(|variable| variable.is_captured);
        for (routine, body) in model.routines.iter().filter_map(|(routine, data)| Some((routine, data.body()?))) {
            Node::Body(body).walk(&mut |node| match node {
                Node::Term(term) if let TermKind::Reference(variable) = term.kind => {
                    _ = captures.cells.insert(variable)
                }
                Node::Term(term) if let TermKind::Variable(variable) = term.kind => {
                    pending.extend(model.variables[variable].is_captured.then_some((routine, variable)));
                }
                _ if has_captures => {
                    holders_used(model, node, &mut |holder| users.entry(holder).or_default().push(routine))
                }
                _ => {}
            });
        }
        captures.spread(model, &users, pending);
        for (class, data) in model.classes.iter().filter(|_| has_captures) {
            let printer = data.as_text.filter(|&it| matches!(model.routines[it].kind, RoutineKind::Method(_)));
            let printed = printer.filter(|&it| holding_class(model, it).is_none()).map(|it| &captures.needs[it]);
            let unreachable = printed.into_iter().chain(is_open.then(|| &captures.classes[class])).flatten();
            unreachable.copied().collect::<Vec<_>>().into_iter().for_each(|it| captures.make_ambient(model, it));
        }
        captures.find_cells(model);
        captures
    }

    /// Propagates each pending need to the routines that must supply the variable, until nothing changes.
    fn spread(
        &mut self,
        model: &Model,
        users: &FxHashMap<Holder, Vec<RoutineId>>,
        mut pending: Vec<(RoutineId, VariableId)>,
    ) {
        let mut seen = FxHashSet::default();
        while let Some((routine, variable)) = pending.pop() {
            if model.variables[variable].home == Home::Local(routine)
                || !seen.insert((Holder::Routine(routine), variable))
            {
                continue;
            }
            self.needs[routine].push(variable);
            let users_of = |holder| users.get(&holder).into_iter().flatten().map(|&user| (user, variable));
            match source_of(model, routine, variable) {
                Source::Caller => pending.extend(users_of(Holder::Routine(routine))),
                Source::Instance(class) if seen.insert((Holder::Class(class), variable)) => {
                    self.classes[class].push(variable);
                    pending.extend(users_of(Holder::Class(class)));
                }
                Source::Instance(_) => {}
                Source::Ambient => {
                    self.make_ambient(model, variable);
                    // Whoever calls such a method publishes the variable again, since its own routine may have ended.
                    for (user, _) in model.overridden_by(routine).flat_map(|it| users_of(Holder::Routine(it))) {
                        if !self.published[user].contains(&variable) {
                            self.published[user].push(variable);
                        }
                        pending.push((user, variable));
                    }
                }
            }
        }
    }

    fn make_ambient(&mut self, model: &Model, variable: VariableId) {
        if let (true, Home::Local(owner)) = (self.ambient.insert(variable), model.variables[variable].home) {
            self.published[owner].push(variable);
        }
    }

    fn find_cells(&mut self, model: &Model) {
        let mut owners = EntitySet::new();
        for (id, variable) in model.variables.iter() {
            if variable.role == VariableRole::Out || (variable.is_captured && variable.is_reassigned) {
                self.cells.insert(id);
            } else if let (Home::Local(owner), true) = (variable.home, variable.is_captured) {
                owners.insert(owner);
            }
        }
        for (owner, body) in owners.iter().filter_map(|owner| Some((owner, model.routines[owner].body()?))) {
            self.find_early_captures(model, owner, Node::Body(body), &mut FxHashSet::default());
        }
    }

    /// Gives a cell to each variable that is captured before its declaration has run, since a copy taken then would
    /// never get the value.
    fn find_early_captures(
        &mut self,
        model: &Model,
        owner: RoutineId,
        node: Node<'_>,
        declared: &mut FxHashSet<VariableId>,
    ) {
        node.for_each_child(&mut |child| self.find_early_captures(model, owner, child, declared));
        if let Node::Action(&Action { kind: ActionKind::Declare(variable, _), .. }) = node {
            declared.insert(variable);
        }
        holders_used(model, node, &mut |holder| {
            let captured = match holder {
                Holder::Routine(routine) => &self.needs[routine],
                Holder::Class(class) => &self.classes[class],
            };
            for &id in captured.iter().filter(|variable| !declared.contains(variable)) {
                if model.variables[id].home == Home::Local(owner) && model.variables[id].role == VariableRole::Declared
                {
                    self.cells.insert(id);
                }
            }
        });
    }

    pub fn of_routine(&self, routine: RoutineId) -> &[VariableId] {
        &self.needs[routine]
    }

    /// The variables that the class's own routines capture. A base class keeps its own in separate fields.
    pub fn of_class(&self, class: ClassId) -> &[VariableId] {
        &self.classes[class]
    }

    pub fn is_in_cell(&self, variable: VariableId) -> bool {
        self.cells.contains(variable)
    }

    /// Whether other routines get the variable in a cell. An ambient variable always comes in one, so that nil can say
    /// that it is missing.
    pub fn is_passed_in_cell(&self, variable: VariableId) -> bool {
        self.is_in_cell(variable) || self.is_ambient(variable)
    }

    pub fn is_ambient(&self, variable: VariableId) -> bool {
        self.ambient.contains(variable)
    }

    pub fn published_by(&self, routine: RoutineId) -> &[VariableId] {
        &self.published[routine]
    }
}

pub fn source_of(model: &Model, routine: RoutineId, variable: VariableId) -> Source {
    let data = &model.routines[routine];
    let is_creator = data.is_library && data.ty == TypeId::ERROR && data.kind == RoutineKind::Free;
    let is_in_sight = |class: ClassId| {
        model.classes[class].declared_in.iter().any(|&around| model.variables[variable].home == Home::Local(around))
    };
    match holding_class(model, routine) {
        // A generic method gets the variable from a type argument, of which the instance knows nothing.
        Some(class) if !data.type_arguments.is_empty() && !is_in_sight(class) => Source::Ambient,
        Some(class) => Source::Instance(class),
        None if is_creator || matches!(data.kind, RoutineKind::TopLevel | RoutineKind::TypeInitialiser(_)) => {
            Source::Ambient
        }
        None => Source::Caller,
    }
}

/// The class in whose instance the routine finds what it captures.
pub fn holding_class(model: &Model, routine: RoutineId) -> Option<ClassId> {
    match model.routines[routine].kind {
        RoutineKind::Method(class) | RoutineKind::Initialiser(class) | RoutineKind::Finalizer(class) => {
            model.object_class(model.classes[class].ty).filter(|_| model.routines[routine].receiver.is_some())
        }
        _ => None,
    }
}

/// The routines and classes that the node must hand captured variables to.
fn holders_used(model: &Model, node: Node<'_>, visit: &mut dyn FnMut(Holder)) {
    let Node::Term(term) = node else { return };
    match &term.kind {
        &TermKind::Call(Callee::Direct(routine) | Callee::Virtual(routine), _)
        | &TermKind::Closure(Callee::Direct(routine) | Callee::Virtual(routine), _)
            if holding_class(model, routine).is_none() || !model.routines[routine].type_arguments.is_empty() =>
        {
            visit(Holder::Routine(routine));
        }
        TermKind::Construct(construction) => model.lineage(construction.class).map(Holder::Class).for_each(visit),
        // The others reach only routines that bring their own captures.
        TermKind::Call(..) | TermKind::Create(..) => {}
        _ => debug_assert!(!term.is_call(), "a new kind of call must say whose captures it needs"),
    }
}
