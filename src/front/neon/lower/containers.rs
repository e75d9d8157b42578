//! Gives arrays, dictionaries and records value semantics, by copy-on-write.
//!
//! Nothing is copied when a container is assigned: its count of other holders goes up, and the first change through any
//! holder makes a copy. A call or a loop that only reads a container *borrows* it: it raises the count and lowers it
//! again afterwards, so that changing an array between calls copies nothing.

use vidi_runtime::neon::{self, CONTENTS, SHARES, array, value};

use super::Emitter;
use super::tables::Layout;
use crate::front::neon::typed::{Expression, LinkKind, Selector, Start, VariableId, VariableKind};
use crate::front::neon::types::{RecordId, TypeId};
use crate::ir::{Block, ClassId, Comparison, FieldRef, Op, Storage, Terminator, Type, Value};

/// Who else may hold the value of an expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    /// The value is not a container, or is a new one, or is counted already.
    Nobody,
    /// The value is this variable's, or a part of the variable's.
    Variable(VariableId),
    Unknown,
}

impl Emitter<'_> {
    pub(super) fn holder(&self, expression: &Expression) -> Holder {
        if !self.module.types.is_container(expression.ty()) {
            return Holder::Nobody;
        }
        let is_part = |kind: &LinkKind| {
            matches!(kind, LinkKind::Select(Selector::Element(_) | Selector::Entry(_) | Selector::Field(..)))
        };
        let stays_inside =
            expression.links.iter().all(|link| is_part(&link.kind) && self.module.types.is_container(link.ty));
        match (&expression.start, expression.links.last()) {
            (_, Some(link)) if !is_part(&link.kind) => Holder::Nobody,
            (Start::Variable(variable), _) if stays_inside && self.module.types.is_container(expression.start_type) => {
                Holder::Variable(*variable)
            }
            (Start::Conditional(_), _) | (_, Some(_)) => Holder::Unknown,
            (Start::Default | Start::Boolean(_) | Start::Number(_) | Start::Text(_) | Start::Item(..), None)
            | (Start::Variable(_) | Start::Routine(_) | Start::Array(_) | Start::Dictionary(_), None)
            | (Start::Record(..) | Start::Call(..), None) => Holder::Nobody,
        }
    }

    /// Whether the value cannot change while the current function runs.
    pub(super) fn is_steady(&self, holder: Holder) -> bool {
        match holder {
            Holder::Nobody => true,
            Holder::Variable(variable) => {
                !matches!(self.module.variables[variable].kind, VariableKind::Var | VariableKind::Reference)
            }
            Holder::Unknown => false,
        }
    }

    /// Evaluates an expression whose value is about to be stored, and counts the new holder.
    pub(super) fn owned(&mut self, expression: &Expression) -> Value {
        let value = self.expression(expression);
        if self.holder(expression) != Holder::Nobody {
            self.count_holders(value, 1);
        }
        value
    }

    /// Keeps a value from changing under the code that `work` emits.
    pub(super) fn borrowing<T>(&mut self, value: Value, ty: TypeId, work: impl FnOnce(&mut Self) -> T) -> T {
        if !self.module.types.is_container(ty) {
            return work(self);
        }
        self.count_holders(value, 1);
        let result = work(self);
        self.count_holders(value, -1);
        result
    }

    pub(super) fn count_holders(&mut self, container: Value, change: i64) {
        let slot = self.builder.integer(SHARES as i64);
        let count = self.get_slot(container, slot);
        let count = self.integer_in(count);
        let count = self.offset_by(count, change);
        let count = self.number_from(count);
        self.set_slot(container, slot, count);
    }

    /// The container itself if it has no other holder, or else a copy, which `replace` puts in its place.
    pub(super) fn unshared(&mut self, container: Value, replace: impl FnOnce(&mut Self, Value)) -> Value {
        let (slot, zero) = (self.builder.integer(SHARES as i64), self.small_number(0));
        let count = self.get_slot(container, slot);
        let is_alone = self.builder.compare(Comparison::Equal, count, zero);
        let (shared, done) = (self.builder.cold_block(), self.builder.block());
        self.guard(is_alone, shared);
        self.builder.jump(done, &[container]);
        self.builder.switch_to(shared);
        let copy = self.builder.native(&value::COPY, &[container], Type::Reference);
        replace(self, copy);
        self.builder.jump(done, &[copy]);
        self.builder.switch_to(done);
        self.builder.block_parameter(done, Type::Reference)
    }

    pub(super) fn new_container(&mut self, class: ClassId, count: usize) -> Value {
        let arguments = [self.builder.integer(class.0.into()), self.builder.integer(count as i64)];
        self.builder.native(&value::NEW, &arguments, Type::Reference)
    }

    /// A record or an instance. A field without a value gets its default.
    pub(super) fn new_record(&mut self, record: RecordId, values: Vec<Option<Value>>) -> Value {
        let object = match self.tables.records[record] {
            Layout::Record(_) => self.new_container(neon::RECORD, values.len()),
            Layout::Class(class) => self.builder.value(Op::New(class), &[], Type::Reference),
        };
        for (position, value) in values.into_iter().enumerate() {
            let value = value.unwrap_or_else(|| self.default(self.module.types.records[record].fields[position]));
            self.set_field(object, record, position, value);
        }
        object
    }

    pub(super) fn get_field(&mut self, object: Value, record: RecordId, position: usize) -> Value {
        match self.tables.records[record] {
            Layout::Class(class) => {
                self.builder.value(Op::GetField(FieldRef { class, index: position as u32 }), &[object], Type::Reference)
            }
            Layout::Record(_) => {
                let slot = self.slot(position);
                self.get_slot(object, slot)
            }
        }
    }

    pub(super) fn set_field(&mut self, object: Value, record: RecordId, position: usize, value: Value) {
        let value = self.boxed(value);
        match self.tables.records[record] {
            Layout::Class(class) => {
                self.builder.effect(Op::SetField(FieldRef { class, index: position as u32 }), &[object, value])
            }
            Layout::Record(_) => {
                let slot = self.slot(position);
                self.set_slot(object, slot, value);
            }
        }
    }

    /// Where a container keeps its value at this position.
    pub(super) fn slot(&mut self, position: usize) -> Value {
        self.builder.integer((CONTENTS + position) as i64)
    }

    pub(super) fn get_slot(&mut self, container: Value, slot: Value) -> Value {
        let elements = self.builder.value(Op::Elements, &[container], Type::Address);
        self.builder.value(Op::GetElement(Storage::Reference), &[elements, slot], Type::Reference)
    }

    pub(super) fn set_slot(&mut self, container: Value, slot: Value, value: Value) {
        let value = self.boxed(value);
        let elements = self.builder.value(Op::Elements, &[container], Type::Address);
        self.builder.effect(Op::SetElement(Storage::Reference), &[elements, slot, value]);
    }

    /// The length of a string or an array, as an integer.
    pub(super) fn length(&mut self, sequence: Value, ty: TypeId) -> Value {
        if ty == TypeId::STRING {
            return self.builder.value(Op::TextLength, &[sequence], Type::Integer);
        }
        let slots = self.builder.value(Op::Length, &[sequence], Type::Integer);
        self.offset_by(slots, -(CONTENTS as i64))
    }

    /// The slot of an element. It jumps to `otherwise` if there is no element at that index.
    fn find_slot(&mut self, array: Value, index: Value, otherwise: Block) -> Value {
        let offset = self.require_small(index, otherwise);
        self.require(offset, Comparison::GreaterOrEqual, 0, otherwise);
        let slot = self.offset_by(offset, CONTENTS as i64);
        let slots = self.builder.value(Op::Length, &[array], Type::Integer);
        let is_inside = self.builder.compare(Comparison::Less, slot, slots);
        self.guard(is_inside, otherwise);
        slot
    }

    pub(super) fn get_element(&mut self, array: Value, index: Value) -> Value {
        let (outside, inside) = (self.builder.cold_block(), self.builder.block());
        let slot = self.find_slot(array, index, outside);
        self.builder.jump(inside, &[]);
        self.builder.switch_to(outside);
        self.builder.native_effect(&array::OUT_OF_RANGE, &[array, index]);
        self.builder.terminate(Terminator::Unreachable);
        self.builder.switch_to(inside);
        self.get_slot(array, slot)
    }

    /// The slot of an element that is to be changed. The array grows to have it.
    pub(super) fn reach_slot(&mut self, array: Value, index: Value, element: TypeId) -> Value {
        let (outside, done) = (self.builder.cold_block(), self.builder.block());
        self.find_slot(array, index, outside);
        self.builder.jump(done, &[]);
        self.builder.switch_to(outside);
        let default = self.default(element);
        let default = self.boxed(default);
        self.builder.native_effect(&array::GROW, &[array, index, default]);
        self.builder.jump(done, &[]);
        self.builder.switch_to(done);
        let offset = self.integer_in(index);
        self.offset_by(offset, CONTENTS as i64)
    }
}
