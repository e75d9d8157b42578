//! Lowers the elements and lengths of arrays and texts, with their nil and bounds checks, and the making of new arrays.
//! It also picks the runtime functions for a map's key type.

use vidi_runtime::stubs::{self, MapStubs};

use super::function::FunctionLowering;
use crate::front::vidi::model::{Constant, Extent, Generation, Term, TypeId, TypeKind};
use crate::ir::{Comparison, Ground, IntegerOp, Op, ShortArray, Storage, Type, Value};

impl FunctionLowering<'_, '_> {
    fn extent(&self, ty: TypeId) -> Option<Extent> {
        self.model.array(ty).and_then(|array| array.1)
    }

    /// The type of an array's elements, and how it keeps them.
    pub(super) fn elements_of(&mut self, ty: TypeId) -> (TypeId, Storage) {
        let element = self.model.array(ty).map_or(TypeId::SOMETHING, |array| array.0);
        let class = self.unit.class(element);
        (element, self.unit.shared.program.classes[class].shape.storage())
    }

    pub(super) fn length(&mut self, sequence: Value, ty: TypeId) -> Value {
        let sequence = self.present(sequence, ty);
        self.length_of_present(sequence, ty)
    }

    /// Checks that an array is not nil. A text never is.
    fn present(&mut self, sequence: Value, ty: TypeId) -> Value {
        if self.model.array(ty).is_some() { self.code.check_nil(sequence) } else { sequence }
    }

    fn length_of_present(&mut self, sequence: Value, ty: TypeId) -> Value {
        if self.model.array(ty).is_none() {
            return self.code.value(Op::TextLength, &[sequence], Type::Integer);
        }
        match self.extent(ty).and_then(|extent| extent.count) {
            Some(count) => self.code.integer(count),
            None => self.code.value(Op::Length, &[sequence], Type::Integer),
        }
    }

    pub(super) fn first_index(&mut self, array: Value, ty: TypeId) -> Value {
        match self.extent(ty).map_or(Some(0), |extent| extent.first) {
            Some(first) => self.code.integer(first),
            None => self.code.native(&stubs::ARRAY_FIRST_INDEX, &[array], Type::Integer),
        }
    }

    /// Emits the nil check and the bounds check for an index. Gives the checked sequence, and the offset from 0. If
    /// `uses_bounds` is false, the index already counts from 0 whatever the type's first index is.
    pub(super) fn checked_offset(
        &mut self,
        sequence: Value,
        ty: TypeId,
        index: Value,
        uses_bounds: bool,
    ) -> (Value, Value) {
        let sequence = self.present(sequence, ty);
        let length = self.length_of_present(sequence, ty);
        let is_shifted = uses_bounds && self.extent(ty).is_some_and(|extent| extent.first != Some(0));
        let first = if is_shifted { self.first_index(sequence, ty) } else { self.code.integer(0) };
        let offset = if is_shifted { self.code.wrapping(IntegerOp::Subtract, index, first) } else { index };
        (sequence, self.code.check_index(offset, length, first, sequence))
    }

    pub(super) fn load_element(&mut self, sequence: Value, ty: TypeId, offset: Value) -> Value {
        if self.model.array(ty).is_none() {
            let character = self.code.value(Op::TextAt, &[sequence, offset], Type::Integer);
            return self.bounded(character, TypeId::CHARACTER);
        }
        let (element, storage) = self.elements_of(ty);
        let elements = self.code.value(Op::Elements, &[sequence], Type::Address);
        let value = self.code.value(Op::GetElement(storage), &[elements, offset], Type::of(storage));
        self.bounded(value, element)
    }

    pub(super) fn store_element(&mut self, array: Value, ty: TypeId, offset: Value, value: Value) {
        let (_, storage) = self.elements_of(ty);
        let elements = self.code.value(Op::Elements, &[array], Type::Address);
        self.code.effect(Op::SetElement(storage), &[elements, offset, value]);
    }

    /// Stores an element of an array that has just been made with enough of them.
    fn fill_element(&mut self, array: Value, ty: TypeId, offset: Value, value: Value) {
        let offset = self.code.in_bounds(offset, array, Ground::Range);
        self.store_element(array, ty, offset, value);
    }

    fn new_array(&mut self, ty: TypeId, first: Value, count: Value, fill: Value) -> Value {
        let class = self.class_value(ty);
        let array = match self.extent(ty) {
            Some(_) => self.code.native(&stubs::ARRAY_NEW_SIZED, &[class, first, count, fill], Type::Reference),
            None => self.code.native(&stubs::ARRAY_NEW, &[class, count, fill], Type::Reference),
        };
        self.code.declare(array, self.unit.reference(ty).not_nil());
        array
    }

