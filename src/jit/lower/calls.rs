//! Function entry, and calls to the script's functions, to natives and to the host.

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_entity::EntityRef;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use smallvec::SmallVec;
use vidi_runtime::Scratch;
use vidi_runtime::layout::RUNTIME_SCRATCH;
use vidi_runtime::native::Native;

use super::{Lowering, TRUSTED};
use crate::execution::SourceKind;
use crate::ir::{Callee, FunctionId, Graph, HostId, Selector, Type, Value};
use crate::jit::bridge::{self, Cause, REGISTER_ARGUMENTS};
use crate::jit::slots::Slot;

// The offsets of the scratch words in the runtime.
pub const OPERANDS: usize = RUNTIME_SCRATCH + offset_of!(Scratch, operands);
const OUTCOME: usize = RUNTIME_SCRATCH + offset_of!(Scratch, outcome);
const SLOT: usize = RUNTIME_SCRATCH + offset_of!(Scratch, slot);
const FURTHER_ARGUMENTS: usize = RUNTIME_SCRATCH + offset_of!(Scratch, further_arguments);

type Words = SmallVec<[clif::Value; 8]>;

/// A result and a status.
type Outcome = (clif::Value, clif::Value);

/// For a function of the script with so many parameters.
pub fn function_signature(isa: &dyn TargetIsa, parameters: usize) -> clif::Signature {
    signature(isa.default_call_conv(), 1 + parameters.min(REGISTER_ARGUMENTS), 2)
}

fn signature(call_conv: CallConv, words: usize, results: usize) -> clif::Signature {
    clif::Signature { params: vec![AbiParam::new(I64); words], returns: vec![AbiParam::new(I64); results], call_conv }
}

/// Emits the function through which slow paths call a native: an ordinary call that rejoined a hot loop would make
/// the whole loop keep its values on the stack. The native's address and two arguments are in the scratch words.
pub fn preserving_call(out: &mut clif::Function, buffers: &mut FunctionBuilderContext, isa: &dyn TargetIsa) {
    out.signature = signature(CallConv::PreserveAll, 1, 0);
    let mut builder = FunctionBuilder::new(out, buffers);
    let runtime = begin(&mut builder);
    let [native, a, b] = [0, 8, 16].map(|offset| builder.ins().load(I64, TRUSTED, runtime, OPERANDS as i32 + offset));
    let callee = builder.import_signature(signature(isa.default_call_conv(), 3, 2));
    let call = builder.ins().call_indirect(callee, native, &[runtime, a, b]);
    for (offset, word) in [0, 8].into_iter().zip(builder.inst_results(call).to_vec()) {
        builder.ins().store(TRUSTED, word, runtime, OUTCOME as i32 + offset);
    }
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
}

/// Starts the first block of a function, and gives its first parameter, the runtime.
pub fn begin(builder: &mut FunctionBuilder) -> clif::Value {
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.block_params(block)[0]
}

impl Lowering<'_, '_> {
    pub(super) fn enter(&mut self, graph: &Graph) {
        let block = self.builder.current_block().expect("the first block has been begun");
        let mut arguments = Vec::new();
        for (index, &parameter) in self.function.parameters().iter().enumerate() {
            let word = match index.checked_sub(REGISTER_ARGUMENTS) {
                None => self.builder.block_params(block)[1 + index],
                Some(further) => {
                    let buffer = self.further_arguments();
                    self.builder.ins().load(I64, TRUSTED, buffer, 8 * further as i32)
                }
            };
            arguments.push(self.typed(word, self.function.values[parameter]).into());
        }
        for (local, &ty) in self.function.locals.iter() {
            let zero = self.integer(0);
            let zero = self.typed(zero, ty);
            self.builder.def_var(self.locals[local.index()], zero);
        }
        self.check_entry(graph);
        let entry = self.target(self.function.entry);
        self.builder.ins().jump(entry, &arguments);
    }

    fn further_arguments(&mut self) -> clif::Value {
        self.load(Type::Address, self.runtime, FURTHER_ARGUMENTS)
    }

    pub(super) fn call(&mut self, callee: Callee, operands: &[Value], ty: Option<Type>) -> Option<clif::Value> {
        let values: Words = operands.iter().map(|&operand| self.value(operand)).collect();
        let words: Words = values.into_iter().map(|value| self.word(value)).collect();
        let slots = self.around.slots;
        let ((result, status), can_fail) = match callee {
            Callee::Direct(function) => self.call_direct(function, &words),
            Callee::Method(selector) => {
                let slot = self.method_slot(selector, words[0]);
                (self.call_slot(slot, &words[1..]), true)
            }
            Callee::Indirect => {
                let slot = self.slot_in(slots.functions.as_ptr().expose_provenance(), words[0]);
                (self.call_slot(slot, &words[1..]), true)
            }
            Callee::Native(native) if let Some(text) = self.call_with_shortcut(native, &words) => return Some(text),
            Callee::Native(native) if native.is_rare => {
                let result = self.call_preserving(native, &words);
                return ty.map(|ty| self.typed(result, ty));
            }
            Callee::Native(native) => (self.call_native(native, &words), native.can_fail),
            Callee::Host(host) => (self.call_host(host, &words), true),
        };
        if can_fail {
            self.fail_if(status, Cause::Call);
        }
        ty.map(|ty| self.typed(result, ty))
    }

