//! The tables that compiled code calls through.
//!
//! A slot starts at the stub that compiles its function, and the stub then patches it. Since code is never patched,
//! a caller can be compiled before its callee.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::Jit;
use super::bridge::{REGISTER_ARGUMENTS, stub};
use crate::execution::Context;
use crate::ir::{ClassId, FunctionId, Program, Selector};

/// All method tables together may have this many slots for each class and function of the program. A table has a slot
/// for each class between the first and the last that has the method, so without a limit they could grow quadratically.
/// This weighs their memory against the hash lookup that a method without a table needs.
const TABLE_ALLOWANCE: usize = 64;

/// Calls have room for at least this many arguments, for the inputs of an outlined loop. A loop with more is
/// interpreted, since allocating registers for so many values would take longer than it saves.
const LEAST_ARGUMENT_CAPACITY: usize = 256;

#[repr(C)]
pub struct Slot {
    /// First, so that the address of a slot is that of its code pointer.
    pub code: Cell<usize>,
    pub jit: *const Jit,
    pub function: FunctionId,
    /// Set once the function is compiled, if nothing in it can fail.
    pub never_fails: Cell<bool>,
}

impl Slot {
    fn new(jit: &Jit, function: FunctionId) -> Self {
        Self { code: Cell::new(stub as *const () as usize), jit, function, never_fails: Cell::new(false) }
    }
}

pub struct Slots {
    /// The slot of each function.
    pub functions: Box<[Slot]>,
    /// Carries the arguments of a call that do not fit in registers. The callee takes them before anything else.
    pub further_arguments: Box<[Cell<u64>]>,
    tables: RefCell<FxHashMap<Selector, Option<Table>>>,
    allowance: Cell<usize>,
}

struct Table {
    first_class: u32,
    slots: Box<[Slot]>,
}

impl Slots {
    pub fn new(jit: &Jit, program: &Program) -> Self {
        let built = program.functions.iter().filter(|function| !function.blocks.is_empty());
        let most = built.map(|function| function.parameters().len()).fold(LEAST_ARGUMENT_CAPACITY, usize::max);
        Self {
            functions: program.function_ids().map(|function| Slot::new(jit, function)).collect(),
            further_arguments: vec![Cell::new(0); most - REGISTER_ARGUMENTS].into(),
            tables: RefCell::default(),
            allowance: Cell::new(TABLE_ALLOWANCE * (program.functions.len() + program.classes.iter().len())),
        }
    }

    pub fn of(&self, function: FunctionId) -> &Slot {
        &self.functions[function.0 as usize]
    }

    /// The address that the slot of class 0 would have in the selector's table. None if it has no table.
    pub fn method_table(&self, jit: &Jit, context: &Context, selector: Selector) -> Option<usize> {
        let mut tables = self.tables.borrow_mut();
        let table = tables.entry(selector).or_insert_with(|| self.build_table(jit, context, selector)).as_ref()?;
        Some(table.slots.as_ptr().expose_provenance().wrapping_sub(table.first_class as usize * size_of::<Slot>()))
    }

    fn build_table(&self, jit: &Jit, context: &Context, selector: Selector) -> Option<Table> {
        let (program, hierarchy) = (&context.program, context.hierarchy());
        let targets = &program.selectors[selector].targets;
        let subtrees = targets.iter().map(|&(class, _)| hierarchy.subtree(class).numbers().into_inner());
        let (first, last) = subtrees.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        self.allowance.set(self.allowance.get().checked_sub((last - first + 1) as usize)?);
        // The slots of classes without the method are never called, so any function will do for them.
        let method = |class| hierarchy.method(program, selector, ClassId(class)).unwrap_or(targets[0].1);
        Some(Table { first_class: first, slots: (first..=last).map(|class| Slot::new(jit, method(class))).collect() })
    }
}
