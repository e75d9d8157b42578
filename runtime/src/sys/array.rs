//! The natives of `Array`. Each serves every element type, so it takes an element as a bare word.

use crate::class::{ClassId, Shape, Storage};
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, Value, stubs};

pub static NATIVES: &[&Native] = &[
    &Native::new("Array.SetItems", Effect::ResizesArrays, trusting!(set_items(array, items))),
    &stubs::ARRAY_APPEND_ALL,
    &Native::new("Array.Insert", Effect::ResizesArrays, trusting!(insert(array, index, item))),
    &Native::new("Array.Clear", Effect::ResizesArrays, clear),
    &Native::new("Array.Copy", Effect::Reads, trusting!(copy(array, class))),
    &stubs::ARRAY_CONTAINS,
    &Native::new("Array.Join", Effect::Anything, join),
    &Native::new("Array.MoveNaNLast", Effect::WritesElements, move_nan_last),
    &Native::new("Array.Delete", Effect::ResizesArrays, delete),
    &Native::new("Array.Resize", Effect::ResizesArrays, trusting!(resize(array, count))),
];

/// Sets the count, and returns whether the caller still has to make the new elements. New numbers and texts get
/// their defaults here, so that the array is valid even if the script is stopped next.
///
/// # Safety
/// If this gives true, the new elements must be made next.
unsafe fn resize(runtime: &mut Runtime, array: Array, count: i64) -> Result<bool, Raised> {
    let (before, count) = (array.length(), runtime.check_count(count)?);
    let default = match runtime.classes()[runtime.element_class(array.class())].shape {
        Shape::Integer { min, max } if !(min..=max).contains(&0) => Some(min as u64),
        Shape::Integer { .. } | Shape::Float | Shape::Boolean | Shape::Character | Shape::Enumeration { .. } => Some(0),
        Shape::Text => Some(runtime.empty_text()?.bits()),
        _ => None,
    };
    runtime.resize(array, count)?;
    if let Some(word @ 1..) = default {
        array.fill(before..count, word);
    }
    Ok(default.is_none())
}

fn move_nan_last(array: Array) -> i64 {
    if array.storage() != Storage::Float {
        return array.length() as i64;
    }
    let mut ordered = 0;
    for word in array.words().filter(|&word| !f64::from_bits(word).is_nan()) {
        // SAFETY: any word is a Float.
        unsafe { array.set(ordered, word) };
        ordered += 1;
    }
    // SAFETY: any word is a Float.
    unsafe { array.fill(ordered..array.length(), f64::NAN.to_bits()) };
    ordered as i64
}

/// # Safety
/// The items must suit the class of the array's elements.
unsafe fn set_items(runtime: &mut Runtime, array: Array, items: Array) -> Result<(), Raised> {
    runtime.resize(array, items.length())?;
    array.copy_from(0, items, 0..items.length());
    Ok(())
}

/// # Safety
/// The item must suit the class of the array's elements.
unsafe fn insert(runtime: &mut Runtime, array: Array, index: i64, item: u64) -> Result<(), Raised> {
    runtime.check_growable(array)?;
    let offset = runtime.check_index(index, array.length() + 1, 0)?;
    if array.storage() == Storage::Reference {
        runtime.mark_escaped(Value::from_bits(item));
    }
    runtime.insert(array, offset, item)
}

fn delete(runtime: &mut Runtime, array: Array, index: i64) -> Result<(), Raised> {
    runtime.check_growable(array)?;
    let offset = runtime.check_index(index, array.length(), 0)?;
    runtime.remove(array, offset).map(drop)
}

fn clear(runtime: &mut Runtime, array: Array) -> Result<(), Raised> {
    // SAFETY: no element is added.
    unsafe { runtime.resize(array, 0) }
}

/// # Safety
/// As for [`Runtime::copy_array`].
unsafe fn copy(runtime: &mut Runtime, array: Array, class: ClassId) -> Result<Array, Raised> {
    runtime.copy_array(class, array, 0..array.length())
}

fn join(runtime: &mut Runtime, array: Array, separator: Text) -> Result<Text, Raised> {
    let (class, separator) = (runtime.element_class(array.class()), runtime.text_string(&separator)?);
    let mut joined = String::new();
    for (offset, word) in array.words().enumerate() {
        joined.push_str(if offset == 0 { "" } else { &separator });
        // SAFETY: the word is an element of an array of that class.
        joined = unsafe { runtime.print_word(joined, class, word) }?;
    }
    runtime.new_text(&joined)
}