    /// The operation that allocates such an array without a call, if the array is short and its first index is 0.
    fn short_array(&mut self, ty: TypeId, first: i64, count: i64) -> Option<Op> {
        let count = u8::try_from(count).ok().filter(|&count| first == 0 && count <= ShortArray::MOST_ELEMENTS)?;
        let (class, storage) = (self.unit.class(ty), self.elements_of(ty).1);
        Some(Op::NewArray(ShortArray { class, storage, count, is_sized: self.extent(ty).is_some() }))
    }

    /// Makes an array of the elements. If `is_kept` is false, the array only carries them to a native function, so they
    /// do not escape.
    pub(super) fn array_literal(&mut self, elements: &[Term], ty: TypeId, is_kept: bool) -> Value {
        let first = self.extent(ty).and_then(|extent| extent.first).unwrap_or(0);
        if let Some(creation) = self.short_array(ty, first, elements.len() as i64).filter(|_| is_kept) {
            return self.short_literal(creation, elements, ty);
        }
        let first = self.code.integer(first);
        let count = self.code.integer(elements.len() as i64);
        let (element, _) = self.elements_of(ty);
        let fill = self.constant(&self.model.blank(element));
        let array = self.new_array(ty, first, count, fill);
        for (term, offset) in elements.iter().zip(0..) {
            let (value, offset) = (self.value(term), self.code.integer(offset));
            if is_kept {
                self.escape(value, term.core().ty);
            }
            self.fill_element(array, ty, offset, value);
        }
        array
    }

    /// The values are evaluated before the array is allocated, so that it is made and filled in one basic block.
    fn short_literal(&mut self, creation: Op, elements: &[Term], ty: TypeId) -> Value {
        let evaluate = |term: &Term| {
            let value = self.value(term);
            self.escape(value, term.core().ty);
            value
        };
        let values: Vec<_> = elements.iter().map(evaluate).collect();
        let array = self.code.value(creation, &[], Type::Reference);
        for (value, offset) in values.into_iter().zip(0..) {
            let offset = self.code.integer(offset);
            self.fill_element(array, ty, offset, value);
        }
        array
    }

    pub(super) fn generate(&mut self, generation: &Generation, ty: TypeId) -> Value {
        let (first, count) = (self.value(&generation.first), self.value(&generation.count));
        let constant = generation.element.as_constant();
        let bounds = generation.first.as_integer().zip(generation.count.as_integer());
        let short = bounds.and_then(|(first, count)| self.short_array(ty, first, count));
        let array = match short.filter(|_| constant.as_ref().is_none_or(Constant::is_zero_bits)) {
            Some(creation) => self.code.value(creation, &[], Type::Reference),
            None => {
                let fill = self.constant(constant.as_ref().unwrap_or(&self.model.blank(generation.element.ty)));
                self.new_array(ty, first, count, fill)
            }
        };
        if constant.is_some() {
            return array;
        }
        let [head, iteration, done] = [(); 3].map(|()| self.code.block());
        let (zero, offset) = (self.code.integer(0), self.code.block_parameter(head, Type::Integer));
        self.code.jump(head, &[zero]);
        self.code.switch_to(head);
        let goes_on = self.code.compare(Comparison::Less, offset, count);
        self.code.branch(goes_on, iteration, done);
        self.code.switch_to(iteration);
        generation.offset.into_iter().for_each(|variable| self.hold(variable, offset));
        let element = self.value(&generation.element);
        self.escape(element, generation.element.ty);
        self.fill_element(array, ty, offset, element);
        let one = self.code.integer(1);
        let next = self.code.wrapping(IntegerOp::Add, offset, one);
        self.code.jump(head, &[next]);
        self.code.switch_to(done);
        array
    }

    /// The runtime functions that suit the key type of a map or a set.
    pub(super) fn map_stubs(&mut self, ty: TypeId) -> MapStubs {
        let (TypeKind::Map { key, .. } | TypeKind::Set { element: key }) = self.model.nature(ty) else {
            return stubs::map_stubs(&self.unit.shared.program.classes[crate::ir::ClassId::SOMETHING]);
        };
        let class = self.unit.class(key);
        stubs::map_stubs(&self.unit.shared.program.classes[class])
    }
}
