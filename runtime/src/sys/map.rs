//! The members of every `Map(K, V)` and `Set(T)`.

use super::{Body, Group, Member};
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Map, Raised, Runtime, Value, stubs};

static CLEAR: Native = Native::new("Map.Clear", Effect::External, Map::clear);
static REMOVE: Native = Native::new("Map.Remove", Effect::External, |runtime: &mut Runtime, map: Map, key: u64| {
    // SAFETY: the caller gives a key of the map's class.
    unsafe { runtime.map_remove(map, key) }.map(|removed| removed.is_some())
});

pub static MAP: Group = Group {
    name: "Map",
    head: "",
    doc: "`Map(K, V)` is a hash table in insertion order. `M[Key]` reads or sets a value, and reading raises \
             `KeyNotFound`.",
    members: &[
        Member::new("Count : Integer", "How many keys it has.", Body::Native(&stubs::MAP_COUNT)),
        Member::new(
            "Contains(Key : K) : Boolean",
            "Whether it has the key, like `Key in Self`.",
            Body::Native(&stubs::MAP_CONTAINS),
        ),
        Member::new(
            "Get(Key : K, Fallback : V) : V",
            "The key's value, or the fallback if it has no such key.",
            Body::Native(&Native::new("Map.Get", Effect::Reads, trusting!(get(map, key, fallback)))),
        ),
        Member::new(
            "Remove(Key : K) : Boolean",
            "Removes the key, and says whether it was there. The rest keep their order.",
            Body::Native(&REMOVE),
        ),
        Member::new("Clear()", "Removes all keys.", Body::Native(&CLEAR)),
        Member::new("Keys : K[]", "A new array of the keys, in order.", Body::Creates(&stubs::MAP_KEYS)),
        Member::new(
            "Values : V[]",
            "A new array of the values, in order.",
            Body::Creates(&Native::new("Map.Values", Effect::Reads, trusting!(values(map, class)))),
        ),
    ],
};

pub static SET: Group = Group {
    name: "Set",
    head: "",
    doc: "`Set(T)` is a hash set in insertion order.",
    members: &[
        Member::new("Count : Integer", "How many items it has.", Body::Native(&stubs::MAP_COUNT)),
        Member::new(
            "Contains(Item : T) : Boolean",
            "Whether it has the item, like `Item in Self`.",
            Body::Native(&stubs::MAP_CONTAINS),
        ),
        Member::new(
            "Add(Item : T) : Boolean",
            "Adds the item, and says whether it is new.",
            Body::Native(&Native::new("Set.Add", Effect::External, trusting!(add(set, item)))),
        ),
        Member::new(
            "Remove(Item : T) : Boolean",
            "Removes the item, and says whether it was there. The rest keep their order.",
            Body::Native(&REMOVE),
        ),
        Member::new("Clear()", "Removes all items.", Body::Native(&CLEAR)),
        Member::new("Items : T[]", "A new array of the items, in order.", Body::Creates(&stubs::MAP_KEYS)),
    ],
};

/// # Safety
/// The key must suit the class of the map's keys.
#[inline]
unsafe fn get(runtime: &mut Runtime, map: Map, key: u64, fallback: u64) -> Result<u64, Raised> {
    Ok(runtime.map_get(map, key)?.unwrap_or(fallback))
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
