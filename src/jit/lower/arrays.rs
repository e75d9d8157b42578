//! Arrays: making them, their elements, and growing and shrinking them by one.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use vidi_runtime::{layout, stubs};

use super::{Lowering, TRUSTED};
use crate::ir::{Instruction, IntegerOp, Op, ShortArray, Storage, Type, Value};

impl Lowering<'_, '_> {
    /// The array's fields are stored after the fast and the slow path have joined, since the slow path makes only
    /// growable arrays.
    pub(super) fn new_array(&mut self, ShortArray { class, storage, count, is_sized }: ShortArray) -> clif::Value {
        let room = layout::array_capacity(count.into());
        let (flags, capacity) = if is_sized { (layout::SIZED_FLAG, 0) } else { (0, room) };
        let header = layout::header(class, flags, storage as u8) as usize;
        let [header, class, count, capacity] =
            [header, class.0 as usize, count.into(), capacity].map(|word| self.integer(word));
        let size = layout::ARRAY_INLINE + room * storage.size();
        let array = self.allocate(size, header, &stubs::ARRAY_NEW_SHORT, &[class, count]);
        let elements = self.builder.ins().iadd_imm_s(array, layout::ARRAY_INLINE as i64);
        if is_sized {
            self.store(header, array, layout::CLASS);
        }
        self.store(count, array, layout::ARRAY_LENGTH);
        self.store(elements, array, layout::ARRAY_ELEMENTS);
        self.store(capacity, array, layout::ARRAY_CAPACITY);
        array
    }

    pub(super) fn length(&mut self, array: clif::Value) -> clif::Value {
        self.load(Type::Integer, array, layout::ARRAY_LENGTH)
    }

    pub(super) fn elements(&mut self, array: clif::Value) -> clif::Value {
        self.load(Type::Address, array, layout::ARRAY_ELEMENTS)
    }

    pub(super) fn get_element(&mut self, storage: Storage, operands: &[Value]) -> clif::Value {
        let (elements, (offset, further)) = (self.value(operands[0]), self.split_offset(operands[1]));
        self.load_element(storage, elements, offset, further)
    }

    pub(super) fn set_element(&mut self, storage: Storage, operands: &[Value]) {
        let (elements, (offset, further)) = (self.value(operands[0]), self.split_offset(operands[1]));
        let value = self.value(operands[2]);
        self.store_element(storage, elements, offset, further, value);
    }

    /// Splits `i + 1` into `i` and 1, since an addressing mode adds the constant for free. Neighbouring offsets such as
    /// `row + (i + 1)` then share one sum.
    pub(super) fn split_offset(&mut self, offset: Value) -> (clif::Value, i16) {
        if let Some(Instruction { op: Op::Wrapping(IntegerOp::Add), arguments, .. }) = self.definitions[offset]
            && let Some((inner, further)) = self.without_small_constant(arguments[1])
        {
            let (row, inner) = (self.value(arguments[0]), self.value(inner));
            return (self.builder.ins().iadd(row, inner), further);
        }
        let (offset, further) = self.without_small_constant(offset).unwrap_or((offset, 0));
        (self.value(offset), further)
    }

    fn without_small_constant(&self, sum: Value) -> Option<(Value, i16)> {
        let small = |value| self.constant(value).and_then(|constant| i16::try_from(constant).ok());
        let Instruction { op, arguments, .. } = self.definitions[sum]?;
        match op {
            Op::Wrapping(IntegerOp::Add) => Some((arguments[0], small(arguments[1])?)),
            Op::Wrapping(IntegerOp::Subtract) => Some((arguments[0], small(arguments[1])?.checked_neg()?)),
            _ => None,
        }
    }

    pub(super) fn element_address(
        &mut self,
        storage: Storage,
        elements: clif::Value,
        offset: clif::Value,
        further: i16,
    ) -> (clif::Value, i32) {
        let bytes = self.builder.ins().ishl_imm_s(offset, i64::from(storage.size().ilog2()));
        (self.builder.ins().iadd(elements, bytes), i32::from(further) * storage.size() as i32)
    }

    pub(super) fn load_element(
        &mut self,
        storage: Storage,
        elements: clif::Value,
        offset: clif::Value,
        further: i16,
    ) -> clif::Value {
        let (address, displacement) = self.element_address(storage, elements, offset, further);
        let builder = self.builder.ins();
        match storage {
            Storage::I8 => builder.sload8(I64, TRUSTED, address, displacement),
            Storage::U8 => builder.uload8(I64, TRUSTED, address, displacement),
            Storage::I16 => builder.sload16(I64, TRUSTED, address, displacement),
            Storage::U16 => builder.uload16(I64, TRUSTED, address, displacement),
            Storage::I32 => builder.sload32(TRUSTED, address, displacement),
            Storage::U32 => builder.uload32(TRUSTED, address, displacement),
            Storage::I64 | Storage::Reference => builder.load(I64, TRUSTED, address, displacement),
            Storage::Float => builder.load(F64, TRUSTED, address, displacement),
            Storage::Boolean => builder.load(I8, TRUSTED, address, displacement),
        }
    }

    fn store_element(
        &mut self,
        storage: Storage,
        elements: clif::Value,
        offset: clif::Value,
        further: i16,
        value: clif::Value,
    ) {
        let (address, displacement) = self.element_address(storage, elements, offset, further);
        let builder = self.builder.ins();
        match storage {
            Storage::I8 | Storage::U8 => builder.istore8(TRUSTED, value, address, displacement),
            Storage::I16 | Storage::U16 => builder.istore16(TRUSTED, value, address, displacement),
            Storage::I32 | Storage::U32 => builder.istore32(TRUSTED, value, address, displacement),
            _ => builder.store(TRUSTED, value, address, displacement),
        };
    }

    pub(super) fn push(&mut self, storage: Storage, array: clif::Value, value: clif::Value) {
        let (length, capacity) = (self.length(array), self.load(Type::Integer, array, layout::ARRAY_CAPACITY));
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, length, capacity);
        let join = self.following_block();
        let next = self.leave_if(is_full);
        let word = self.word(value);
        self.call_preserving(&stubs::ARRAY_PUSH, &[array, word]);
        self.builder.ins().jump(join, &[]);

        self.builder.switch_to_block(next);
        let (elements, longer) = (self.elements(array), self.builder.ins().iadd_imm_s(length, 1));
        self.store_element(storage, elements, length, 0, value);
        self.store(longer, array, layout::ARRAY_LENGTH);
        self.builder.ins().jump(join, &[]);
        self.builder.switch_to_block(join);
    }

    /// The array is not empty, so a capacity of zero means that it is sized. The stub raises for that.
    pub(super) fn pop(&mut self, storage: Storage, array: clif::Value) {
        let capacity = self.load(Type::Integer, array, layout::ARRAY_CAPACITY);
        let is_sized = self.builder.ins().icmp_imm_s(IntCC::Equal, capacity, 0);
        let join = self.following_block();
        let next = self.leave_if(is_sized);
        self.call_preserving(&stubs::ARRAY_POP, &[array]);
        self.builder.ins().jump(join, &[]);

        self.builder.switch_to_block(next);
        let (length, elements, zero) = (self.length(array), self.elements(array), self.integer(0));
        let (last, zero) = (self.builder.ins().iadd_imm_s(length, -1), self.typed(zero, Type::of(storage)));
        self.store_element(storage, elements, last, 0, zero);
        self.store(last, array, layout::ARRAY_LENGTH);
        self.builder.ins().jump(join, &[]);
        self.builder.switch_to_block(join);
    }
}
