//! Globals, objects, arrays and texts, at the offsets that [`layout`] gives.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::EntityRef;
use vidi_runtime::layout::{self, InlineAllocation};
use vidi_runtime::native::Native;
use vidi_runtime::stubs;

use super::{Lowering, TRUSTED, machine_type};
use crate::ir::{ClassId, FieldRef, Global, Instruction, IntegerOp, Op, Storage, Type, Value};

impl Lowering<'_, '_> {
    /// A Boolean is the first byte of its word, as on every supported processor.
    pub(super) fn load(&mut self, ty: Type, base: clif::Value, offset: usize) -> clif::Value {
        self.builder.ins().load(machine_type(ty), TRUSTED, base, offset as i32)
    }

    pub(super) fn store(&mut self, value: clif::Value, base: clif::Value, offset: usize) {
        let value = if self.builder.func.dfg.value_type(value) == I8 { self.word(value) } else { value };
        self.builder.ins().store(TRUSTED, value, base, offset as i32);
    }

    pub(super) fn get_global(&mut self, global: Global, ty: Type) -> clif::Value {
        let address = self.address_of(self.around.runtime.global_address(global.index()));
        self.load(ty, address, 0)
    }

    pub(super) fn set_global(&mut self, global: Global, value: clif::Value) {
        let address = self.address_of(self.around.runtime.global_address(global.index()));
        self.store(value, address, 0);
    }

    pub(super) fn get_field(&mut self, field: FieldRef, object: clif::Value, ty: Type) -> clif::Value {
        self.load(ty, object, layout::field(field.index as usize))
    }

    pub(super) fn set_field(&mut self, field: FieldRef, object: clif::Value, value: clif::Value) {
        self.store(value, object, layout::field(field.index as usize));
    }

    pub(super) fn new_object(&mut self, class: ClassId) -> clif::Value {
        let size = layout::object_size(self.context.program.classes.fields(class).len());
        let number = self.integer(class.0 as usize);
        self.allocate(size, number, &stubs::NEW_OBJECT, &[number])
    }

    /// Takes the next cell of its size. When there is none, `stub` makes the value.
    pub(super) fn allocate(
        &mut self,
        size: usize,
        class: clif::Value,
        stub: &Native,
        words: &[clif::Value],
    ) -> clif::Value {
        let Some(inline) = InlineAllocation::of(size) else { return self.call_preserving(stub, words) };
        let runtime = self.runtime_address();
        let (cell, limit) =
            (self.load(Type::Address, runtime, inline.cursor), self.load(Type::Address, runtime, inline.limit));
        let end = self.builder.ins().iadd_imm_s(cell, inline.size as i64);
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        self.either(
            is_full,
            |lowering| lowering.call_preserving(stub, words),
            |lowering| {
                lowering.store(end, runtime, inline.cursor);
                lowering.store(class, cell, layout::CLASS);
                cell
            },
        )
    }

    /// The word that `rare` gives if `condition` holds, and else the one that `usual` gives.
    pub(super) fn either(
        &mut self,
        condition: clif::Value,
        rare: impl FnOnce(&mut Self) -> clif::Value,
        usual: impl FnOnce(&mut Self) -> clif::Value,
    ) -> clif::Value {
        let join = self.following_block();
        let next = self.leave_if(condition);
        let word = rare(self);
        self.builder.ins().jump(join, &[word.into()]);
        self.builder.switch_to_block(next);
        let word = usual(self);
        self.builder.ins().jump(join, &[word.into()]);
        let word = self.builder.append_block_param(join, I64);
        self.builder.switch_to_block(join);
        word
    }

    pub(super) fn class_of(&mut self, object: clif::Value) -> clif::Value {
        self.builder.ins().uload32(TRUSTED, object, layout::CLASS as i32)
    }

    pub(super) fn derives_from(&mut self, ancestor: ClassId, class: clif::Value) -> clif::Value {
        let hierarchy = self.context.hierarchy();
        let family = hierarchy.family(ancestor);
        if family.size == 1 {
            return self.builder.ins().icmp_imm_s(IntCC::Equal, class, i64::from(ancestor.0));
        }
        let (number, first) = if family.is_contiguous() {
            (class, *family.numbers().start())
        } else {
            let ranks = self.address_of(hierarchy.ranks().as_ptr());
            (self.load_element(Storage::U32, ranks, class, 0), family.rank)
        };
        let offset = self.builder.ins().iadd_imm_s(number, -i64::from(first));
        self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, offset, i64::from(family.size))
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

    /// Splits `i + 1` into `i` and 1, which an address mode adds for nothing. Neighbours such as `row + (i + 1)`
    /// then share one sum.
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

    fn load_element(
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

    pub(super) fn text_length(&mut self, text: clif::Value) -> clif::Value {
        self.load(Type::Integer, text, layout::TEXT_LENGTH)
    }

    pub(super) fn text_at(&mut self, text: clif::Value, offset: clif::Value) -> clif::Value {
        let characters = self.load(Type::Address, text, layout::TEXT_CHARACTERS);
        let is_wide = self.load(Type::Boolean, text, layout::TEXT_SHIFT);
        self.either(
            is_wide,
            |lowering| lowering.load_element(Storage::U32, characters, offset, 0),
            |lowering| lowering.load_element(Storage::U8, characters, offset, 0),
        )
    }
}
