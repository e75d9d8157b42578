//! The tables that compiled code calls through.
//!
//! A slot starts at the stub, which interprets or compiles its function, and is patched once there is machine code.
//! Since code is never patched, a caller can be compiled before its callee, and while other threads run.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::bridge::stub;
use crate::execution::{Context, MachineCode};
use crate::ir::{ClassId, FunctionId, Program, Selector};

/// Method tables may have this many slots for each class and function, together. A table has a slot for each class
/// between the first and the last that has the method, so without a limit they could grow quadratically.
const TABLE_ALLOWANCE: usize = 64;

#[repr(C)]
pub struct Slot {
    /// It comes first, so that the address of a slot is that of its code pointer.
    code: AtomicUsize,
    pub function: FunctionId,
}

impl Slot {
    fn new(function: FunctionId) -> Self {
        Self { code: AtomicUsize::new(stub as *const () as usize), function }
    }

    pub fn patch(&self, code: MachineCode) {
        self.code.store(code.0, Ordering::Release);
    }
}

/// The machine code that a function has for good. Code that is compiled later calls it without a slot.
#[derive(Clone, Copy)]
pub struct Finished {
    pub code: MachineCode,
    pub can_fail: bool,
}

pub struct Slots {
    /// The slot of each function, by its number.
    pub functions: Box<[Slot]>,
    finished: Box<[OnceLock<Finished>]>,
    tables: Mutex<MethodTables>,
}

struct MethodTables {
    by_selector: FxHashMap<Selector, Option<Table>>,
    /// How many more slots the tables may have.
    allowance: usize,
}

struct Table {
    first_class: u32,
    slots: Vec<Slot>,
}

impl Slots {
    pub fn new(program: &Program) -> Self {
        let allowance = TABLE_ALLOWANCE * (program.functions.len() + program.classes.iter().len());
        Self {
            functions: program.function_ids().map(Slot::new).collect(),
            finished: program.function_ids().map(|_| OnceLock::new()).collect(),
            tables: Mutex::new(MethodTables { by_selector: FxHashMap::default(), allowance }),
        }
    }

    pub fn of(&self, function: FunctionId) -> &Slot {
        &self.functions[function.0 as usize]
    }

    pub fn finished(&self, function: FunctionId) -> Option<Finished> {
        self.finished[function.0 as usize].get().copied()
    }

    pub fn finish(&self, function: FunctionId, finished: Finished) {
        self.of(function).patch(self.finished[function.0 as usize].get_or_init(|| finished).code);
    }

    /// The address that the slot of class 0 would have in the selector's table. None if it has no table.
    pub fn method_table(&self, context: &Context, selector: Selector) -> Option<usize> {
        let MethodTables { by_selector, allowance } = &mut *self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let table =
            by_selector.entry(selector).or_insert_with(|| build_table(context, selector, allowance)).as_ref()?;
        Some(table.slots.as_ptr().expose_provenance().wrapping_sub(table.first_class as usize * size_of::<Slot>()))
    }
}

fn build_table(context: &Context, selector: Selector, allowance: &mut usize) -> Option<Table> {
    let (program, hierarchy) = (&context.program, context.hierarchy());
    let targets = &program.selectors[selector].targets;
    let subtrees = targets.iter().map(|&(class, _)| hierarchy.subtree(class).numbers().into_inner());
    let (first, last) = subtrees.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
    *allowance = allowance.checked_sub((last - first + 1) as usize)?;
    // The slots of classes without the method are never called, so any function will do for them.
    let method = |class| hierarchy.method(program, selector, ClassId(class)).unwrap_or(targets[0].1);
    Some(Table { first_class: first, slots: (first..=last).map(|class| Slot::new(method(class))).collect() })
}
