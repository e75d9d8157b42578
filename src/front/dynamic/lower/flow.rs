//! Labels and join points. A block is made only when something jumps to it, so unreachable code is never lowered.

use super::Body;
use super::operands::Operand;
use crate::front::dynamic::facts::Kind;
use crate::ir::{Block, Terminator, Value};

/// A place to jump to.
pub struct Label {
    handler: Option<Block>,
    block: Option<Block>,
}

/// A join point with a value. The value's kind is known only when every branch has arrived, so each branch waits in a
/// block of its own, where its value can still be boxed.
pub struct Merge {
    handler: Option<Block>,
    arrivals: Vec<(Block, Operand)>,
}

impl Body<'_, '_> {
    /// Ends a path that cannot continue.
    pub(super) fn stop<T>(&mut self) -> Option<T> {
        self.builder.terminate(Terminator::Unreachable);
        None
    }

    pub(super) fn label(&self) -> Label {
        Label { handler: self.builder.handler, block: None }
    }

    fn block_under(&mut self, handler: Option<Block>) -> Block {
        let own = std::mem::replace(&mut self.builder.handler, handler);
        let block = self.builder.block();
        self.builder.handler = own;
        block
    }

    pub(super) fn block_of(&mut self, label: &mut Label) -> Block {
        *label.block.get_or_insert_with(|| self.block_under(label.handler))
    }

    pub(super) fn jump(&mut self, label: &mut Label) {
        if self.builder.is_open() {
            let block = self.block_of(label);
            self.builder.jump(block, &[]);
        }
    }

    pub(super) fn fork(&mut self, condition: Operand, yes: &mut Label, no: &mut Label) {
        match condition.constant {
            Some(holds) => self.jump(if holds { yes } else { no }),
            None => {
                let (yes, no) = (self.block_of(yes), self.block_of(no));
                self.builder.branch(condition.value, yes, no);
            }
        }
    }

    /// Goes on if the condition holds, else to `otherwise`.
    pub(super) fn guard(&mut self, condition: Value, otherwise: &mut Label) {
        let (yes, no) = (self.builder.block(), self.block_of(otherwise));
        self.builder.branch(condition, yes, no);
        self.builder.switch_to(yes);
    }

    /// Continues at a label, if anything jumps to it.
    pub(super) fn enter(&mut self, label: Label) -> Option<()> {
        self.builder.switch_to(label.block?);
        Some(())
    }

    pub(super) fn merge(&self) -> Merge {
        Merge { handler: self.builder.handler, arrivals: Vec::new() }
    }

    pub(super) fn arrive(&mut self, merge: &mut Merge, operand: Option<Operand>) {
        if let Some(operand) = operand {
            let block = self.builder.block();
            self.builder.jump(block, &[]);
            merge.arrivals.push((block, operand));
        }
    }

    /// Continues where the branches meet, with the value of whichever ran.
    pub(super) fn merged(&mut self, merge: Merge) -> Option<Operand> {
        if let [(block, operand)] = merge.arrivals[..] {
            self.builder.switch_to(block);
            return Some(operand);
        }
        let kind = merge.arrivals.iter().map(|(_, operand)| operand.kind).reduce(Kind::join)?;
        let meeting = self.block_under(merge.handler);
        for (block, operand) in merge.arrivals {
            self.builder.switch_to(block);
            let value = self.widen(operand, kind).value;
            self.builder.jump(meeting, &[value]);
        }
        self.builder.switch_to(meeting);
        Some(Operand::new(self.builder.block_parameter(meeting, kind.ty()), kind))
    }

    /// Emits a fast path and a general one. `fast` jumps to the label that it is given wherever it does not apply, and
    /// `general` is lowered only if it can do so.
    pub(super) fn either(
        &mut self,
        fast: impl FnOnce(&mut Self, &mut Label) -> Option<Operand>,
        general: impl FnOnce(&mut Self) -> Option<Operand>,
    ) -> Option<Operand> {
        let (mut merge, mut otherwise) = (self.merge(), self.label());
        let result = fast(self, &mut otherwise);
        if otherwise.block.is_none() {
            return result;
        }
        self.arrive(&mut merge, result);
        let result = self.enter(otherwise).and_then(|()| general(self));
        self.arrive(&mut merge, result);
        self.merged(merge)
    }
}
