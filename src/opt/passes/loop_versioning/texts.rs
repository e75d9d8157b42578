//! Reads the characters of an invariant text as plain bytes, once a guard has seen that none is wider.

use super::{Plan, Position};
use crate::ir::{Instruction, Op, Storage, Type};

impl Plan<'_> {
    pub(super) fn read_as_bytes(&mut self, place: Position, read: &Instruction) -> Option<()> {
        let (Op::TextAt, &[text, offset]) = (read.op, &read.arguments[..]) else { return None };
        self.can_prove(text).then(|| self.prove(text))??;
        let is_wide = self.guards.emitter.value(Op::TextIsWide, &[text], Type::Boolean);
        self.guards.require(is_wide, false);
        let start = self.guards.emitter.value(Op::TextStart, &[text], Type::Address);
        let load = Instruction::new(Op::GetElement(Storage::U8), &[start, offset], read.result, read.site);
        self.replaced.push((place, load));
        self.gain += 1;
        Some(())
    }
}
