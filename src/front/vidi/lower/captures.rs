//! Which locals are used outside their own routine, and how they get there.
//!
//! A nested routine takes what it captures as extra parameters, a lambda keeps it in its closure, and a local class
//! keeps it in hidden fields. So whoever calls the routine or makes the instance needs those variables too. A
//! variable that cannot change once it is captured is simply copied; any other lives in a cell on the heap.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Home, Model, Node, RoutineId, RoutineKind, TermKind, VariableId, VariableRole,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Routine(RoutineId),
    Class(ClassId),
}

#[derive(Default)]
pub struct Captures {
    /// The variables of other routines that each routine uses or passes on.
    needs: SecondaryMap<RoutineId, Vec<VariableId>>,
    classes: SecondaryMap<ClassId, Vec<VariableId>>,
    cells: EntitySet<VariableId>,
}

impl Captures {
    pub fn new(model: &Model) -> Self {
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
        captures.find_cells(model);
        captures
    }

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
            let holder = match holding_class(model, routine) {
                Some(class) if !seen.insert((Holder::Class(class), variable)) => continue,
                Some(class) => {
                    self.classes[class].push(variable);
                    Holder::Class(class)
                }
                None => Holder::Routine(routine),
            };
            pending.extend(users.get(&holder).into_iter().flatten().map(|&user| (user, variable)));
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

    /// A copy taken before the variable has its value would never get it.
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

    /// Those that the class's own methods need; its base keeps its own.
    pub fn of_class(&self, class: ClassId) -> &[VariableId] {
        &self.classes[class]
    }

    pub fn is_in_cell(&self, variable: VariableId) -> bool {
        self.cells.contains(variable)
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
        &TermKind::Call(Callee::Direct(routine), _) | &TermKind::Closure(Callee::Direct(routine), _)
            if holding_class(model, routine).is_none() =>
        {
            visit(Holder::Routine(routine));
        }
        TermKind::Construct(construction) => model.lineage(construction.class).map(Holder::Class).for_each(visit),
        _ => {}
    }
}
