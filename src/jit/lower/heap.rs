//! Globals, objects and allocation, at the offsets that [`layout`] gives.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_entity::EntityRef;
use vidi_runtime::layout::{self, InlineAllocation};
use vidi_runtime::native::Native;
use vidi_runtime::stubs;

use super::{Lowering, TRUSTED, machine_type};
use crate::ir::{ClassId, FieldRef, Global, Storage, Type};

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
        let globals = self.load(Type::Address, self.runtime, layout::RUNTIME_GLOBALS);
        self.load(ty, globals, global.index() * layout::WORD_SIZE)
    }

    pub(super) fn set_global(&mut self, global: Global, value: clif::Value) {
        let globals = self.load(Type::Address, self.runtime, layout::RUNTIME_GLOBALS);
        self.store(value, globals, global.index() * layout::WORD_SIZE);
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

    /// Bump allocation: takes the next free cell of this size. When there is none, `stub` makes the value.
    pub(super) fn allocate(
        &mut self,
        size: usize,
        header: clif::Value,
        stub: &Native,
        words: &[clif::Value],
    ) -> clif::Value {
        let Some(inline) = InlineAllocation::of(size) else { return self.call_preserving(stub, words) };
        let [cell, end, limit] = self.next_cell(inline);
        let is_full = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        self.either(
            is_full,
            |lowering| lowering.call_preserving(stub, words),
            |lowering| {
                lowering.claim_cell(inline, [cell, end], header);
                cell
            },
        )
    }

    /// Where the next cell of a size starts and ends, and where the run of free cells ends.
    pub(super) fn next_cell(&mut self, inline: InlineAllocation) -> [clif::Value; 3] {
        let runtime = self.runtime;
        let [cell, limit] = [inline.cursor, inline.limit].map(|offset| self.load(Type::Address, runtime, offset));
        [cell, self.builder.ins().iadd_imm_s(cell, inline.size as i64), limit]
    }

    pub(super) fn claim_cell(&mut self, inline: InlineAllocation, [cell, end]: [clif::Value; 2], header: clif::Value) {
        let runtime = self.runtime;
        self.store(end, runtime, inline.cursor);
        self.store(header, cell, layout::CLASS);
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
        let subtree = hierarchy.subtree(ancestor);
        if subtree.size == 1 {
            return self.builder.ins().icmp_imm_s(IntCC::Equal, class, i64::from(ancestor.0));
        }
        let (number, first) = if subtree.is_contiguous() {
            (class, *subtree.numbers().start())
        } else {
            let ranks = self.address_of(hierarchy.ranks().as_ptr());
            (self.load_element(Storage::U32, ranks, class, 0), subtree.rank)
        };
        let offset = self.builder.ins().iadd_imm_s(number, -i64::from(first));
        self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, offset, i64::from(subtree.size))
    }
}
