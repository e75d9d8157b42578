//! Function entry, and calls to the script's functions, to natives and to the host.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, AbiParam, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_entity::EntityRef;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use smallvec::SmallVec;
use vidi_runtime::Runtime;
use vidi_runtime::native::Native;

use super::{Lowering, TRUSTED};
use crate::ir::{Callee, FunctionId, Graph, HostId, Selector, Type, Value};
use crate::jit::Jit;
use crate::jit::bridge::{self, Cause, REGISTER_ARGUMENTS};
use crate::jit::slots::Slot;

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
pub fn preserving_call(
    out: &mut clif::Function,
    buffers: &mut FunctionBuilderContext,
    isa: &dyn TargetIsa,
    jit: &Jit,
    runtime: &mut Runtime,
) {
    out.signature = signature(CallConv::PreserveAll, 0, 0);
    let mut builder = FunctionBuilder::new(out, buffers);
    let block = builder.create_block();
    builder.switch_to_block(block);
    let addresses = [
        std::ptr::from_mut(runtime).expose_provenance(),
        jit.scratch.operands.as_ptr().expose_provenance(),
        jit.scratch.outcome.as_ptr().expose_provenance(),
    ];
    let [runtime, operands, outcome] = addresses.map(|address| builder.ins().iconst(I64, address as i64));
    let [native, a, b] = [0, 8, 16].map(|offset| builder.ins().load(I64, TRUSTED, operands, offset));
    let callee = builder.import_signature(signature(isa.default_call_conv(), 3, 2));
    let call = builder.ins().call_indirect(callee, native, &[runtime, a, b]);
    for (offset, word) in [0, 8].into_iter().zip(builder.inst_results(call).to_vec()) {
        builder.ins().store(TRUSTED, word, outcome, offset);
    }
    builder.ins().return_(&[]);
    builder.seal_all_blocks();
    builder.finalize(isa.frontend_config());
}

impl Lowering<'_, '_> {
    pub(super) fn enter(&mut self, graph: &Graph) {
        let block = self.builder.create_block();
        self.builder.append_block_params_for_function_params(block);
        self.builder.switch_to_block(block);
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
        self.address_of(self.around.jit.slots(self.context).further_arguments.as_ptr())
    }

    pub(super) fn call(&mut self, callee: Callee, operands: &[Value], ty: Option<Type>) -> Option<clif::Value> {
        let values: Words = operands.iter().map(|&operand| self.value(operand)).collect();
        let words: Words = values.into_iter().map(|value| self.word(value)).collect();
        let slots = self.around.jit.slots(self.context);
        let ((result, status), can_fail) = match callee {
            Callee::Direct(function) => (self.call_direct(function, &words), !slots.of(function).never_fails.get()),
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

    fn call_direct(&mut self, function: FunctionId, words: &[clif::Value]) -> Outcome {
        if function == self.source.function && !self.source.is_loop {
            let unused = self.integer(0);
            let arguments = self.pass(unused, words);
            let call = self.builder.ins().call(self.around.itself, &arguments);
            return self.outcome(call);
        }
        let slot = self.address_of(self.around.jit.slots(self.context).of(function));
        self.call_slot(slot, words)
    }

    fn method_slot(&mut self, selector: Selector, class: clif::Value) -> clif::Value {
        let jit = self.around.jit;
        if let Some(table) = jit.slots(self.context).method_table(jit, self.context, selector) {
            return self.slot_in(table, class);
        }
        let (jit, selector) = (self.address_of(jit), self.integer(selector.index()));
        let (slot, status) = self.call_rust(bridge::find_method as *const (), &[jit, selector, class]);
        self.fail_if(status, Cause::Call);
        slot
    }

    fn slot_in(&mut self, table: usize, index: clif::Value) -> clif::Value {
        let offset = self.builder.ins().imul_imm_s(index, size_of::<Slot>() as i64);
        self.builder.ins().iadd_imm_s(offset, table as i64)
    }

    fn call_slot(&mut self, slot: clif::Value, words: &[clif::Value]) -> Outcome {
        let arguments = self.pass(slot, words);
        let code = self.builder.ins().load(I64, TRUSTED, slot, 0);
        self.call_address(code, &arguments)
    }

    /// Stores the arguments that registers cannot take, and returns what goes in registers.
    fn pass(&mut self, slot: clif::Value, words: &[clif::Value]) -> Words {
        for (index, &word) in words.iter().skip(REGISTER_ARGUMENTS).enumerate() {
            let buffer = self.further_arguments();
            self.builder.ins().store(TRUSTED, word, buffer, 8 * index as i32);
        }
        std::iter::once(slot).chain(words.iter().copied().take(REGISTER_ARGUMENTS)).collect()
    }

    pub(super) fn call_native(&mut self, native: &Native, words: &[clif::Value]) -> Outcome {
        let arguments: Words = std::iter::once(self.runtime_address()).chain(words.iter().copied()).collect();
        self.call_rust(native.entry.address() as *const (), &arguments)
    }

    fn call_host(&mut self, host: HostId, words: &[clif::Value]) -> Outcome {
        let data = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * words.len() as u32, 3);
        let slot = self.builder.create_sized_stack_slot(data);
        let arguments = self.builder.ins().stack_addr(I64, slot, 0);
        for (index, &word) in words.iter().enumerate() {
            self.builder.ins().store(TRUSTED, word, arguments, 8 * index as i32);
        }
        let (jit, host, count) =
            (self.address_of(self.around.jit), self.integer(host.index()), self.integer(words.len()));
        self.call_rust(bridge::call_host as *const (), &[jit, host, arguments, count])
    }

    /// For a slow path that rejoins: calls a native of at most two arguments without disturbing any register.
    pub(super) fn call_preserving(&mut self, native: &Native, words: &[clif::Value]) -> clif::Value {
        let (scratch, can_fail) = (&self.around.jit.scratch, native.can_fail);
        let (operands, native) = (self.address_of(scratch.operands.as_ptr()), self.integer(native.entry.address()));
        for (index, &word) in std::iter::once(&native).chain(words).enumerate() {
            self.builder.ins().store(TRUSTED, word, operands, 8 * index as i32);
        }
        let callee = self.builder.import_signature(signature(CallConv::PreserveAll, 0, 0));
        let code = self.integer(self.around.preserving_call);
        self.leave_mark();
        self.builder.ins().call_indirect(callee, code, &[]);
        let outcome = self.address_of(scratch.outcome.as_ptr());
        if can_fail {
            let status = self.builder.ins().load(I64, TRUSTED, outcome, 8);
            self.fail_if(status, Cause::Call);
        }
        self.builder.ins().load(I64, TRUSTED, outcome, 0)
    }

    pub(super) fn runtime_address(&mut self) -> clif::Value {
        let runtime = std::ptr::from_mut(self.around.runtime);
        self.address_of(runtime)
    }

    /// `function` takes words and returns an outcome, in the C convention.
    pub(super) fn call_rust(&mut self, function: *const (), words: &[clif::Value]) -> Outcome {
        let code = self.address_of(function);
        self.call_address(code, words)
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
