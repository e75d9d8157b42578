//! Arrays whose elements are `SomeThing`. Any value suits those, so once the class is tested they are safe to change.

use crate::class::{ClassId, Shape};
use crate::{Array, Raised, Runtime, Value};

impl Runtime {
    /// A growable array of nils. Like the others here, it panics unless the class is that of such an array.
    pub fn new_list(&mut self, class: ClassId, length: usize) -> Result<Array, Raised> {
        self.expect_list(class);
        // SAFETY: the class is one of arrays, and zero is nil.
        unsafe { self.new_array(class, length) }
    }

    #[inline]
    pub fn list_set(&self, list: Array, offset: usize, value: Value) {
        self.expect_list(list.class());
        // SAFETY: it takes any value.
        unsafe { list.set(offset, value.bits()) }
    }

    #[inline]
    pub fn list_push(&mut self, list: Array, value: Value) -> Result<(), Raised> {
        self.expect_list(list.class());
        // SAFETY: it takes any value.
        unsafe { self.push(list, value.bits()) }
    }

    /// New elements are `filler`.
    pub fn list_resize(&mut self, list: Array, length: usize, filler: Value) -> Result<(), Raised> {
        self.expect_list(list.class());
        let before = list.length();
        // SAFETY: it takes any value, and zero is nil.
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
