//! NaN boxing: puts a value into the one word of a `SomeThing`, tests what such a word holds, and takes the value out.
//!
//! A Float is stored as its bits plus an offset. Only NaNs that arithmetic never yields would wrap round, so the words
//! below the offset are free for nil, addresses and tagged small values. [`layout`] has the encoding.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I8;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder};
use vidi_runtime::layout::{self, Boxing};
use vidi_runtime::stubs;

use super::Lowering;
use crate::ir::{ClassId, Type, Value};

const TAG_BITS: i64 = 64 - layout::TAG_SHIFT as i64;

type Destination<'a> = (clif::Block, &'a [BlockArg]);

impl Lowering<'_, '_> {
    pub(super) fn make_box(&mut self, class: ClassId, value: clif::Value) -> clif::Value {
        let (word, number) = (self.word(value), self.integer(class.0 as usize));
        match Boxing::of(&self.context.program.classes, class) {
            Boxing::Reference => word,
            Boxing::Float => self.builder.ins().iadd_imm_s(word, layout::FLOAT_OFFSET as i64),
            Boxing::Immediate => self.builder.ins().bor_imm_s(word, layout::immediate(class) as i64),
            Boxing::Integer => {
                let shifted = self.builder.ins().ishl_imm_s(word, TAG_BITS);
                let narrowed = self.builder.ins().sshr_imm_s(shifted, TAG_BITS);
                let is_wide = self.builder.ins().icmp(IntCC::NotEqual, narrowed, word);
                self.either(
                    is_wide,
                    |lowering| lowering.call_preserving(&stubs::BOX, &[number, word]),
                    |lowering| {
                        // The tag goes in at the bottom and is rotated to the top, which needs no wide constant.
                        let tagged = lowering
                            .builder
                            .ins()
                            .bor_imm_s(shifted, (layout::INTEGER_TAG >> layout::TAG_SHIFT) as i64);
                        lowering.builder.ins().rotr_imm_s(tagged, TAG_BITS)
                    },
                )
            }
            Boxing::Heap => {
                let cell = self.allocate(layout::BOX_SIZE, number, &stubs::BOX, &[number, word]);
                self.store(word, cell, layout::BOX_VALUE);
                cell
            }
        }
    }

    pub(super) fn unbox(&mut self, class: ClassId, word: clif::Value, ty: Type) -> clif::Value {
        let content = match Boxing::of(&self.context.program.classes, class) {
            Boxing::Reference => word,
            Boxing::Float => self.builder.ins().iadd_imm_s(word, -(layout::FLOAT_OFFSET as i64)),
            Boxing::Immediate => self.builder.ins().band_imm_s(word, layout::PAYLOAD_MASK as i64),
            Boxing::Heap => self.load(Type::Integer, word, layout::BOX_VALUE),
            Boxing::Integer => {
                let is_wide = self.has_tag(word, 0, layout::TAG_SHIFT);
                self.either(
                    is_wide,
                    |lowering| lowering.load(Type::Integer, word, layout::BOX_VALUE),
                    |lowering| {
                        let shifted = lowering.builder.ins().ishl_imm_s(word, TAG_BITS);
                        lowering.builder.ins().sshr_imm_s(shifted, TAG_BITS)
                    },
                )
            }
        };
        self.typed(content, ty)
    }

    pub(super) fn is_heap(&mut self, word: clif::Value) -> clif::Value {
        let below = self.builder.ins().iadd_imm_s(word, -1);
        self.builder.ins().icmp_imm_s(IntCC::UnsignedLessThan, below, layout::HEAP_LIMIT as i64 - 1)
    }

    /// Whether `word` and `tag` agree above their lowest `shift` bits.
    fn has_tag(&mut self, word: clif::Value, tag: u64, shift: u32) -> clif::Value {
        let top = self.builder.ins().ushr_imm_s(word, i64::from(shift));
        self.builder.ins().icmp_imm_s(IntCC::Equal, top, (tag >> shift) as i64)
    }

    /// Whether the word is a box of the class. None for a class whose boxes may be on the heap.
    fn has_tag_of(&mut self, class: ClassId, word: clif::Value) -> Option<clif::Value> {
        Some(match Boxing::of(&self.context.program.classes, class) {
            _ if class == ClassId::NIL => self.builder.ins().icmp_imm_s(IntCC::Equal, word, 0),
            Boxing::Float => {
                self.builder.ins().icmp_imm_s(IntCC::UnsignedGreaterThanOrEqual, word, layout::FLOAT_OFFSET as i64)
            }
            Boxing::Immediate => self.has_tag(word, layout::immediate(class), layout::PAYLOAD_BITS),
            Boxing::Integer | Boxing::Heap | Boxing::Reference => return None,
        })
    }

    pub(super) fn is_box(&mut self, class: ClassId, reference: Value) -> clif::Value {
        let word = self.value(reference);
        self.has_tag_of(class, word).unwrap_or_else(|| {
            let join = self.following_block();
            let [no, yes] = [0, 1].map(|answer| [self.builder.ins().iconst(I8, answer).into()]);
            self.branch_on_box(class, reference, (join, &yes), (join, &no));
            let answer = self.builder.append_block_param(join, I8);
            self.builder.switch_to_block(join);
            answer
        })
    }

    /// Ends the current block with a branch on whether the reference is a box of the class.
    pub(super) fn branch_on_box(&mut self, class: ClassId, reference: Value, yes: Destination, no: Destination) {
        let word = self.value(reference);
        let matches = self.has_tag_of(class, word).unwrap_or_else(|| {
            if class == ClassId::INTEGER {
                let (is_small, other) = (self.has_tag(word, layout::INTEGER_TAG, layout::TAG_SHIFT), self.cold_block());
                self.builder.ins().brif(is_small, yes.0, yes.1, other, &[]);
                self.builder.switch_to_block(other);
            }
            let (is_heap, on_heap) = (self.is_heap(word), self.following_block());
            self.builder.ins().brif(is_heap, on_heap, &[], no.0, no.1);
            self.builder.switch_to_block(on_heap);
            let found = self.class_of(word);
            self.builder.ins().icmp_imm_s(IntCC::Equal, found, i64::from(class.0))
        });
        self.builder.ins().brif(matches, yes.0, yes.1, no.0, no.1);
    }
}
