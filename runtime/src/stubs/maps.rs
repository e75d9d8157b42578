//! The operators on maps and sets. Nil in place of one raises `NilReference`.

use crate::class::{Class, ClassId};
use crate::native::{Effect, Native, trusting};
use crate::{Array, KeyKind, Map, Raised, Runtime};

/// `(class)` of a map or a set.
pub static MAP_NEW: Native = Native::new("map_new", Effect::Reads, Runtime::new_map);

/// `(map, array class)`: the keys in order.
pub static MAP_KEYS: Native =
    Native::new("map_keys", Effect::Reads, |runtime: &mut Runtime, map: Map, class: ClassId| {
        // SAFETY: the caller gives the class of an array of these keys.
        unsafe { runtime.map_column(map, class, |(key, _)| key) }
    });

/// `(map)`: the keys that the map has now, for a loop, in constant time. The result has the map's class, but may only
/// be passed to [`MAP_COUNT`] and [`MAP_NEXT_KEY`].
pub static MAP_SNAPSHOT: Native = Native::new("map_snapshot", Effect::External, Runtime::map_snapshot);

/// `(snapshot)`: takes the next key. The caller must take no more keys than the snapshot's count.
pub static MAP_NEXT_KEY: Native = Native::new("map_next_key", Effect::External, |snapshot: Map| {
    // SAFETY: the caller gives a snapshot.
    unsafe { snapshot.take_key() }
});

/// `(map, snapshot)`: whether the map still has the key that was last taken from its snapshot.
pub static MAP_SEEK: Native = Native::new("map_seek", Effect::External, trusting!(Runtime::map_seek(map, snapshot)));

/// `(map)`: the value for the key that [`MAP_SEEK`] has just found.
pub static MAP_SOUGHT_VALUE: Native =
    Native::new("map_sought_value", Effect::External, |map: Map| map.last_read_value());

/// `(map)`
pub static MAP_COUNT: Native = Native::new("Map.Count", Effect::Reads, |map: Map| map.count() as i64);

/// `(map, key)`: the value, or raises `KeyNotFound`. This stub, [`MAP_SET`] and [`MAP_CONTAINS`] take any map;
/// [`map_stubs`] has quicker ones for each kind of key.
pub(crate) static MAP_GET: Native =
    Native::new("map_get", Effect::Reads, |runtime: &mut Runtime, map: Map, key: u64| {
        // SAFETY: the caller gives a key of the map's class.
        unsafe { get(runtime, map.key_kind(), map, key) }
    });

/// `(map, key, value)`. For a set the value is 0.
pub(crate) static MAP_SET: Native =
    Native::new("map_set", Effect::External, trusting!(Runtime::map_set(map, key, value)));

/// `(map, key)`
pub static MAP_CONTAINS: Native =
    Native::new("map_contains", Effect::Reads, |runtime: &mut Runtime, map: Map, key: u64| {
        // SAFETY: the caller gives a key of the map's class.
        unsafe { runtime.map_get(map, key) }.map(|value| value.is_some())
    });

/// The stubs that get, set and look for a key, specialised for one kind of key.
#[derive(Clone, Copy)]
pub struct MapStubs {
    pub get: &'static Native,
    pub set: &'static Native,
    pub contains: &'static Native,
}

pub fn map_stubs(key: &Class) -> MapStubs {
    macro_rules! specialised {
        ($kind:expr, $name:literal) => {{
            static GET: Native =
                Native::new(concat!("map_get_", $name), Effect::Reads, |runtime: &mut Runtime, map: Map, key: u64| {
                    // SAFETY: the caller gives a map with keys of this kind, and words that suit it.
                    unsafe { get(runtime, $kind, map, key) }
                });
            static SET: Native = Native::new(
                concat!("map_set_", $name),
                Effect::External,
                // SAFETY: the caller gives a map with keys of this kind, and words that suit it.
                |runtime: &mut Runtime, map: Map, key: u64, value: u64| unsafe {
                    runtime.map_set_as($kind, map, key, value)
                },
            );
            static CONTAINS: Native = Native::new(
                concat!("map_contains_", $name),
                Effect::Reads,
                |runtime: &mut Runtime, map: Map, key: u64| {
                    // SAFETY: the caller gives a map with keys of this kind, and words that suit it.
                    unsafe { runtime.map_get_as($kind, map, key) }.map(|it| it.is_some())
                },
            );
            MapStubs { get: &GET, set: &SET, contains: &CONTAINS }
        }};
    }
    match KeyKind::of(key) {
        KeyKind::Word => specialised!(KeyKind::Word, "word"),
        KeyKind::Float => specialised!(KeyKind::Float, "float"),
        KeyKind::Text => specialised!(KeyKind::Text, "text"),
        KeyKind::Any => MapStubs { get: &MAP_GET, set: &MAP_SET, contains: &MAP_CONTAINS },
    }
}

/// # Safety
/// As for [`Runtime::map_get_as`].
#[inline(always)]
unsafe fn get(runtime: &mut Runtime, kind: KeyKind, map: Map, key: u64) -> Result<u64, Raised> {
    runtime.map_get_as(kind, map, key)?.ok_or_else(|| raise_key_not_found(runtime, map, key))
}

/// # Safety
/// The key must suit the class of the map's keys.
#[cold]
unsafe fn raise_key_not_found(runtime: &mut Runtime, map: Map, key: u64) -> Raised {
    let key = runtime.describe(runtime.view_word(runtime.element_class(map.class()), key));
    key.map_or(Raised, |key| runtime.raise(ClassId::KEY_NOT_FOUND, format!("Key {key} not found")))
}

impl Runtime {
    /// Makes an array of the keys or of the values of a map, as `pick` chooses.
    ///
    /// # Safety
    /// `class` must be a class of arrays whose elements the picked words suit.
    pub(crate) unsafe fn map_column(
        &mut self,
        map: Map,
        class: ClassId,
        pick: impl Fn((u64, u64)) -> u64,
    ) -> Result<Array, Raised> {
        let array = self.new_array(class, map.count())?;
        map.entries().enumerate().for_each(|(offset, entry)| array.set(offset, pick(entry)));
        Ok(array)
    }
}
