//! Dictionaries: a hash map from strings, whose keys are sorted when they are listed.

use super::value::{self, new_container, share, whole};
use super::{ARRAY, CONTENTS, DICTIONARY, DICTIONARY_INDEX, string};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Array, Map, Raised, Runtime, Text, Value};

pub static NEW: Native = Native::new("dictionary.new", Effect::Reads, new);

pub static GET: Native = Native::new("dictionary.get", Effect::Reads, get);

pub static GET_OR_DEFAULT: Native = Native::new(
    "dictionary.get_or_default",
    Effect::Reads,
    |runtime: &mut Runtime, dictionary: Array, key: Text, default: Value| {
        find(runtime, dictionary, key).map(|value| value.unwrap_or(default))
    },
);

pub static SET: Native = Native::new("dictionary.set", Effect::External, set);

pub static REMOVE: Native =
    Native::new("dictionary.remove", Effect::External, |runtime: &mut Runtime, dictionary: Array, key: Text| {
        // SAFETY: the map's keys are texts.
        unsafe { runtime.map_remove(map(dictionary), key.bits()) }.map(drop)
    });

pub static IS_IN: Native =
    Native::new("dictionary.is_in", Effect::Reads, |runtime: &mut Runtime, key: Text, dictionary: Array| {
        find(runtime, dictionary, key).map(|value| value.is_some())
    });

pub static SIZE: Native =
    Native::new("dictionary.size", Effect::Reads, |dictionary: Array| whole(map(dictionary).count()));

pub static KEYS: Native = Native::new("dictionary.keys", Effect::Reads, keys);

fn map(dictionary: Array) -> Map {
    let map = dictionary.value(CONTENTS);
    assert!(map.class() == ClassId::JSON_OBJECT);
    // SAFETY: that class is a map from texts to any values.
    unsafe { Map::from_bits(map.bits()) }
}

fn entries(dictionary: Array) -> impl Iterator<Item = (Text, Value)> {
    // SAFETY: the map's keys are texts, and its values are tagged.
    map(dictionary).entries().map(|(key, value)| unsafe { (Text::from_bits(key), Value::from_bits(value)) })
}

fn find(runtime: &mut Runtime, dictionary: Array, key: Text) -> Result<Option<Value>, Raised> {
    // SAFETY: the map's keys are texts, and its values are tagged.
    unsafe { Ok(runtime.map_get(map(dictionary), key.bits())?.map(|value| Value::from_bits(value))) }
}

fn set(runtime: &mut Runtime, dictionary: Array, key: Text, value: Value) -> Result<(), Raised> {
    // SAFETY: the map takes texts as keys, and any value.
    unsafe { runtime.map_set(map(dictionary), key.bits(), value.bits()) }
}

fn new(runtime: &mut Runtime) -> Result<Array, Raised> {
    let dictionary = new_container(runtime, DICTIONARY, 1)?;
    let map = runtime.new_map(ClassId::JSON_OBJECT)?;
    runtime.list_set(dictionary, CONTENTS, map.into());
    Ok(dictionary)
}

pub(super) fn get(runtime: &mut Runtime, dictionary: Array, key: Text) -> Result<Value, Raised> {
    let value = find(runtime, dictionary, key)?;
    value.ok_or_else(|| runtime.raise(DICTIONARY_INDEX, format!("The dictionary has no key {}", string::excerpt(key))))
}

pub(super) fn keys(runtime: &mut Runtime, dictionary: Array) -> Result<Array, Raised> {
    let keys = new_container(runtime, ARRAY, map(dictionary).count())?;
    let mut sorted: Vec<_> = entries(dictionary).map(|(key, _)| key).collect();
    sorted.sort_unstable_by(|a, b| a.units().compare(b.units()));
    sorted.into_iter().enumerate().for_each(|(offset, key)| runtime.list_set(keys, CONTENTS + offset, key.into()));
    Ok(keys)
}

pub(super) fn copy(runtime: &mut Runtime, dictionary: Array) -> Result<Array, Raised> {
    let copy = new(runtime)?;
    for (key, value) in entries(dictionary) {
        share(value);
        set(runtime, copy, key, value)?;
    }
    Ok(copy)
}

pub(super) fn equal(runtime: &mut Runtime, a: Array, b: Array) -> Result<bool, Raised> {
    if map(a).count() != map(b).count() {
        return Ok(false);
    }
    for (key, own) in entries(a) {
        match find(runtime, b, key)? {
            Some(other) if value::equal(runtime, own, other)? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}
