//! The natives for the lists and maps of the dynamically typed languages.

use super::clamped;
use crate::class::ClassId;
use crate::native::trusting;
use crate::{Array, Map, Raised, Runtime, Value};

natives! {
    new_list() -> List, Reads, |runtime: &mut Runtime| runtime.new_list(ClassId::SOMETHINGS, 0);
    sublist(List, Integer, Integer) -> List, Reads, trusting!(sublist(list, start, end));
    resize(List, Integer) -> Nil, ResizesArrays, resize;
    append_all(List, List) -> Nil, ResizesArrays, trusting!(Runtime::append_all(list, added));
    insert_at(List, Integer, Any) -> Nil, ResizesArrays, trusting!(insert_at(list, offset, value));
    remove_at(List, Integer) -> Any, ResizesArrays, remove_at;

    map_of_class(Integer) -> Map, Reads, Runtime::new_map;
    map_size(Map) -> Integer, Reads, |map: Map| map.count() as i64;
    map_contains(Map, Any) -> Boolean, Reads, trusting!(contains(map, key));
    map_find(Map, Any, Any) -> Any, Reads, trusting!(find(map, key, otherwise));
    map_set(Map, Any, Any) -> Nil, External, trusting!(set(map, key, value));
    map_remove(Map, Any) -> Nil, External, trusting!(remove(map, key));
    map_keys(Map) -> List, Reads, trusting!(keys(map));
    map_values(Map) -> List, Reads, trusting!(values(map));
}

/// # Safety
/// The list must be a `SomeThing[]`.
unsafe fn sublist(runtime: &mut Runtime, list: Array, start: i64, end: i64) -> Result<Array, Raised> {
    runtime.copy_array(ClassId::SOMETHINGS, list, clamped(start, end, list.length()))
}

fn resize(runtime: &mut Runtime, list: Array, length: i64) -> Result<(), Raised> {
    runtime.list_resize(list, length.max(0) as usize, Value::NIL)
}

/// # Safety
/// The list must be a `SomeThing[]`.
unsafe fn insert_at(runtime: &mut Runtime, list: Array, offset: i64, value: Value) -> Result<(), Raised> {
    runtime.insert(list, clamped(offset, offset, list.length()).start, value.bits())
}

/// Removes and returns an element, or returns nil if there is none at that offset.
fn remove_at(runtime: &mut Runtime, list: Array, offset: i64) -> Result<u64, Raised> {
    match usize::try_from(offset) {
        Ok(offset) if offset < list.length() => runtime.remove(list, offset),
        _ => Ok(Value::NIL.bits()),
    }
}

/// The first character of a text that stands for a real key. No string contains it, since it is not a byte.
const REAL_KEY: char = '\u{100}';

/// The runtime's maps take `1` and `1.0` for the same key. In these languages they are two keys, so a real is stored as
/// a text of its bits.
fn stored_key(runtime: &mut Runtime, key: Value) -> Result<u64, Raised> {
    let Some(real) = key.as_float() else { return Ok(key.bits()) };
    let bytes = (real + 0.0).to_be_bytes().into_iter().map(char::from);
    Ok(runtime.text_from_characters(std::iter::once(REAL_KEY).chain(bytes))?.bits())
}

fn original_key(stored: Value) -> Value {
    match stored.as_text() {
        Some(text) if text.is_wide() && text.at(0) == REAL_KEY => {
            let bits = text.units().characters().skip(1).fold(0, |bits, byte| bits << 8 | u64::from(byte));
            Value::float(f64::from_bits(bits))
        }
        _ => stored,
    }
}

/// # Safety
/// The map's keys must be `SomeThing`.
unsafe fn contains(runtime: &mut Runtime, map: Map, key: Value) -> Result<bool, Raised> {
    let key = stored_key(runtime, key)?;
    Ok(runtime.map_get(map, key)?.is_some())
}

/// # Safety
/// The map's keys must be `SomeThing`.
unsafe fn find(runtime: &mut Runtime, map: Map, key: Value, otherwise: u64) -> Result<u64, Raised> {
    let key = stored_key(runtime, key)?;
    Ok(runtime.map_get(map, key)?.unwrap_or(otherwise))
}

/// # Safety
/// The map's keys and values must be `SomeThing`, and `value` a tagged value.
unsafe fn set(runtime: &mut Runtime, map: Map, key: Value, value: u64) -> Result<(), Raised> {
    let key = stored_key(runtime, key)?;
    runtime.map_set(map, key, value)
}

/// # Safety
/// The map's keys must be `SomeThing`.
unsafe fn remove(runtime: &mut Runtime, map: Map, key: Value) -> Result<(), Raised> {
    let key = stored_key(runtime, key)?;
    runtime.map_remove(map, key).map(drop)
}

/// # Safety
/// The map's keys and values must be `SomeThing`.
unsafe fn listed(runtime: &mut Runtime, map: Map, pick: fn(Value, Value) -> Value) -> Result<Array, Raised> {
    let list = runtime.new_list(ClassId::SOMETHINGS, map.count())?;
    map.entries().enumerate().for_each(|(offset, (key, value))| {
        list.set(offset, pick(Value::from_bits(key), Value::from_bits(value)).bits())
    });
    Ok(list)
}

/// # Safety
/// As for [`listed`].
unsafe fn keys(runtime: &mut Runtime, map: Map) -> Result<Array, Raised> {
    listed(runtime, map, |key, _| original_key(key))
}

/// # Safety
/// As for [`listed`].
unsafe fn values(runtime: &mut Runtime, map: Map) -> Result<Array, Raised> {
    listed(runtime, map, |_, value| value)
}
