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
    /// A cell that stands for a Rust value of the host. The Rust value is dropped when the cell is collected.
    Foreign
}

impl Object {
    /// # Safety
    /// The class must have a field at that index.
    #[inline]
    pub unsafe fn field(self, index: usize) -> u64 {
        self.0.read(layout::field(index))
    }

    /// # Safety
    /// The class must have a field at that index, and the word must suit the field's class.
    #[inline]
    pub unsafe fn set_field(self, index: usize, word: u64) {
        self.0.write(layout::field(index), word);
    }

    pub(crate) fn cell(self) -> Cell {
        self.0
    }
}

impl Runtime {
    /// Allocates an object whose fields are all zero bits.
    ///
    /// # Safety
    /// The class must have the shape of an object. Each field that zero does not suit must be set before the object is
    /// used.
    #[inline]
    pub unsafe fn new_object(&mut self, class: ClassId) -> Result<Object, Raised> {
        self.allocate(class.into(), layout::object_size(self.classes().fields(class).len())).map(Object)
    }

    pub(super) fn copy_object(&mut self, object: Object) -> Result<Object, Raised> {
        let fields = 0..self.classes().fields(object.class()).len();
        // SAFETY: the copy has the object's class, and gets each of its fields.
        unsafe {
            let copy = self.new_object(object.class())?;
            fields.for_each(|index| copy.set_field(index, object.field(index)));
            Ok(copy)
        }
    }

    /// Makes an instance of `Exception`, or of another class of objects, without running its class bodies.
    pub(crate) fn new_exception(&mut self, class: ClassId, message: Text) -> Result<Object, Raised> {
        assert!(matches!(self.classes()[class].shape, Shape::Object { .. }));
        let empty = self.empty_text()?;
        // SAFETY: the class is one of objects, and each field that zero does not suit gets a word that does.
        unsafe {
            let exception = self.new_object(class)?;
            for (index, field) in self.classes().fields(class).iter().enumerate() {
                match self.classes()[field.class].shape {
                    Shape::Text => exception.set_field(index, if index == 0 { message } else { empty }.bits()),
                    Shape::Integer { min, max } if !(min..=max).contains(&0) => exception.set_field(index, min as u64),
                    Shape::Type => exception.set_field(index, ClassId::NIL.0.into()),
                    _ => {}
                }
            }
            Ok(exception)
        }
    }

    /// The `Text` of an instance of `Exception`. None for anything else that a script may raise.
    pub fn exception_text(&self, exception: Value) -> Option<Text> {
        let is_exception = self.classes().derives_from(exception.class(), ClassId::EXCEPTION);
        // SAFETY: an instance of `Exception` is an object whose first field is a text.
        is_exception.then(|| unsafe { Text::from_bits(Object::from_bits(exception.bits()).field(0)) })
    }

    #[inline]
    pub(crate) fn box_integer(&mut self, integer: i64) -> Result<Value, Raised> {
        // SAFETY: any word is an Integer.
        Value::small_integer(integer).map_or_else(|| unsafe { self.box_on_heap(ClassId::INTEGER, integer as u64) }, Ok)
    }

    /// Converts the raw word of a value of any class to a tagged value.
    ///
    /// # Safety
    /// The word must suit the class.
    #[inline]
    pub unsafe fn box_word(&mut self, class: ClassId, word: u64) -> Result<Value, Raised> {
        match Boxing::of(self.classes(), class) {
            Boxing::Reference => Ok(Value::from_bits(word)),
            Boxing::Integer => self.box_integer(word as i64),
            Boxing::Float => Ok(Value::float(f64::from_bits(word))),
            Boxing::Immediate => Ok(Value::immediate(class, word as u32)),
            Boxing::Heap => self.box_on_heap(class, word),
        }
    }

    /// # Safety
    /// The class must be one that is boxed on the heap, and the word must suit it.
    unsafe fn box_on_heap(&mut self, class: ClassId, word: u64) -> Result<Value, Raised> {
        let cell = self.allocate(class.into(), layout::BOX_SIZE)?;
        cell.write(layout::BOX_VALUE, word);
        Ok(cell.value())
    }

    /// Wraps a Rust value in a cell of `class`, which must have the shape `Foreign`.
    pub fn new_foreign(&mut self, class: ClassId, content: Box<dyn Any + Send>) -> Result<Foreign, Raised> {
        assert!(self.classes()[class].shape == Shape::Foreign);
        // SAFETY: a foreign value has nothing but its header.
        let cell = unsafe { self.allocate(class.into(), layout::HEADER_SIZE) }?;
        self.heap.foreign.insert(cell, content);
        Ok(Foreign(cell))
    }

    /// The Rust value behind a foreign value. None if the value is not foreign.
    pub fn foreign(&mut self, value: Value) -> Option<&mut (dyn Any + Send)> {
        self.heap.foreign.get_mut(&value.cell()?).map(|content| &mut **content)
    }
}
