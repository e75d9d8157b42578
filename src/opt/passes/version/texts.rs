//! Reads the characters of an invariant text as plain bytes, once a guard has seen that none is wider.

use super::Plan;
use crate::ir::{Block, Instruction, Op, Storage, Type};

impl Plan<'_> {
    pub(super) fn read_as_bytes(&mut self, place: (Block, usize), read: &Instruction) -> Option<()> {
        let (Op::TextAt, &[text, offset]) = (read.op, &read.arguments[..]) else { return None };
        (self.is_invariant(text) && self.is_uninspected(text)).then_some(())?;
        self.guards.not_zero(text, Type::Reference);
        let is_wide = self.guards.emitter.value(Op::TextIsWide, &[text], Type::Boolean);
        self.guards.require(is_wide, false);
        let start = self.guards.emitter.value(Op::TextStart, &[text], Type::Address);
        let load = Instruction::new(Op::GetElement(Storage::U8), &[start, offset], read.result, read.site);
        self.replaced.push((place, load));
        self.gain += 1;
        Some(())
    }
}
