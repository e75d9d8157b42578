//! Side-effect analysis: whether a call does anything but work out its result.

use rustc_hash::{FxHashMap, FxHashSet};
use vidi_runtime::native::Effect;
use vidi_runtime::stubs;

use super::{MainFile, call_of};
use crate::front::vidi::model::{
    ActionKind, Callee, Home, Implementation, Node, Primitive, RoutineId, RoutineKind, Term, TermKind, VariableRole,
};

/// A call that reaches more routines than this counts as having an effect, which bounds the time for each call.
const MOST_ROUTINES: usize = 64;

pub struct Effects<'m, 'e, 'a> {
    main: &'m MainFile<'e, 'a>,
    /// The routines that each routine calls, or None if the routine has an effect by itself.
    callees: FxHashMap<RoutineId, Option<Vec<RoutineId>>>,
}

impl<'m, 'e, 'a> Effects<'m, 'e, 'a> {
    pub fn new(main: &'m MainFile<'e, 'a>) -> Self {
        Self { main, callees: FxHashMap::default() }
    }

    /// Whether the routine may change anything but its own locals, or use the outside world. It counts as an effect if
    /// the program's own code raises, since such a routine may be called as a test.
    pub fn has_effect(&mut self, routine: RoutineId) -> bool {
        let (mut seen, mut pending) = (FxHashSet::from_iter([routine]), vec![routine]);
        while let Some(routine) = pending.pop() {
            match self.callees.entry(routine).or_insert_with(|| callees(self.main, routine)) {
                Some(callees) if seen.len() + callees.len() <= MOST_ROUTINES => {
                    pending.extend(callees.iter().filter(|&&callee| seen.insert(callee)));
                }
                _ => return true,
            }
        }
        false
    }

    /// Whether the term is a function value that may have an effect when it is called.
    pub fn is_function_with_effect(&mut self, term: &Term) -> bool {
        match term.core().kind {
            TermKind::Closure(Callee::Direct(routine), _) => self.has_effect(routine),
            _ => self.main.model.function(term.ty).is_some(),
        }
    }
}

fn callees(main: &MainFile, routine: RoutineId) -> Option<Vec<RoutineId>> {
    let data = &main.model.routines[routine];
    let body = match &data.implementation {
        Implementation::Body(body) if !data.is_overridden => body,
        Implementation::Native { native, .. } if native.effect <= Effect::Reads => return Some(Vec::new()),
        // These natives may call back into the script, but only for an `AsText`.
        Implementation::Native { .. } if matches!(data.name.as_str(), "Join" | "AsText") => return Some(Vec::new()),
        Implementation::Primitive(Primitive::ArrayPush | Primitive::ArrayPop | Primitive::ArraySet) => return None,
        Implementation::Primitive(_) => return Some(Vec::new()),
        _ => return None,
    };
    let (mut callees, mut has_effect) = (Vec::new(), false);
    Node::Body(body).walk(&mut |node| match node {
        Node::Action(action) => {
            has_effect |= matches!(&action.kind, ActionKind::Assign(pair) if !is_own_place(main, routine, &pair[0]));
        }
        Node::Term(term) if is_on_own_collection(main, routine, term) => {}
        Node::Term(term) => match &term.kind {
            TermKind::Call(Callee::Stub(stub), _) if **stub == stubs::RAISE => has_effect |= !data.is_library,
            TermKind::Call(Callee::Stub(stub), _) => has_effect |= stub.effect > Effect::Reads,
            // A member of `sys` calls only the functions that it is passed, and those are judged at its call.
            TermKind::Call(Callee::Value, _) => has_effect |= !data.is_library,
            TermKind::Call(Callee::Direct(callee) | Callee::Virtual(callee), arguments) => {
                let is_unknown_function =
                    |it: &Term| main.model.function(it.ty).is_some() && !matches!(it.kind, TermKind::Closure(..));
                has_effect |= !data.is_library && arguments.iter().any(is_unknown_function);
                callees.push(*callee);
            }
            TermKind::Closure(Callee::Direct(callee) | Callee::Virtual(callee), _) => callees.push(*callee),
            TermKind::Construct(made) if made.arguments.is_some() => {
                has_effect |= main.model.has_finalizer(made.class);
                callees.extend(main.model.classes[made.class].initialiser);
            }
            TermKind::Create(..) => has_effect = true,
            _ => {}
        },
        Node::Body(_) => {}
    });
    callees.sort();
    callees.dedup();
    (!has_effect).then_some(callees)
}

/// Whether the place is a local of the routine, or a direct part of something that the routine has made.
fn is_own_place(main: &MainFile, routine: RoutineId, place: &Term) -> bool {
    match &place.kind {
        &TermKind::Variable(variable) => {
            let variable = &main.model.variables[variable];
            variable.home == Home::Local(routine) && variable.role != VariableRole::Out
        }
        TermKind::Field(whole, _) => is_made_by(main, routine, whole),
        TermKind::Element(parts) | TermKind::Entry(parts) => is_made_by(main, routine, &parts[0]),
        _ => false,
    }
}

/// Whether the term calls a member of `sys` on an array that the routine has made, as `Append` is called on a result.
fn is_on_own_collection(main: &MainFile, routine: RoutineId, term: &Term) -> bool {
    call_of(term).is_some_and(|(callee, arguments)| {
        let is_own = |it: &Term| main.model.array(it.ty).is_some() && is_made_by(main, routine, it);
        let callee = &main.model.routines[callee];
        callee.is_library && callee.receiver.is_some() && arguments.first().is_some_and(is_own)
    })
}

fn is_made_by(main: &MainFile, routine: RoutineId, term: &Term) -> bool {
    term.as_variable().is_some_and(|variable| {
        let (data, owner) = (&main.model.variables[variable], &main.model.routines[routine]);
        let is_being_made = matches!(owner.kind, RoutineKind::Initialiser(_)) && owner.receiver == Some(variable);
        let is_new = main.env.declarations.variables[variable].is_made_in_place && !data.is_reassigned;
        is_being_made || (is_new && data.home == Home::Local(routine))
    })
}
