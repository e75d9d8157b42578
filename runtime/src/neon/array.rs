//! The natives for Neon's arrays. A native that changes an array takes it as its first argument, and trusts that it is
//! not shared.

use std::ops::Range;

use super::value::{append_contents, contents, equal, new_container, order, size, whole};
use super::{ARRAY, ARRAY_INDEX, CONTENTS, VALUE_RANGE, number};
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Value};

pub static OUT_OF_RANGE: Native = Native::new("array.out_of_range", Effect::Reads, out_of_range);

/// Makes the index valid, filling new places with the default.
pub static GROW: Native = Native::new(
    "array.grow",
    Effect::ResizesArrays,
    |runtime: &mut Runtime, array: Array, index: Value, default: Value| match usize::try_from(number::subscript(
        runtime,
        ARRAY_INDEX,
        index,
    )?) {
        Ok(offset) => resize(runtime, array, size(array).max(offset + 1), default),
        Err(_) => Err(out_of_range(runtime, array, index)),
    },
);

pub static RESIZE: Native = Native::new(
    "array.resize",
    Effect::ResizesArrays,
    |runtime: &mut Runtime, array: Array, count: Value, default: Value| match usize::try_from(number::subscript(
        runtime,
        ARRAY_INDEX,
        count,
    )?) {
        Ok(count) => resize(runtime, array, count, default),
        Err(_) => Err(runtime.raise(ARRAY_INDEX, format!("An array cannot have {} elements", number::unpack(count)))),
    },
);

pub static EXTEND: Native =
    Native::new("array.extend", Effect::ResizesArrays, |runtime: &mut Runtime, array: Array, added: Array| {
        append_contents(runtime, array, added, 0..size(added))
    });

pub static REMOVE: Native =
    Native::new("array.remove", Effect::ResizesArrays, |runtime: &mut Runtime, array: Array, index: Value| match index
        .as_small_integer()
        .and_then(|index| usize::try_from(index).ok())
    {
        Some(offset) if offset < size(array) => runtime.remove(array, CONTENTS + offset).map(drop),
        _ => Err(out_of_range(runtime, array, index)),
    });

pub static CONCATENATE: Native =
    Native::new("array.concatenate", Effect::WritesElements, |runtime: &mut Runtime, a: Array, b: Array| {
        assemble(runtime, [(a, 0..size(a)), (b, 0..size(b))])
    });

pub static SLICE: Native = Native::new(
    "array.slice",
    Effect::WritesElements,
    |runtime: &mut Runtime, array: Array, first: Value, last: Value| {
        let range = range(runtime, array, first, last)?;
        assemble(runtime, [(array, range)])
    },
);

/// A new array with `inserted` in place of the slice.
pub static SPLICE: Native = Native::new(
    "array.splice",
    Effect::WritesElements,
    |runtime: &mut Runtime, array: Array, first: Value, last: Value, inserted: Array| {
        let range = range(runtime, array, first, last)?;
        assemble(runtime, [(array, 0..range.start), (inserted, 0..size(inserted)), (array, range.end..size(array))])
    },
);

pub static REVERSED: Native =
    Native::new("array.reversed", Effect::WritesElements, |runtime: &mut Runtime, array: Array| {
        let reversed = assemble(runtime, [(array, 0..size(array))])?;
        contents(array)
            .enumerate()
            .for_each(|(offset, element)| runtime.list_set(reversed, array.length() - 1 - offset, element));
        Ok::<_, Raised>(reversed)
    });

pub static IS_IN: Native =
    Native::new("array.is_in", Effect::Reads, |runtime: &mut Runtime, element: Value, array: Array| {
        find(runtime, array, element).map(|found| found.is_some())
    });

pub static FIND: Native =
    Native::new("array.find", Effect::Reads, |runtime: &mut Runtime, array: Array, element: Value| {
        find(runtime, array, element)?
            .map(whole)
            .ok_or_else(|| runtime.raise(VALUE_RANGE, "The value is not in the array"))
    });

/// `[first TO last STEP step]`
pub static RANGE: Native =
    Native::new("array.range", Effect::Reads, |runtime: &mut Runtime, mut next: Value, last: Value, step: Value| {
        let array = new_container(runtime, ARRAY, 0)?;
        let beyond = order(step, whole(0));
        while order(next, last) != beyond {
            runtime.poll()?;
            runtime.list_push(array, next)?;
            next = number::advance(runtime, next, step, last)?;
        }
        Ok::<_, Raised>(array)
    });

fn out_of_range(runtime: &mut Runtime, array: Array, index: Value) -> Raised {
    let index = number::unpack(index);
    let message = match size(array) {
        _ if index.digits().1 < 0 => format!("The index {index} is not a whole number"),
        0 => format!("There is no element {index}: the array is empty"),
        size => format!("There is no element {index}: the array has 0 to {}", size - 1),
    };
    runtime.raise(ARRAY_INDEX, message)
}

/// Fills new places with `default`. A default that is a container is permanently marked as shared, so its count of
/// holders need not grow.
fn resize(runtime: &mut Runtime, array: Array, count: usize, default: Value) -> Result<(), Raised> {
    runtime.list_resize(array, CONTENTS + count, default)
}

fn range(runtime: &mut Runtime, array: Array, first: Value, last: Value) -> Result<Range<usize>, Raised> {
    Ok(number::clamp(
        number::subscript(runtime, ARRAY_INDEX, first)?,
        number::subscript(runtime, ARRAY_INDEX, last)?,
        size(array),
    ))
}

fn assemble<const N: usize>(runtime: &mut Runtime, parts: [(Array, Range<usize>); N]) -> Result<Array, Raised> {
    let array = new_container(runtime, ARRAY, parts.iter().map(|(_, range)| range.len()).sum())?;
    // Shrinking keeps the capacity, so the parts go in without another allocation.
    runtime.list_resize(array, CONTENTS, Value::NIL)?;
    parts.into_iter().try_for_each(|(source, range)| append_contents(runtime, array, source, range))?;
    Ok(array)
}

fn find(runtime: &mut Runtime, array: Array, wanted: Value) -> Result<Option<usize>, Raised> {
    for (offset, element) in contents(array).enumerate() {
        if equal(runtime, element, wanted)? {
            return Ok(Some(offset));
        }
    }
    Ok(None)
}
