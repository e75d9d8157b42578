//! Specialises a versioned loop for texts with one byte for each character.
//!
//! ```text
//! v1 = text_at t, i     =>   guard not (text_is_wide t); v0 = text_start t       before the loop
//!                            v1 = get_element U8 v0, i                           in the loop
//! ```
//!
//! `text_at` tests the width of the text each time. An invariant text keeps its width and its address, so one guard is
//! enough. The offset keeps the proof that it had.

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
