//! `T += x` and `T[i] := c`, done in place while the variable or field `T` is all that refers to its text.
//!
//! The runtime marks such a text as a text builder. Every read of `T` seals it, so that the next edit starts another,
//! except for the reads that only look: an index, a length or a comparison.

use cranelift_entity::EntitySet;
use vidi_runtime::native::{Effect, Native};
use vidi_runtime::stubs;

use super::classes::Slot;
use super::function::FunctionLowering;
use crate::front::vidi::model::{
    Action, ActionKind, Callee, ClassId, Home, Implementation, Model, Node, RoutineKind, Term, TermKind, TypeId,
    VariableId, VariableRole,
};
use crate::ir::{Op, Value};

/// The variables and fields that may hold a text builder.
#[derive(Default)]
pub struct TextBuilders {
    edited: EntitySet<VariableId>,
    /// Those that a call may edit while its caller is looking at them.
    edited_in_calls: EntitySet<VariableId>,
}

/// An assignment whose value is the place's own text, changed.
enum Edit<'a> {
    Append(&'a [Term]),
    /// The index and the character.
    Set(&'a [Term]),
}

impl TextBuilders {
    /// In an open program, code that was lowered earlier may read any variable but a local without sealing it.
    pub fn new(model: &Model, is_open: bool) -> Self {
        let mut text_builders = Self::default();
        for (routine, body) in model.routines.values().filter_map(|routine| Some((routine, routine.body()?))) {
            Node::Body(body).walk(&mut |node| {
                let Some(id) = edited_by(node) else { return };
                let variable = &model.variables[id];
                let (is_possible, is_private) = match variable.home {
                    Home::Local(_) => (true, !variable.is_captured),
                    Home::Module => (!is_open, routine.kind == RoutineKind::TopLevel),
                    // The runtime reads the fields of its own exceptions.
                    Home::Field(class) | Home::Shared(class) => {
                        (!is_open && model.classes[class].built_in.is_none(), false)
                    }
                };
                if is_possible && variable.ty == TypeId::TEXT && variable.role == VariableRole::Declared {
                    text_builders.edited.insert(id);
                    text_builders.edited_in_calls.extend((!is_private).then_some(id));
                }
            });
        }
        text_builders
    }
}

impl FunctionLowering<'_, '_> {
    /// The value of a variable or a field, which may be kept.
    pub(super) fn read_place(&mut self, place: &Term) -> Value {
        let value = self.peek(place);
        if self.builder_variable(place).is_some() {
            self.code.effect(Op::Seal, &[value]);
        }
        value
    }

    /// The value of a term, for something that is done with it once the terms that follow it have been evaluated.
    pub(super) fn look_at(&mut self, term: &Term, following: &[Term]) -> Value {
        match self.builder_variable(term) {
            Some(variable) if !following.iter().any(|term| self.may_edit(term, variable)) => self.peek(term),
            _ => self.value(term),
        }
    }

    /// The value that an assignment stores. All parts are evaluated before any is appended, since one may raise.
    pub(super) fn assigned_value(&mut self, place: &Term, term: &Term) -> Value {
        let Some((old, edit)) = self.builder_variable(place).and_then(|_| edit_of(place, term)) else {
            return self.value(term);
        };
        let (Edit::Append(operands) | Edit::Set(operands)) = edit;
        let text = self.look_at(old, operands);
        let steps: Vec<(&'static Native, Vec<Value>)> = match edit {
            Edit::Set(_) => vec![(&stubs::BUILDER_SET, self.values(operands))],
            Edit::Append(_) => {
                let parts = operands.iter().flat_map(|part| match &part.kind {
                    TermKind::Join(inner) => &inner[..],
                    _ => std::slice::from_ref(part),
                });
                let step = |(value, is_character)| {
                    (if is_character { &stubs::BUILDER_APPEND_CHARACTER } else { &stubs::BUILDER_APPEND }, vec![value])
                };
                parts.map(|part| step(self.appended_part(part))).collect()
            }
        };
        self.code.span = term.span;
        steps.into_iter().fold(text, |text, (stub, rest)| self.text_from(stub, &[vec![text], rest].concat()))
    }

    fn builder_variable(&self, place: &Term) -> Option<VariableId> {
        variable_of(place).filter(|&variable| self.unit.text_builders.edited.contains(variable))
    }

    fn peek(&mut self, place: &Term) -> Value {
        match &place.kind {
            &TermKind::Variable(variable) => self.read(variable),
            TermKind::Field(instance, field) => {
                let (instance, held_as) = (self.instance(instance), self.unit.held_as(place.ty));
                let value = self.load_slot(instance, Slot::Declared(*field), held_as);
                self.bounded(value, place.ty)
            }
            _ => self.value(place),
        }
    }

    fn may_edit(&self, term: &Term, variable: VariableId) -> bool {
        let (calls_count, mut found) = (self.unit.text_builders.edited_in_calls.contains(variable), false);
        Node::Term(term).walk(&mut |node| {
            found |= edited_by(node) == Some(variable) || (calls_count && may_run_script(self.model, node));
        });
        found
    }
}

fn variable_of(place: &Term) -> Option<VariableId> {
    if let TermKind::Variable(variable) | TermKind::Field(_, variable) = place.kind { Some(variable) } else { None }
}

/// The read of the old text, and what is done to it.
fn edit_of<'a>(place: &Term, value: &'a Term) -> Option<(&'a Term, Edit<'a>)> {
    let (old, edit) = match &value.kind {
        TermKind::Join(parts) if parts.len() > 1 => (&parts[0], Edit::Append(&parts[1..])),
        &TermKind::Call(Callee::Stub(stub), ref operands) if stub == &stubs::TEXT_WITH_CHARACTER => {
            (&operands[0], Edit::Set(&operands[1..]))
        }
        _ => return None,
    };
    (variable_of(old).is_some() && old.is_same_as(place)).then_some((old, edit))
}

fn edited_by(node: Node<'_>) -> Option<VariableId> {
    let Node::Action(Action { kind: ActionKind::Assign(parts), .. }) = node else { return None };
    edit_of(&parts[0], &parts[1]).and(variable_of(&parts[0]))
}

/// Whether the node itself, apart from its children, may run code that the user wrote.
fn may_run_script(model: &Model, node: Node<'_>) -> bool {
    let is_lazy = |class: ClassId| model.classes[class].computes_type_level_values;
    let is_plain = |term: &Term| model.is_value(term.ty) && model.class_of(term.ty).is_none();
    let term = match node {
        Node::Term(term) => term,
        Node::Action(action) => return !matches!(action.kind, ActionKind::Declare(..)),
        Node::Body(_) => return true,
    };
    match &term.kind {
        &TermKind::Variable(variable) => {
            matches!(model.variables[variable].home, Home::Shared(class) if is_lazy(class))
        }
        &TermKind::Call(Callee::Stub(native), _) => native.effect == Effect::Anything,
        &TermKind::Call(Callee::Direct(routine), ref arguments) => match model.routines[routine].implementation {
            Implementation::Primitive(_) => false,
            Implementation::Native { native, .. } => native.effect == Effect::Anything,
            Implementation::Body(_) => {
                !(model.routines[routine].is_library && arguments.iter().all(is_plain) && is_plain(term))
            }
            _ => true,
        },
        TermKind::Call(..) | TermKind::Construct(_) | TermKind::Create(..) => true,
        _ => false,
    }
}
