//! Texts: reading a character, and adding one.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use vidi_runtime::layout::{self, InlineAllocation};
use vidi_runtime::stubs;

use super::{Lowering, TRUSTED};
use crate::ir::{ClassId, Storage, Type};
use crate::jit::bridge::Cause;

impl Lowering<'_, '_> {
    pub(super) fn text_length(&mut self, text: clif::Value) -> clif::Value {
        self.load(Type::Integer, text, layout::TEXT_LENGTH)
    }

    pub(super) fn text_start(&mut self, text: clif::Value) -> clif::Value {
        self.load(Type::Address, text, layout::TEXT_CHARACTERS)
    }

    pub(super) fn text_is_wide(&mut self, text: clif::Value) -> clif::Value {
        let shift = self.load(Type::Boolean, text, layout::TEXT_SHIFT);
        self.builder.ins().icmp_imm_s(IntCC::NotEqual, shift, 0)
    }

    pub(super) fn text_at(&mut self, text: clif::Value, offset: clif::Value) -> clif::Value {
        let (characters, is_wide) = (self.text_start(text), self.text_is_wide(text));
        self.either(
            is_wide,
            |lowering| lowering.load_element(Storage::U32, characters, offset, 0),
            |lowering| lowering.load_element(Storage::U8, characters, offset, 0),
        )
    }

    /// Writes behind the text, as the stub would, if it ends a buffer of Latin-1 that has room. Else calls the stub.
    pub(super) fn join_character(&mut self, text: clif::Value, code: clif::Value) -> clif::Value {
        let (by_stub, join) = (self.following_block(), self.following_block());
        let (length, characters) = (self.text_length(text), self.text_start(text));
        let own = self.builder.ins().iadd_imm_s(text, layout::TEXT_INLINE as i64);
        self.require(IntCC::NotEqual, [characters, own], by_stub);
        let (widest, buffer) =
            (self.integer(0xff), self.builder.ins().iadd_imm_s(characters, -(layout::BUFFER_CONTENT as i64)));
        self.require(IntCC::UnsignedLessThanOrEqual, [code, widest], by_stub);
        let (shift, narrow) =
            (self.builder.ins().uload8(I64, TRUSTED, text, layout::TEXT_SHIFT as i32), self.integer(0));
        self.require(IntCC::Equal, [shift, narrow], by_stub);
        let used = self.load(Type::Integer, buffer, layout::BUFFER_USED);
        self.require(IntCC::Equal, [length, used], by_stub);
        let capacity = self.load(Type::Integer, buffer, layout::BUFFER_CAPACITY);
        self.require(IntCC::UnsignedLessThan, [length, capacity], by_stub);

        let joined = self.blank_text(by_stub);
        let (longer, end) = (self.builder.ins().iadd_imm_s(length, 1), self.builder.ins().iadd(characters, length));
        self.builder.ins().istore8(TRUSTED, code, end, 0);
        self.store(longer, buffer, layout::BUFFER_USED);
        self.store(longer, joined, layout::TEXT_LENGTH);
        self.store(characters, joined, layout::TEXT_CHARACTERS);
        self.builder.ins().jump(join, &[joined.into()]);

        self.builder.switch_to_block(by_stub);
        let (joined, status) = self.call_native(&stubs::TEXT_JOIN_CHARACTER, &[text, code]);
        self.fail_if(status, Cause::Call);
        self.builder.ins().jump(join, &[joined.into()]);
        let joined = self.builder.append_block_param(join, I64);
        self.builder.switch_to_block(join);
        joined
    }

    /// A cell for a text whose characters are in a buffer. If none is ready, it goes to `otherwise`.
    fn blank_text(&mut self, otherwise: clif::Block) -> clif::Value {
        let inline = InlineAllocation::of(layout::TEXT_INLINE).expect("a text's cell is small");
        let [cell, end, limit] = self.next_cell(inline);
        self.require(IntCC::UnsignedLessThanOrEqual, [end, limit], otherwise);
        let header = self.integer(layout::header(ClassId::TEXT, 0, 0) as usize);
        self.claim_cell(inline, [cell, end], header);
        cell
    }

    fn require(&mut self, condition: IntCC, [a, b]: [clif::Value; 2], otherwise: clif::Block) {
        let (holds, next) = (self.builder.ins().icmp(condition, a, b), self.following_block());
        self.builder.ins().brif(holds, next, &[], otherwise, &[]);
        self.builder.switch_to_block(next);
    }
}
