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
    |runtime: &mut Runtime, dictionary: Array, key: u64, default: u64| {
        runtime.map_get(map(dictionary), key).map(|value| value.unwrap_or(default))
    },
);

pub static SET: Native = Native::new(
    "dictionary.set",
    Effect::External,
    |runtime: &mut Runtime, dictionary: Array, key: u64, value: u64| runtime.map_set(map(dictionary), key, value),
);

pub static REMOVE: Native =
    Native::new("dictionary.remove", Effect::External, |runtime: &mut Runtime, dictionary: Array, key: u64| {
        runtime.map_remove(map(dictionary), key).map(drop)
    });

pub static IS_IN: Native =
    Native::new("dictionary.is_in", Effect::Reads, |runtime: &mut Runtime, key: u64, dictionary: Array| {
        runtime.map_get(map(dictionary), key).map(|value| value.is_some())
    });

pub static SIZE: Native =
    Native::new("dictionary.size", Effect::Reads, |dictionary: Array| whole(map(dictionary).count()));

pub static KEYS: Native = Native::new("dictionary.keys", Effect::Reads, keys);

fn map(dictionary: Array) -> Map {
    Map::from_bits(dictionary.get(CONTENTS))
}

fn new(runtime: &mut Runtime) -> Result<Array, Raised> {
    let dictionary = new_container(runtime, DICTIONARY, 1)?;
    dictionary.set(CONTENTS, runtime.new_map(ClassId::JSON_OBJECT)?.bits());
    Ok(dictionary)
}

pub(super) fn get(runtime: &mut Runtime, dictionary: Array, key: Text) -> Result<Value, Raised> {
    let value = runtime.map_get(map(dictionary), key.bits())?.map(Value::from_bits);
    value.ok_or_else(|| runtime.raise(DICTIONARY_INDEX, format!("The dictionary has no key {}", string::excerpt(key))))
}

pub(super) fn keys(runtime: &mut Runtime, dictionary: Array) -> Result<Array, Raised> {
    let keys = new_container(runtime, ARRAY, map(dictionary).count())?;
    let mut sorted: Vec<_> = map(dictionary).entries().map(|(key, _)| Text::from_bits(key)).collect();
    sorted.sort_unstable_by(|a, b| a.units().compare(b.units()));
    sorted.into_iter().enumerate().for_each(|(offset, key)| keys.set(CONTENTS + offset, key.bits()));
    Ok(keys)
}

pub(super) fn copy(runtime: &mut Runtime, dictionary: Array) -> Result<Array, Raised> {
    let copy = new(runtime)?;
    for (key, value) in map(dictionary).entries() {
        share(Value::from_bits(value));
        runtime.map_set(map(copy), key, value)?;
    }
    Ok(copy)
}

pub(super) fn equal(runtime: &mut Runtime, a: Array, b: Array) -> Result<bool, Raised> {
    if map(a).count() != map(b).count() {
        return Ok(false);
    }
    for (key, own) in map(a).entries() {
        match runtime.map_get(map(b), key)? {
            Some(other) if value::equal(runtime, Value::from_bits(own), Value::from_bits(other))? => {}
            _ => return Ok(false),
        }
    }
    Ok(true)
}
