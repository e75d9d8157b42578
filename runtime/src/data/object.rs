//! Instances of classes, boxes, and the Rust values that a host lends to a script.

use std::any::Any;

use crate::class::{ClassId, Shape};
use crate::heap::Cell;
use crate::layout::{self, Boxing};
use crate::{Raised, Runtime, Text, Value};

reference! {
    /// An instance or a closure.
    Object
}

reference! {
    /// Stands for a Rust value, which is dropped when this is collected.
    Foreign
}

impl Object {
    /// The class must have that many fields.
    #[inline]
    pub fn field(self, index: usize) -> u64 {
        self.0.word(layout::field(index))
    }

    #[inline]
    pub fn set_field(self, index: usize, word: u64) {
        self.0.write(layout::field(index), word);
    }

    pub(crate) fn cell(self) -> Cell {
        self.0
    }
}

impl Runtime {
    /// Its fields are all zero bits.
    #[inline]
    pub fn new_object(&mut self, class: ClassId) -> Result<Object, Raised> {
        self.allocate(class.into(), layout::object_size(self.classes().fields(class).len())).map(Object)
    }

    pub(super) fn copy_object(&mut self, object: Object) -> Result<Object, Raised> {
        let copy = self.new_object(object.class())?;
        (0..self.classes().fields(object.class()).len()).for_each(|index| copy.set_field(index, object.field(index)));
        Ok(copy)
    }

    /// An instance of `Exception` or of a class derived from it, whose class bodies have not run.
    pub fn new_exception(&mut self, class: ClassId, message: Text) -> Result<Object, Raised> {
        let (exception, empty) = (self.new_object(class)?, self.empty_text()?);
        for (index, field) in self.classes().fields(class).iter().enumerate() {
            if self.classes()[field.class].shape == Shape::Text {
                exception.set_field(index, if index == 0 { message } else { empty }.bits());
            }
        }
        Ok(exception)
    }

    /// The `Text` of an instance of `Exception`. None for anything else that a script may raise.
    pub fn exception_text(&self, exception: Value) -> Option<Text> {
        let is_exception = self.classes().derives_from(exception.class(), ClassId::EXCEPTION);
        is_exception.then(|| Text::from_bits(Object::from_bits(exception.bits()).field(0)))
    }

    #[inline]
    pub fn box_integer(&mut self, integer: i64) -> Result<Value, Raised> {
        Value::small_integer(integer).map_or_else(|| self.box_on_heap(ClassId::INTEGER, integer as u64), Ok)
    }

    /// The raw word of a value of any class, as a tagged value.
    #[inline]
    pub fn box_word(&mut self, class: ClassId, word: u64) -> Result<Value, Raised> {
        match Boxing::of(self.classes(), class) {
            Boxing::Reference => Ok(Value::from_bits(word)),
            Boxing::Integer => self.box_integer(word as i64),
            Boxing::Float => Ok(Value::float(f64::from_bits(word))),
            Boxing::Immediate => Ok(Value::immediate(class, word as u32)),
            Boxing::Heap => self.box_on_heap(class, word),
        }
    }

    fn box_on_heap(&mut self, class: ClassId, word: u64) -> Result<Value, Raised> {
        let cell = self.allocate(class.into(), layout::BOX_SIZE)?;
        cell.write(layout::BOX_VALUE, word);
        Ok(cell.value())
    }

    /// `class` has the shape `Foreign`.
    pub fn new_foreign(&mut self, class: ClassId, content: Box<dyn Any + Send>) -> Result<Foreign, Raised> {
        let cell = self.allocate(class.into(), layout::HEADER_SIZE)?;
        self.heap.foreign.insert(cell, content);
        Ok(Foreign(cell))
    }

    /// The Rust value behind a foreign value. None for any other.
    pub fn foreign(&mut self, value: Value) -> Option<&mut (dyn Any + Send)> {
        self.heap.foreign.get_mut(&value.cell()?).map(|content| &mut **content)
    }
}
