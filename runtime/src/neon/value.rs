//! The natives that work on Neon values of every type: copying, comparing and showing them.

use std::cmp::Ordering;
use std::ops::Range;

use super::{ARRAY, CONTENTS, DECIMAL, DICTIONARY, RECORD, SHARES, dictionary, number, string};
use crate::class::{ClassId, Shape};
use crate::native::{Effect, Native};
use crate::{Array, Raised, Runtime, Stop, Text, Units, Value};

/// `(class, count)`: a container with room for `count` values, which the caller then stores.
pub static NEW: Native =
    Native::new("container.new", Effect::Reads, |runtime: &mut Runtime, class: ClassId, count: u64| {
        new_container(runtime, class, count as usize)
    });

/// A container with the same contents that nothing else holds.
pub static COPY: Native = Native::new("container.copy", Effect::WritesElements, copy);

pub static EQUAL: Native = Native::new("value.equal", Effect::Reads, equal);

/// Negative, zero or positive, for two numbers, strings or items.
pub static ORDER: Native = Native::new("value.order", Effect::Pure, |a: Value, b: Value| order(a, b) as i64);

pub static TO_STRING: Native =
    Native::new("value.to_string", Effect::Reads, |runtime: &mut Runtime, value: Value| match value.as_text() {
        Some(text) => Ok(text),
        None => runtime.empty_text().and_then(|empty| append_shown(runtime, empty, value)),
    });

pub static RAISE: Native = Native::new("raise", Effect::Reads, |runtime: &mut Runtime, class: ClassId, text: Text| {
    runtime.new_exception(class, text).map_or(Raised, |exception| runtime.raise_value(exception.into()))
});

/// The name of an exception's class.
pub static EXCEPTION_NAME: Native =
    Native::new("exception.name", Effect::Pure, |runtime: &mut Runtime, exception: Value| {
        let name = runtime.classes()[exception.class()].name.clone();
        runtime.new_text(&name)
    });

/// `EXIT PROCESS`
pub static EXIT: Native = Native::new("exit", Effect::External, |runtime: &mut Runtime, is_failure: bool| {
    runtime.stop(Stop::Exit(is_failure.into()))
});

pub(super) fn new_container(runtime: &mut Runtime, class: ClassId, count: usize) -> Result<Array, Raised> {
    let container = runtime.new_list(class, CONTENTS + count)?;
    runtime.list_set(container, SHARES, whole(0));
    Ok(container)
}

/// Converts a length, an offset or a count of holders to a Number. All of these fit a tagged word.
pub(super) fn whole(count: usize) -> Value {
    Value::small_integer(count as i64).expect("counts have fewer than 48 bits")
}

pub(super) fn size(container: Array) -> usize {
    container.length() - CONTENTS
}

pub(super) fn contents(container: Array) -> impl Iterator<Item = Value> {
    container.values().skip(CONTENTS)
}

fn as_container(value: Value) -> Option<Array> {
    // SAFETY: among Neon's classes, these three are arrays.
    matches!(value.class(), ARRAY | RECORD | DICTIONARY).then(|| unsafe { Array::from_bits(value.bits()) })
}

/// Notes that the value has one more holder.
pub(super) fn share(value: Value) {
    if let Some(container) = as_container(value) {
        // SAFETY: a container takes any value.
        unsafe { container.set(SHARES, whole(container.value(SHARES).unbox() as usize + 1).bits()) };
    }
}

/// Adds some of the contents of `source`, which may be `target` itself, to the end of `target`.
pub(super) fn append_contents(
    runtime: &mut Runtime,
    target: Array,
    source: Array,
    range: Range<usize>,
) -> Result<(), Raised> {
    let end = target.length();
    runtime.list_resize(target, end + range.len(), Value::NIL)?;
    assert!(source.storage() == target.storage());
    // SAFETY: the target is a list, and the source holds tagged values.
    unsafe { target.copy_from(end, source, CONTENTS + range.start..CONTENTS + range.end) };
    (end..target.length()).for_each(|offset| share(target.value(offset)));
    Ok(())
}

fn copy(runtime: &mut Runtime, container: Array) -> Result<Array, Raised> {
    if container.class() == DICTIONARY {
        return dictionary::copy(runtime, container);
    }
    // SAFETY: the copy has the same class.
    let copy = unsafe { runtime.copy_array(container.class(), container, 0..container.length()) }?;
    runtime.list_set(copy, SHARES, whole(0));
    contents(copy).for_each(share);
    Ok(copy)
}

pub(super) fn equal(runtime: &mut Runtime, a: Value, b: Value) -> Result<bool, Raised> {
    if a == b || a.class() != b.class() {
        return Ok(a == b);
    }
    let Some((a, b)) = as_container(a).zip(as_container(b)) else {
        return Ok(matches!(a.class(), ClassId::TEXT | DECIMAL) && order(a, b).is_eq());
    };
    runtime.check_stack()?;
    runtime.poll()?;
    if a.class() == DICTIONARY {
        return dictionary::equal(runtime, a, b);
    }
    if a.length() != b.length() {
        return Ok(false);
    }
    for (a, b) in contents(a).zip(contents(b)) {
        if !equal(runtime, a, b)? {
            return Ok(false);
        }
    }
    Ok(true)
}

pub(super) fn order(a: Value, b: Value) -> Ordering {
    match a.as_text().zip(b.as_text()) {
        Some((a, b)) => a.units().compare(b.units()),
        None if a.is_heap() || b.is_heap() => number::unpack(a).compare(number::unpack(b)),
        None => (a.unbox() as i64).cmp(&(b.unbox() as i64)),
    }
}

/// Appends what a value prints as. The text is built on the heap, so that the memory limit holds however much there is
/// to show.
fn append_shown(runtime: &mut Runtime, text: Text, value: Value) -> Result<Text, Raised> {
    let shown = match value.class() {
        ARRAY | DICTIONARY if let Some(container) = as_container(value) => {
            return append_container(runtime, text, container);
        }
        _ if let Some(text) = value.as_text() => string::quoted(text.units()),
        ClassId::BOOLEAN => if value == Value::TRUE { "TRUE" } else { "FALSE" }.to_owned(),
        DECIMAL => number::unpack(value).to_string(),
        class => match &runtime.classes()[class].shape {
            Shape::Enumeration { items } => items[value.unbox() as usize].clone(),
            _ => (value.unbox() as i64).to_string(),
        },
    };
    let shown = runtime.new_text(&shown)?;
    runtime.join_texts(text, shown)
}

fn append_container(runtime: &mut Runtime, text: Text, container: Array) -> Result<Text, Raised> {
    runtime.check_stack()?;
    runtime.poll()?;
    let is_dictionary = container.class() == DICTIONARY;
    let listed = if is_dictionary { dictionary::keys(runtime, container)? } else { container };
    let mut text = runtime.join_character(text, if is_dictionary { '{' } else { '[' })?;
    for (position, item) in contents(listed).enumerate() {
        text = runtime.append_units(text, Units::Narrow(if position == 0 { b"" } else { b", " }))?;
        text = append_shown(runtime, text, item)?;
        if let Some(key) = item.as_text().filter(|_| is_dictionary) {
            text = runtime.append_units(text, Units::Narrow(b": "))?;
            let value = dictionary::get(runtime, container, key)?;
            text = append_shown(runtime, text, value)?;
        }
    }
    runtime.join_character(text, if is_dictionary { '}' } else { ']' })
}
