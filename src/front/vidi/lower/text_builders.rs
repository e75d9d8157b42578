//! Lowers `T += x` and `T[i] := c` to edits in place, so that building a text in a loop does not copy it each time.
//!
//! A text is a value, so an edit in place is right only while the variable or field `T` holds the only reference. The
//! first edit makes a copy, which the runtime marks as a *text builder*, and later edits change that copy. Every read
//! of `T` that could keep the text *seals* it, which clears the mark, so that the next edit copies again. This is
//! copy-on-write with a mark in place of a reference count. A read that only looks at the text, for an index, a slice,
//! a length or a comparison, does not seal it.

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
    /// The edited variables that a call may change while its caller is looking at their text.
    edited_in_calls: EntitySet<VariableId>,
}

/// An assignment whose value is the place's own text, changed.
enum Edit<'a> {
    Append(&'a [Term]),
    /// The operands are the index and the new character.
    Set(&'a [Term]),
}

impl TextBuilders {
    /// Finds the edited variables. In an open program only locals qualify, since code that was lowered earlier may read
    /// any other variable without sealing it.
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
    /// Reads a variable or a field for a use that may keep the value, and so seals a text builder.
    pub(super) fn read_place(&mut self, place: &Term) -> Value {
        let value = self.peek(place);
        if self.builder_variable(place).is_some() {
            self.code.effect(Op::Seal, &[value]);
        }
        value
    }

    /// Evaluates a term for a use that does not keep the value, and that comes after `following` has been evaluated. A
    /// text builder is left unsealed, unless one of the following terms may edit it.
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

    /// Reads a place without sealing it.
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

/// Recognises an assignment that edits the place's own text. Gives the term that reads the old text, and the edit.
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
    match term.kind {
        TermKind::Variable(variable) => {
            matches!(model.variables[variable].home, Home::Shared(class) if is_lazy(class))
        }
        TermKind::Call(Callee::Stub(native), _) => native.effect == Effect::Anything,
        TermKind::Call(Callee::Direct(routine), ref arguments) => match model.routines[routine].implementation {
            Implementation::Primitive(_) => false,
            Implementation::Native { native, .. } => native.effect == Effect::Anything,
            Implementation::Body(_) => {
                !(model.routines[routine].is_library && arguments.iter().all(is_plain) && is_plain(term))
            }
            _ => true,
        },
        _ => term.is_call(),
    }
}
