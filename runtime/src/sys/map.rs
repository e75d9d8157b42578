//! The natives of `Map` and `Set`. A set is held as a map whose values are all 0.

use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Map, Raised, Runtime, Value, stubs};

pub static NATIVES: &[&Native] = &[
    &stubs::MAP_COUNT,
    &stubs::MAP_CONTAINS,
    &Native::new("Map.Get", Effect::Reads, trusting!(get(map, key, fallback))),
    &Native::new("Map.Remove", Effect::External, trusting!(remove(map, key))),
    &Native::new("Map.Clear", Effect::External, Map::clear),
    &stubs::MAP_KEYS,
    &Native::new("Map.Values", Effect::Reads, trusting!(values(map, class))),
    &Native::new("Set.Add", Effect::External, trusting!(add(set, item))),
];

/// # Safety
/// The key must suit the class of the map's keys.
#[inline]
unsafe fn get(runtime: &mut Runtime, map: Map, key: u64, fallback: u64) -> Result<u64, Raised> {
    Ok(runtime.map_get(map, key)?.unwrap_or(fallback))
}

/// # Safety
/// The key must suit the class of the map's keys.
#[inline]
unsafe fn remove(runtime: &mut Runtime, map: Map, key: u64) -> Result<bool, Raised> {
    Ok(runtime.map_remove(map, key)?.is_some())
}

/// # Safety
/// `class` must be that of an array of the map's values.
unsafe fn values(runtime: &mut Runtime, map: Map, class: ClassId) -> Result<Array, Raised> {
    runtime.map_column(map, class, |(_, value)| value)
}

/// # Safety
/// The item must suit the set's class.
unsafe fn add(runtime: &mut Runtime, set: Map, item: u64) -> Result<bool, Raised> {
    if set.has_reference_keys() {
        runtime.mark_escaped(Value::from_bits(item));
    }
    let before = set.count();
    runtime.map_set(set, item, 0)?;
    Ok(set.count() > before)
}
