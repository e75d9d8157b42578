//! The ways out of compiled code when something fails.
//!
//! A check is a comparison and a branch to cold code that never comes back, so it costs the hot path no registers.
//! The cold code names its exit by a number, and all exits with one handler share the call that raises.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlotData, StackSlotKind};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use vidi_runtime::layout;

use super::calls::OPERANDS;
use super::{Lowering, TRUSTED};
use crate::execution::FailureSite;
use crate::ir::{Block, Graph, Op, Site, Type};
use crate::jit::bridge::{self, Cause, Exit};

/// The bytes that are added to the frame of a function that calls others. With the smallest frames, endless recursion
/// could pile up sixteen million calls, each of which has to be unwound. More padding would lower the depth that real
/// programs reach.
const FRAME_PADDING: u32 = 64;

#[derive(Default)]
pub struct Failures {
    /// The site and the handler of the instruction that is being lowered.
    pub site: Site,
    pub handler: Option<Block>,
    exits: Vec<Exit>,
    /// The block that raises, for each handler.
    raisers: IndexMap<Option<Block>, clif::Block, FxBuildHasher>,
}

impl Failures {
    fn add_exit(&mut self, cause: Cause) -> usize {
        self.exits.push(Exit { failure: FailureSite::new(self.site), cause });
        self.exits.len() - 1
    }
}

impl Lowering<'_, '_> {
    pub(super) fn cold_block(&mut self) -> clif::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    /// A block that is as cold as the current one.
    pub(super) fn following_block(&mut self) -> clif::Block {
        let is_cold = self.builder.current_block().is_some_and(|block| self.builder.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.builder.create_block() }
    }

    /// Goes on in a cold block that runs if `condition` is not zero. Returns the block that runs otherwise.
    pub(super) fn leave_if(&mut self, condition: clif::Value) -> clif::Block {
        let (next, cold) = (self.following_block(), self.cold_block());
        self.builder.ins().brif(condition, cold, &[], next, &[]);
        self.builder.switch_to_block(cold);
        next
    }

    /// Ends the current block with a jump to the code that raises, under a new exit.
    fn fail(&mut self, cause: Cause, operands: &[clif::Value]) {
        for (index, &operand) in operands.iter().enumerate() {
            self.store(operand, self.runtime, OPERANDS + 8 * index);
        }
        let raiser = self.failures.raisers.get(&self.failures.handler).copied().unwrap_or_else(|| {
            let raiser = self.cold_block();
            self.builder.append_block_param(raiser, I64);
            self.failures.raisers.insert(self.failures.handler, raiser);
            raiser
        });
        let exit = self.failures.add_exit(cause);
        let exit = self.integer(exit);
        self.builder.ins().jump(raiser, &[exit.into()]);
    }

    pub(super) fn fail_if(&mut self, condition: clif::Value, cause: Cause) {
        let next = self.leave_if(condition);
        self.fail(cause, &[]);
        self.builder.switch_to_block(next);
    }

    /// Ends the current block by raising the exception of a failed check.
    pub(super) fn raise(&mut self, check: Op, operands: &[clif::Value]) {
        self.fail(Cause::Check(check), operands);
    }

    pub(super) fn raise_if(&mut self, condition: clif::Value, check: Op, operands: &[clif::Value]) {
        let next = self.leave_if(condition);
        self.raise(check, operands);
        self.builder.switch_to_block(next);
    }

    pub(super) fn check_nil(&mut self, reference: clif::Value) {
        let is_nil = self.builder.ins().icmp_imm_s(IntCC::Equal, reference, 0);
        self.raise_if(is_nil, Op::CheckNil, &[]);
    }

    pub(super) fn check_index(&mut self, [offset, length, first]: [clif::Value; 3]) {
        let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, offset, length);
        self.raise_if(is_outside, Op::CheckIndex, &[offset, length, first]);
    }

    /// Tests for a full stack and for an interrupt. A function that calls no other of the program's is spared that: it
    /// cannot recurse, and its frame fits in the stack that is kept spare.
    pub(super) fn check_entry(&mut self, graph: &Graph) {
        let mut instructions = self.function.instructions_in(graph.order());
        if !instructions.any(|call| matches!(call.op, Op::Call(callee) if callee.is_in_program())) {
            return;
        }
        self.builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, FRAME_PADDING, 3));
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let limit = self.load(Type::Address, self.runtime, layout::RUNTIME_STACK_LIMIT);
        let is_exhausted = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        self.fail_if(is_exhausted, Cause::Entry);
        if self.context.settings.is_interruptible {
            let is_requested = self.stop_request();
            self.fail_if(is_requested, Cause::Entry);
        }
    }

    pub(super) fn poll(&mut self) {
        let is_requested = self.stop_request();
        self.fail_if(is_requested, Cause::Interrupt);
    }

    /// Loads the interrupt flag. The load is atomic, because Cranelift would reuse the result of an earlier plain one.
    fn stop_request(&mut self) -> clif::Value {
        let flag = self.load(Type::Address, self.runtime, layout::RUNTIME_INTERRUPT);
        self.builder.ins().atomic_load(I8, TRUSTED, flag)
    }

    pub(super) fn catch(&mut self) -> clif::Value {
        let call = self.builder.ins().get_frame_pointer(I64);
        // Its exit is never taken: the number only has to be one that no other handler has.
        let handler = self.failures.add_exit(Cause::Call);
        let handler = self.integer(handler);
        let (exception, is_stop) = self.call_rust(bridge::catch as *const (), &[call, handler]);
        let next = self.leave_if(is_stop);
        self.builder.ins().return_(&[exception, is_stop]);
        self.builder.switch_to_block(next);
        exception
    }

    pub(super) fn reraise(&mut self, exception: clif::Value) {
        self.fail(Cause::Reraise, &[exception]);
        let unreachable = self.cold_block();
        self.builder.switch_to_block(unreachable);
    }

    pub(super) fn finish_failures(&mut self) -> Vec<Exit> {
        for (handler, raiser) in std::mem::take(&mut self.failures.raisers) {
            self.builder.switch_to_block(raiser);
            let (exits, exit) = (self.address_of(self.around.exits), self.builder.block_params(raiser)[0]);
            let (nothing, failed) = self.call_rust(bridge::fail as *const (), &[exits, exit]);
            match handler.map(|handler| self.target(handler)) {
                Some(handler) => self.builder.ins().jump(handler, &[]),
                None => self.builder.ins().return_(&[nothing, failed]),
            };
        }
        std::mem::take(&mut self.failures.exits)
    }
}
