//! Texts: reading a character, adding one, and changing one.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use vidi_runtime::layout::{self, InlineAllocation};
use vidi_runtime::native::Native;
use vidi_runtime::stubs;

use super::{Lowering, TRUSTED};
use crate::ir::{ClassId, Storage, Type};
use crate::jit::bridge::Cause;

/// The inline fast path of a stub. It takes the stub's operands, of which the last is a Latin-1 character, and the
/// block to go to if the stub must be called after all.
type Shortcut<Lowering> = fn(&mut Lowering, &[clif::Value], clif::Block) -> clif::Value;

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

    /// Only a text builder is written to, since any other text may be a literal that other threads are reading.
    pub(super) fn seal(&mut self, text: clif::Value) {
        let (room, none) = (self.load(Type::Integer, text, layout::TEXT_ROOM), self.integer(0));
        let sealed = self.following_block();
        self.require(IntCC::SignedGreaterThan, [room, none], sealed);
        self.store(none, text, layout::TEXT_ROOM);
        self.builder.ins().jump(sealed, &[]);
        self.builder.switch_to_block(sealed);
    }

    /// Does the usual work of a stub inline, and calls it for the rest. None if the stub has no such shortcut.
    pub(super) fn call_with_shortcut(&mut self, stub: &Native, words: &[clif::Value]) -> Option<clif::Value> {
        let shortcuts: [(&Native, Shortcut<Self>); 3] = [
            (&stubs::TEXT_JOIN_CHARACTER, Self::join_character),
            (&stubs::BUILDER_APPEND_CHARACTER, Self::append_in_place),
            (&stubs::BUILDER_SET, Self::set_in_place),
        ];
        let (_, shortcut) = shortcuts.into_iter().find(|(known, _)| *known == stub)?;
        let (by_stub, join) = (self.following_block(), self.following_block());
        let widest = self.integer(0xff);
        self.require(IntCC::UnsignedLessThanOrEqual, [*words.last()?, widest], by_stub);
        let text = shortcut(self, words, by_stub);
        self.builder.ins().jump(join, &[text.into()]);

        self.builder.switch_to_block(by_stub);
        let (text, status) = self.call_native(stub, words);
        self.fail_if(status, Cause::Call);
        self.builder.ins().jump(join, &[text.into()]);
        let text = self.builder.append_block_param(join, I64);
        self.builder.switch_to_block(join);
        Some(text)
    }

    /// Writes behind a text that ends a buffer of Latin-1 with room, and makes a longer text of the same buffer.
    fn join_character(&mut self, words: &[clif::Value], by_stub: clif::Block) -> clif::Value {
        let (text, code) = (words[0], words[1]);
        let (length, characters) = (self.text_length(text), self.text_start(text));
        let own = self.builder.ins().iadd_imm_s(text, layout::TEXT_INLINE as i64);
        self.require(IntCC::NotEqual, [characters, own], by_stub);
        let buffer = self.builder.ins().iadd_imm_s(characters, -(layout::BUFFER_CONTENT as i64));
        let (shift, narrow) =
            (self.builder.ins().uload8(I64, TRUSTED, text, layout::TEXT_SHIFT as i32), self.integer(0));
        self.require(IntCC::Equal, [shift, narrow], by_stub);
        let longest = self.load(Type::Reference, buffer, layout::BUFFER_LONGEST);
        self.require(IntCC::Equal, [text, longest], by_stub);
        let capacity = self.load(Type::Integer, buffer, layout::BUFFER_CAPACITY);
        self.require(IntCC::UnsignedLessThan, [length, capacity], by_stub);

        let (joined, longer) = (self.blank_text(by_stub), self.builder.ins().iadd_imm_s(length, 1));
        self.store_byte(characters, length, code);
        self.store(joined, buffer, layout::BUFFER_LONGEST);
        self.store(longer, joined, layout::TEXT_LENGTH);
        self.store(characters, joined, layout::TEXT_CHARACTERS);
        joined
    }

    fn append_in_place(&mut self, words: &[clif::Value], by_stub: clif::Block) -> clif::Value {
        let (text, code) = (words[0], words[1]);
        let (length, room) = (self.text_length(text), self.load(Type::Integer, text, layout::TEXT_ROOM));
        self.require(IntCC::SignedLessThan, [length, room], by_stub);
        let (characters, longer) = (self.text_start(text), self.builder.ins().iadd_imm_s(length, 1));
        self.store_byte(characters, length, code);
        self.store(longer, text, layout::TEXT_LENGTH);
        text
    }

    fn set_in_place(&mut self, words: &[clif::Value], by_stub: clif::Block) -> clif::Value {
        let (text, index, code) = (words[0], words[1], words[2]);
        let (room, wide) = (self.load(Type::Integer, text, layout::TEXT_ROOM), self.integer(layout::WIDE_BUILDER_ROOM));
        self.require(IntCC::SignedGreaterThan, [room, wide], by_stub);
        let flags = self.builder.ins().uload8(I64, TRUSTED, text, layout::FLAGS as i32);
        let (is_own, no) =
            (self.builder.ins().band_imm_u(flags, i64::from(layout::OWN_CHARACTERS_FLAG)), self.integer(0));
        self.require(IntCC::NotEqual, [is_own, no], by_stub);
        let (length, characters) = (self.text_length(text), self.text_start(text));
        self.require(IntCC::UnsignedLessThan, [index, length], by_stub);
        self.store_byte(characters, index, code);
        text
    }

    fn store_byte(&mut self, characters: clif::Value, offset: clif::Value, code: clif::Value) {
        let place = self.builder.ins().iadd(characters, offset);
        self.builder.ins().istore8(TRUSTED, code, place, 0);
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