    /// Also says whether the call can fail.
    fn call_direct(&mut self, function: FunctionId, words: &[clif::Value]) -> (Outcome, bool) {
        if function == self.source.function && self.source.kind == SourceKind::Function {
            let arguments = self.pass(words);
            let call = self.builder.ins().call(self.around.itself, &arguments);
            return (self.outcome(call), true);
        }
        if let Some(finished) = self.around.slots.finished(function) {
            let (arguments, code) = (self.pass(words), self.integer(finished.code.0));
            return (self.call_address(code, &arguments), finished.can_fail);
        }
        let slot = self.address_of(self.around.slots.of(function));
        (self.call_slot(slot, words), true)
    }

    fn method_slot(&mut self, selector: Selector, class: clif::Value) -> clif::Value {
        if let Some(table) = self.around.slots.method_table(self.context, selector) {
            return self.slot_in(table, class);
        }
        let (slots, selector) = (self.address_of(self.around.slots), self.integer(selector.index()));
        let (slot, status) = self.call_rust(bridge::find_method as *const (), &[slots, selector, class]);
        self.fail_if(status, Cause::Call);
        slot
    }

    fn slot_in(&mut self, table: usize, index: clif::Value) -> clif::Value {
        let offset = self.builder.ins().imul_imm_s(index, size_of::<Slot>() as i64);
        self.builder.ins().iadd_imm_s(offset, table as i64)
    }

    /// The slot may lead to the stub, which learns from the scratch words which function is meant.
    fn call_slot(&mut self, slot: clif::Value, words: &[clif::Value]) -> Outcome {
        let arguments = self.pass(words);
        self.store(slot, self.runtime, SLOT);
        let code = self.builder.ins().atomic_load(I64, TRUSTED, slot);
        self.call_address(code, &arguments)
    }

    /// Stores the arguments that registers cannot take, and returns what goes in registers.
    fn pass(&mut self, words: &[clif::Value]) -> Words {
        for (index, &word) in words.iter().skip(REGISTER_ARGUMENTS).enumerate() {
            let buffer = self.further_arguments();
            self.builder.ins().store(TRUSTED, word, buffer, 8 * index as i32);
        }
        std::iter::once(self.runtime).chain(words.iter().copied().take(REGISTER_ARGUMENTS)).collect()
    }

    pub(super) fn call_native(&mut self, native: &Native, words: &[clif::Value]) -> Outcome {
        self.call_rust(native.entry.address() as *const (), words)
    }

    fn call_host(&mut self, host: HostId, words: &[clif::Value]) -> Outcome {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * words.len() as u32, 3);
        let slot = self.builder.create_sized_stack_slot(data);
        let arguments = self.builder.ins().stack_addr(I64, slot, 0);
        for (index, &word) in words.iter().enumerate() {
            self.builder.ins().store(TRUSTED, word, arguments, 8 * index as i32);
        }
        let (host, count) = (self.integer(host.index()), self.integer(words.len()));
        self.call_rust(bridge::call_host as *const (), &[host, arguments, count])
    }

    /// For a slow path that rejoins: calls a native of at most two arguments without disturbing any register.
    pub(super) fn call_preserving(&mut self, native: &Native, words: &[clif::Value]) -> clif::Value {
        let address = self.integer(native.entry.address());
        for (index, &word) in std::iter::once(&address).chain(words).enumerate() {
            self.store(word, self.runtime, OPERANDS + 8 * index);
        }
        let callee = self.builder.import_signature(signature(CallConv::PreserveAll, 1, 0));
        let code = self.integer(self.around.preserving_call);
        self.leave_mark();
        self.builder.ins().call_indirect(callee, code, &[self.runtime]);
        if native.can_fail {
            let status = self.load(Type::Integer, self.runtime, OUTCOME + 8);
            self.fail_if(status, Cause::Call);
        }
        self.load(Type::Integer, self.runtime, OUTCOME)
    }

    /// Calls a function in the C convention, which takes the runtime and then the words, and returns an outcome.
    pub(super) fn call_rust(&mut self, function: *const (), words: &[clif::Value]) -> Outcome {
        let arguments: Words = std::iter::once(self.runtime).chain(words.iter().copied()).collect();
        let code = self.address_of(function);
        self.call_address(code, &arguments)
    }

    fn call_address(&mut self, code: clif::Value, words: &[clif::Value]) -> Outcome {
        let import = || self.builder.import_signature(signature(self.around.isa.default_call_conv(), words.len(), 2));
        let callee = *self.signatures.entry(words.len()).or_insert_with(import);
        self.leave_mark();
        let call = self.builder.ins().call_indirect(callee, code, words);
        self.outcome(call)
    }

    fn outcome(&self, call: clif::Inst) -> Outcome {
        let results = self.builder.inst_results(call);
        (results[0], results[1])
    }
}
