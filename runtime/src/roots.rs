//! The precise roots, which stay alive without being on the stack: globals and the values that the host holds.

use crate::class::{ClassId, Shape, Storage};
use crate::{Raised, Runtime, Value};

/// Keeps a value alive until [`Runtime::release`].
#[derive(Debug, PartialEq, Eq)]
pub struct Handle(usize);

#[derive(Default)]
pub(crate) struct Roots {
    globals: Vec<u64>,
    /// The address of the first global, for compiled code.
    pub globals_address: usize,
    reference_globals: Vec<usize>,
    held: Vec<Value>,
    free_handles: Vec<usize>,
    /// The texts of one Latin-1 character by its code, each nil until it is needed.
    pub characters: Vec<Value>,
    pub empty_text: Value,
}

impl Roots {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        // SAFETY: these globals hold references, and keep them alive.
        let globals = self.reference_globals.iter().map(|&index| unsafe { Value::from_bits(self.globals[index]) });
        let others = self.held.iter().chain(&self.characters).chain([&self.empty_text]).copied();
        globals.chain(others)
    }
}

impl Runtime {
    /// Adds the next global, and gives its index. Compiled code trusts a global's class, and a host may call it before the
    /// top level has run, so the value suits the class from the start.
    pub fn add_global(&mut self, class: ClassId) -> Result<usize, Raised> {
        let initial = match self.classes()[class].shape {
            Shape::Text => self.empty_text()?.bits(),
            Shape::Integer { min, max } if !(min..=max).contains(&0) => min as u64,
            Shape::Type => ClassId::NIL.0.into(),
            _ => 0,
        };
        let index = self.roots.globals.len();
        if self.classes()[class].shape.storage() == Storage::Reference {
            self.roots.reference_globals.push(index);
        }
        self.roots.globals.push(initial);
        self.roots.globals_address = self.roots.globals.as_mut_ptr().expose_provenance();
        Ok(index)
    }

    pub fn global_count(&self) -> usize {
        self.roots.globals.len()
    }

    #[inline]
    pub fn global(&self, index: usize) -> u64 {
        self.roots.globals[index]
    }

    /// # Safety
    /// The word must suit the global's class.
    #[inline]
    pub unsafe fn set_global(&mut self, index: usize, word: u64) {
        self.roots.globals[index] = word;
    }

    pub fn hold(&mut self, value: Value) -> Handle {
        let index = self.roots.free_handles.pop().unwrap_or_else(|| {
            self.roots.held.push(Value::NIL);
            self.roots.held.len() - 1
        });
        self.roots.held[index] = value;
        Handle(index)
    }

    pub fn release(&mut self, handle: Handle) -> Value {
        self.roots.free_handles.push(handle.0);
        std::mem::take(&mut self.roots.held[handle.0])
    }
}
