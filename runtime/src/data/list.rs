//! Safe operations on *lists*, which are arrays of `SomeThing`. Any value suits their elements, so one test of the
//! array's class makes a store safe.

use crate::class::{ClassId, Shape};
use crate::{Array, Raised, Runtime, Value};

impl Runtime {
    /// Makes a growable array of nils. Like every method in this module, it panics unless the class is that of a list.
    pub(crate) fn new_list(&mut self, class: ClassId, length: usize) -> Result<Array, Raised> {
        self.expect_list(class);
        // SAFETY: the class is one of arrays, and zero is nil.
        unsafe { self.new_array(class, length) }
    }

    #[inline]
    pub(crate) fn list_set(&self, list: Array, offset: usize, value: Value) {
        self.expect_list(list.class());
        // SAFETY: a list takes any value.
        unsafe { list.set(offset, value.bits()) }
    }

    #[inline]
    pub(crate) fn list_push(&mut self, list: Array, value: Value) -> Result<(), Raised> {
        self.expect_list(list.class());
        // SAFETY: a list takes any value.
        unsafe { self.push(list, value.bits()) }
    }

    /// Changes the length, and sets any new elements to `filler`.
    pub(crate) fn list_resize(&mut self, list: Array, length: usize, filler: Value) -> Result<(), Raised> {
        self.expect_list(list.class());
        let before = list.length();
        // SAFETY: a list takes any value, and zero is nil.
        unsafe {
            self.resize(list, length)?;
            if !filler.is_nil() {
                list.fill(before..length, filler.bits());
            }
        }
        Ok(())
    }

    #[inline]
    fn expect_list(&self, class: ClassId) {
        assert!(matches!(self.classes()[class].shape, Shape::Array { element: ClassId::SOMETHING }));
    }
}
