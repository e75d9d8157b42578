//! The precise roots, which stay alive without being on the stack: globals, text constants and the values that the host
//! holds.

use std::cell::Cell;

use crate::class::{ClassId, Shape, Storage};
use crate::{Raised, Runtime, Text, Value};

const GLOBALS_PER_PAGE: usize = 256;

/// Keeps a value alive until [`Runtime::release`].
#[derive(Debug, PartialEq, Eq)]
pub struct Handle(usize);

#[derive(Default)]
pub(crate) struct Roots {
    /// The globals are kept in pages, so that adding one moves no other. Compiled code embeds their addresses.
    globals: Vec<Box<[Cell<u64>]>>,
    global_count: usize,
    reference_globals: Vec<usize>,
    texts: Vec<Text>,
    held: Vec<Value>,
    free_handles: Vec<usize>,
    /// The texts of one Latin-1 character by its code, each nil until it is needed.
    pub characters: Vec<Value>,
    pub empty_text: Value,
    /// The address and the number of the words that are scanned conservatively besides the stack.
    pub extra: (usize, usize),
}

impl Roots {
    #[inline]
    fn global(&self, index: usize) -> &Cell<u64> {
        &self.globals[index / GLOBALS_PER_PAGE][index % GLOBALS_PER_PAGE]
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        // SAFETY: these globals hold references, and keep them alive.
        let globals = self.reference_globals.iter().map(|&index| unsafe { Value::from_bits(self.global(index).get()) });
        let others = self.held.iter().chain(&self.characters).chain([&self.empty_text]).copied();
        globals.chain(self.texts.iter().map(|&text| text.into())).chain(others)
    }
}

impl Runtime {
    /// Adds the next global, as zero bits or the empty text, and gives its index.
    pub fn add_global(&mut self, class: ClassId) -> Result<usize, Raised> {
        let initial = if self.classes()[class].shape == Shape::Text { self.empty_text()?.bits() } else { 0 };
        let index = self.roots.global_count;
        if index.is_multiple_of(GLOBALS_PER_PAGE) {
            self.roots.globals.push(vec![Cell::new(0); GLOBALS_PER_PAGE].into());
        }
        if self.classes()[class].shape.storage() == Storage::Reference {
            self.roots.reference_globals.push(index);
        }
        self.roots.global_count += 1;
        self.roots.global(index).set(initial);
        Ok(index)
    }

    pub fn global_count(&self) -> usize {
        self.roots.global_count
    }

    #[inline]
    pub fn global(&self, index: usize) -> u64 {
        self.roots.global(index).get()
    }

    /// # Safety
    /// The word must suit the global's class.
    #[inline]
    pub unsafe fn set_global(&mut self, index: usize, word: u64) {
        self.roots.global(index).set(word);
    }

    /// The address of a global, which stays valid for as long as the runtime lives, even if the runtime moves.
    pub fn global_address(&self, index: usize) -> *mut u64 {
        self.roots.global(index).as_ptr()
    }

    /// Adds the next text constant. It is never collected, so code may embed its bits.
    pub fn add_text_constant(&mut self, content: &str) -> Result<Text, Raised> {
        let text = self.new_text(content)?;
        self.roots.texts.push(text);
        Ok(text)
    }

    #[cfg(test)]
    pub(crate) fn text_constants(&self) -> &[Text] {
        &self.roots.texts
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

    /// Makes `count` words from `start` conservative roots, in place of the range from the previous call. It is cheap
    /// enough for an interpreter to call for each frame.
    ///
    /// # Safety
    /// The words must stay readable until the next call.
    #[inline]
    pub(crate) unsafe fn set_extra_roots(&mut self, start: *const u64, count: usize) {
        self.roots.extra = (start as usize, count);
    }
}
