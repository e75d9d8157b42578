//! Warns of dead stores: a store that a later one in the same block overwrites before anything can read it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::model::{
    Action, ActionKind, Body, Callee, Home, Model, Node, RoutineId, RoutineKind, Term, TermKind, VariableId,
    VariableRole,
};
use crate::source::Span;

pub fn check(model: &Model, routine: RoutineId, body: &Body, diagnostics: &mut Vec<Diagnostic>) {
    each_unprotected_body(Node::Body(body), &mut |body| {
        let mut scan = Scan { model, routine, unread: Default::default(), unshared: FxHashSet::default() };
        if body.actions.len() > 1 {
            diagnostics.extend(body.actions.iter().filter_map(|action| scan.action(action)));
        }
    });
}

/// Visits each block that is outside every `try`. Inside one, any statement may raise, and the handler may then read
/// what was stored.
fn each_unprotected_body(node: Node<'_>, visit: &mut dyn FnMut(&Body)) {
    match node {
        Node::Term(_) | Node::Action(Action { kind: ActionKind::Try(_), .. }) => return,
        Node::Body(body) => visit(body),
        Node::Action(_) => {}
    }
    node.for_each_child(&mut |child| each_unprotected_body(child, visit));
}

/// The stores that nothing has read yet, by variable and then by constant index. None is the variable as a whole.
type Unread = FxHashMap<VariableId, FxHashMap<Option<i64>, Span>>;

struct Scan<'a> {
    model: &'a Model,
    routine: RoutineId,
    /// The first table has the variables that only this routine can see, and the second those that a call may read.
    unread: [Unread; 2],
    /// Arrays made in this block that no other name can refer to yet.
    unshared: FxHashSet<VariableId>,
}

impl Scan<'_> {
    fn action(&mut self, action: &Action) -> Option<Diagnostic> {
        let ((variable, index), value) = match &action.kind {
            ActionKind::Declare(variable, value) => ((*variable, None), value),
            ActionKind::Assign(parts) if let Some(place) = self.tracked(&parts[0]) => (place, &parts[1]),
            _ => {
                self.note_reads(Node::Action(action));
                return None;
            }
        };
        self.note_reads(Node::Term(value));
        let data = &self.model.variables[variable];
        let is_default = action.span == data.span && !data.is_given_a_value;
        if is_default && matches!(data.home, Home::Local(_)) {
            self.unshared.insert(variable);
        } else if index.is_none() {
            self.unshared.remove(&variable);
        }
        if is_default
            || !matches!(data.role, VariableRole::Declared | VariableRole::Out)
            || matches!(data.home, Home::Module | Home::Shared(_))
        {
            return None;
        }
        let is_visible = data.is_captured || matches!(data.home, Home::Field(_));
        let earlier = self.unread[usize::from(is_visible)].entry(variable).or_default().insert(index, action.span)?;
        let diagnostic = Diagnostic::new(
            Code::UselessAssignment,
            earlier,
            format!("the value stored in {} here is never read", data.name),
        );
        Some(diagnostic.related(action.span, "overwritten here"))
    }

    /// The variable and the constant index that a place stands for, if this analysis follows the stores to it.
    fn tracked(&self, place: &Term) -> Option<(VariableId, Option<i64>)> {
        let routine = &self.model.routines[self.routine];
        match &place.kind {
            &TermKind::Variable(variable) => Some((variable, None)),
            TermKind::Field(instance, field) if matches!(routine.kind, RoutineKind::Initialiser(_)) => {
                (instance.as_variable() == routine.receiver).then_some((*field, None))
            }
            TermKind::Element(parts) => {
                parts[0].as_variable().filter(|it| self.unshared.contains(it)).zip(parts[1].as_integer().map(Some))
            }
            _ => None,
        }
    }

    fn note_reads(&mut self, node: Node<'_>) {
        let is_receiver =
            |term: &Term| term.as_variable().is_some_and(|it| self.model.variables[it].role == VariableRole::Receiver);
        match node {
            Node::Action(Action { kind: ActionKind::Return(_) | ActionKind::Break | ActionKind::Continue, .. }) => {
                self.unread = Default::default()
            }
            Node::Term(term) => match term.kind {
                TermKind::Field(ref instance, field) if is_receiver(instance) => return self.note_read(field),
                TermKind::Variable(_) if is_receiver(term) => self.unread[1] = Unread::default(),
                TermKind::Variable(variable) | TermKind::Field(_, variable) => self.note_read(variable),
                TermKind::Call(Callee::Direct(callee), _)
                    if self.model.routines[callee].is_library && self.model.routines[callee].body().is_none() => {}
                _ if term.is_call() => self.unread[1] = Unread::default(),
                _ => {}
            },
            _ => {}
        }
        node.for_each_child(&mut |child| self.note_reads(child));
    }

    fn note_read(&mut self, variable: VariableId) {
        self.unshared.remove(&variable);
        self.unread.iter_mut().for_each(|unread| _ = unread.remove(&variable));
    }
}
