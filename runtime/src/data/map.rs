//! Hash maps that keep insertion order. A set is a map whose values are unused. [`super::table`] has the layout of the
//! entries.
//!
//! The maps use multiplicative hashing: a hash is the key times an odd number. That spreads evenly spaced keys, the
//! commonest kind, better than chance would, so their lookups take no branch that could be mispredicted. Every
//! multiplier is bad for some keys, so a map that counts too many collisions rebuilds its table with another one.

use std::ops::Range;

use super::equality::mix;
use super::table::{EMPTY, ENTRY_SIZE, Found, Table};
use crate::class::{Class, ClassId, Equality, Shape, Storage};
use crate::heap::{Buffer, Header, fields, flag};
use crate::layout::{FORM, MAP_COUNT};
use crate::{Raised, Runtime, Text, Value, View};

/// The number of entries that have been written, removed ones included.
const USED: usize = 16;
/// The number of entries that the table has room for: a power of two, or 0 while the map has no table.
const CAPACITY: usize = 24;
const CONTENT: usize = 32;
/// The position of the entry that was last read, which is often written next, as in `M[k] += 1`. It is never the
/// position of a removed entry.
const LAST_READ: usize = 40;
const MULTIPLIER: usize = 48;
/// How many occupied slots the insertions have probed since the table was built.
const COLLISIONS: usize = 56;
const SIZE: usize = 64;

/// 2⁶⁴ divided by the golden ratio, the multiplier of Fibonacci hashing.
const FIRST_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
/// A map changes its multiplier above this many collisions for each entry. Random hashes average less than one, so only
/// a bad multiplier pays for a rebuild.
const MOST_COLLISIONS: usize = 3;
/// The collisions that any map may have on top, so that a small map is not rebuilt for a little bad luck.
const SPARE_COLLISIONS: usize = 64;

const LEAST_CAPACITY: usize = 4;
/// A slot has 32 bits, and must hold an entry's position among twice as many slots.
const MOST_CAPACITY: usize = 1 << 30;

/// How keys are hashed and compared.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    /// Keys are equal if their bits are.
    Word,
    /// Keys are compared as Floats, except that NaN finds NaN.
    Float,
    Text,
    /// Keys are compared as `=` compares tagged values, except that NaN finds NaN.
    Any,
}

impl KeyKind {
    pub(crate) fn of(key: &Class) -> Self {
        match key.shape {
            Shape::Float => Self::Float,
            Shape::Text => Self::Text,
            Shape::Abstract | Shape::Array { .. } => Self::Any,
            _ if key.equality != Equality::Identity => Self::Any,
            _ => Self::Word,
        }
    }

    /// # Safety
    /// The key must be of this kind.
    #[inline(always)]
    unsafe fn hash(self, runtime: &Runtime, multiplier: u64, key: u64) -> u64 {
        multiplier.wrapping_mul(match self {
            Self::Word => key,
            Self::Float => mix(canonical(key)),
            Self::Text => Text::from_bits(key).hash(),
            Self::Any => runtime.hash(Value::from_bits(key)),
        })
    }

    /// # Safety
    /// Both keys must be of this kind.
    #[inline(always)]
    unsafe fn matches(self, runtime: &mut Runtime, a: u64, b: u64) -> Result<bool, Raised> {
        Ok(a == b
            || match self {
                Self::Word => false,
                Self::Float => canonical(a) == canonical(b),
                Self::Text => Text::from_bits(a) == Text::from_bits(b),
                Self::Any => match [a, b].map(|key| runtime.view(Value::from_bits(key))) {
                    [View::Float(a), View::Float(b)] => canonical(a.to_bits()) == canonical(b.to_bits()),
                    [a, b] => runtime.equal_keys(a, b)?,
                },
            })
    }
}

/// Gives all NaNs the same bits, and both zeros too.
#[inline]
fn canonical(bits: u64) -> u64 {
    let float = f64::from_bits(bits);
    // Adding zero turns a negative zero into a positive one.
    if float.is_nan() { f64::NAN } else { float + 0.0 }.to_bits()
}

reference! {
    /// A map or a set. Keys and values are raw words.
    Map
}

impl Map {
    fields! {
        pub count, set_count: usize = MAP_COUNT;
        pub key_kind: KeyKind = FORM;
        used, set_used: usize = USED;
        capacity, set_capacity: usize = CAPACITY;
        content, set_content: usize = CONTENT;
        last_read, set_last_read: usize = LAST_READ;
        multiplier, set_multiplier: u64 = MULTIPLIER;
        collisions, set_collisions: usize = COLLISIONS;
        /// The position at which a snapshot's iteration continues. A snapshot is never searched, so this reuses the
        /// word of `last_read`.
        next, set_next: usize = LAST_READ;
    }

    #[inline]
    pub(crate) fn has_reference_keys(self) -> bool {
        self.0.has(flag::REFERENCE_KEYS)
    }

    /// The first key and value at `position` or later, and the position to go on from. Adding and removing entries
    /// may change positions.
    #[inline]
    pub(crate) fn next_entry(self, position: usize) -> Option<(u64, u64, usize)> {
        // SAFETY: the table is the map's own, and the positions are among those that it has used.
        unsafe {
            let position = self.table().first_present(position..self.used(), self.time())?;
            let [key, value] = self.table().entry(position);
            Some((key, value, position + 1))
        }
    }

    /// Iterates over the keys and values in order. It is safe for a script to change the map in between.
    pub fn entries(self) -> impl Iterator<Item = (u64, u64)> {
        let mut position = 0;
        std::iter::from_fn(move || {
            let (key, value, next) = self.next_entry(position)?;
            position = next;
            Some((key, value))
        })
    }

    /// Takes the next key of a snapshot that [`Runtime::map_snapshot`] made.
    ///
    /// # Safety
    /// The map must be a snapshot.
    #[inline]
    pub(crate) unsafe fn take_key(self) -> u64 {
        let position = self.table().first_present(self.next()..self.used(), self.time());
        let position = position.expect("a loop takes no more keys than the snapshot counts");
        self.set_next(position + 1);
        self.table().entry(position)[0]
    }

    /// The value of the entry that was last read. Panics if that entry is gone.
    #[inline]
    pub(crate) fn last_read_value(self) -> u64 {
        assert!(self.last_read() < self.used());
        // SAFETY: the position is among those that the table has used.
        unsafe { self.table().entry(self.last_read())[1] }
    }

    /// The table's time, which is the number of entries that have been removed from it.
    #[inline]
    fn time(self) -> u32 {
        (self.used() - self.count()) as u32
    }

    pub(crate) fn clear(self) {
        self.adopt(Table { content: 0, capacity: 0 }, 0, 0);
    }

    fn adopt(self, table: Table, used: usize, count: usize) {
        self.set_content(table.content);
        self.set_capacity(table.capacity);
        self.set_used(used);
        self.set_count(count);
    }

    #[inline]
    fn table(self) -> Table {
        Table { content: self.content(), capacity: self.capacity() }
    }

    /// The buffer, and the addresses of the entries in it.
    pub(crate) fn entry_memory(self) -> Option<(Buffer, Range<usize>)> {
        let start = self.content();
        // SAFETY: a map's table is the content of a buffer.
        (start != 0).then(|| (unsafe { Buffer::with_content(start) }, start..start + self.used() * ENTRY_SIZE))
    }
}

impl Runtime {
    /// Makes an empty map or set. Panics if `class` is neither.
    pub fn new_map(&mut self, class: ClassId) -> Result<Map, Raised> {
        assert!(matches!(self.classes()[class].shape, Shape::Map { .. } | Shape::Set { .. }));
        let shape = |class: ClassId| &self.classes()[class].shape;
        let (key, value) = (shape(self.element_class(class)), shape(self.value_class(class)));
        let kind = KeyKind::of(&self.classes()[self.element_class(class)]);
        let flag_if_reference = |shape: &Shape, flag| if shape.storage() == Storage::Reference { flag } else { 0 };
        let flags = flag_if_reference(key, flag::REFERENCE_KEYS) | flag_if_reference(value, flag::REFERENCES);
        // SAFETY: a cell of zeros is a map without a table.
        let map = Map(unsafe { self.allocate(Header { class, flags, form: kind as u8 }, SIZE) }?);
        map.set_multiplier(FIRST_MULTIPLIER);
        Ok(map)
    }

    /// Freezes a map's keys for a loop, in constant time. The snapshot is a second cell that shares the map's table,
    /// which keeps that table and its keys alive. The snapshot keeps the time and the count that the map has now.
    pub(crate) fn map_snapshot(&mut self, map: Map) -> Result<Map, Raised> {
        let flags = if map.has_reference_keys() { flag::REFERENCE_KEYS } else { 0 };
        let header = Header { class: map.class(), flags, form: map.key_kind() as u8 };
        // SAFETY: a cell of zeros is a map without a table.
        let snapshot = Map(unsafe { self.allocate(header, SIZE) }?);
        snapshot.adopt(map.table(), map.used(), map.count());
        // SAFETY: the table is the map's own.
        unsafe { map.table().keep_removed_keys() };
        Ok(snapshot)
    }

    /// Finds the key that was last taken from the snapshot, and makes its entry the one last read. While the entry is
    /// where the snapshot saw it, that needs no lookup.
    ///
    /// # Safety
    /// A key must have been taken from the snapshot, which must be one of this map.
    #[inline]
    pub(crate) unsafe fn map_seek(&mut self, map: Map, snapshot: Map) -> Result<bool, Raised> {
        let position = snapshot.next() - 1;
        if map.content() == snapshot.content() && !map.table().is_removed(position) {
            map.set_last_read(position);
            return Ok(true);
        }
        Ok(self.map_get(map, snapshot.table().entry(position)[0])?.is_some())
    }

    /// # Safety
    /// The key must suit the class of the map's keys.
    #[inline]
    pub unsafe fn map_get(&mut self, map: Map, key: u64) -> Result<Option<u64>, Raised> {
        // Each kind of key gets its own copy of the lookup. The fewer instructions a lookup takes, the more lookups the
        // processor overlaps while it waits for memory.
        match map.key_kind() {
            KeyKind::Word => self.map_get_as(KeyKind::Word, map, key),
            KeyKind::Text => self.map_get_by_text(map, key),
            _ => self.map_get_by_value(map, key),
        }
    }

    /// # Safety
    /// The key must suit the class of the map's keys.
    #[inline(never)]
    unsafe fn map_get_by_text(&mut self, map: Map, key: u64) -> Result<Option<u64>, Raised> {
        self.map_get_as(KeyKind::Text, map, key)
    }

    /// # Safety
    /// The key must suit the class of the map's keys.
    #[inline(never)]
    unsafe fn map_get_by_value(&mut self, map: Map, key: u64) -> Result<Option<u64>, Raised> {
        self.map_get_as(map.key_kind(), map, key)
    }

    /// Stores a value. A new key goes last, and an existing key keeps its place.
    ///
    /// # Safety
    /// The key and the value must suit the map's class.
    pub unsafe fn map_set(&mut self, map: Map, key: u64, value: u64) -> Result<(), Raised> {
        match map.key_kind() {
            KeyKind::Word => self.map_set_as(KeyKind::Word, map, key, value),
            KeyKind::Text => self.map_set_as(KeyKind::Text, map, key, value),
            kind => self.map_set_as(kind, map, key, value),
        }
    }

    /// Removes a key, and returns the value that it had.
    ///
    /// # Safety
    /// The key must suit the class of the map's keys.
    pub(crate) unsafe fn map_remove(&mut self, map: Map, key: u64) -> Result<Option<u64>, Raised> {
        let kind = map.key_kind();
        let Some(found) = self.find(kind, map, key, kind.hash(self, map.multiplier(), key))? else { return Ok(None) };
        let [_, value] = map.table().entry(found.position);
        map.table().remove(found, map.time());
        map.set_last_read(usize::MAX);
        map.set_count(map.count() - 1);
        // Iteration passes over the tombstones, so the table is rebuilt once fewer than an eighth of its entries are
        // live.
        if map.used() > 8 * map.count().max(LEAST_CAPACITY) {
            self.rebuild(map, map.multiplier())?;
        }
        Ok(Some(value))
    }

    /// [`Self::map_get`] for a caller that knows the map's kind of key as a constant, so that the other kinds are
    /// compiled away.
    ///
    /// # Safety
    /// As for [`Self::map_get`], and `kind` must be the map's.
    #[inline(always)]
    pub(crate) unsafe fn map_get_as(&mut self, kind: KeyKind, map: Map, key: u64) -> Result<Option<u64>, Raised> {
        let found = self.find(kind, map, key, kind.hash(self, map.multiplier(), key))?;
        Ok(found.map(|Found { position, .. }| {
            map.set_last_read(position);
            map.table().entry(position)[1]
        }))
    }

    /// # Safety
    /// As for [`Self::map_set`], and `kind` must be the map's.
    #[inline(always)]
    pub(crate) unsafe fn map_set_as(&mut self, kind: KeyKind, map: Map, key: u64, value: u64) -> Result<(), Raised> {
        // An array that is a key can change after it was stored, so the same bits do not make the same key.
        let last = map.last_read();
        if kind != KeyKind::Any && last < map.used() && map.table().entry(last)[0] == key {
            map.table().set_value(last, value);
            return Ok(());
        }
        let hash = kind.hash(self, map.multiplier(), key);
        if let Some(found) = self.find(kind, map, key, hash)? {
            map.table().set_value(found.position, value);
            return Ok(());
        }
        let key = if kind == KeyKind::Any { self.own_key(Value::from_bits(key))?.bits() } else { key };
        self.map_add(map, hash, [key, value])
    }

    /// A key that compares by its fields is copied, so that changing the caller's `Date` does not lose the entry.
    fn own_key(&mut self, key: Value) -> Result<Value, Raised> {
        match self.view(key) {
            View::Object(object) if self.compared_as(object).is_some() => self.copy_object(object).map(Value::from),
            _ => Ok(key),
        }
    }

    /// Adds a new entry. It is not inlined, so that the common case of replacing a value need not save registers for
    /// it.
    ///
    /// # Safety
    /// The entry must suit the map's class, and have a new key with this hash.
    #[inline(never)]
    unsafe fn map_add(&mut self, map: Map, hash: u64, entry: [u64; 2]) -> Result<(), Raised> {
        if map.used() == map.table().capacity {
            self.rebuild(map, map.multiplier())?;
        }
        let collisions = map.collisions() + map.table().add(map.used(), hash, entry);
        map.set_collisions(collisions);
        map.set_used(map.used() + 1);
        map.set_count(map.count() + 1);
        // The collisions have already cost more than a rebuild will, so rebuilding at most doubles the work even if the
        // new multiplier is no better.
        if collisions > MOST_COLLISIONS * map.used() + SPARE_COLLISIONS {
            self.rebuild(map, mix(map.multiplier()) | 1)?;
        }
        Ok(())
    }

    /// # Safety
    /// As for [`Self::map_get`], and `kind` must be the map's.
    #[inline(always)]
    unsafe fn find(&mut self, kind: KeyKind, map: Map, key: u64, hash: u64) -> Result<Option<Found>, Raised> {
        let table = map.table();
        if table.capacity == 0 {
            return Ok(None);
        }
        let mut index = table.home(hash);
        loop {
            let slot = table.slot(index);
            if slot == EMPTY {
                return Ok(None);
            }
            // A slot with other check bits, and a vacated slot, both give a position beyond the capacity, so one
            // comparison rejects them.
            let position = ((slot ^ table.check_bits(hash)) as usize).wrapping_sub(1);
            if position < table.capacity && kind.matches(self, table.entry(position)[0], key)? {
                return Ok(Some(Found { slot: index, position }));
            }
            index = (index + 1) & table.mask();
        }
    }

    /// Moves the live entries to a new table with room for at least half as many again.
    #[cold]
    fn rebuild(&mut self, map: Map, multiplier: u64) -> Result<(), Raised> {
        let capacity = (map.count() + map.count() / 2 + 1).next_power_of_two().max(LEAST_CAPACITY);
        if capacity > MOST_CAPACITY {
            return Err(self.out_of_memory());
        }
        let buffer = self.allocate_buffer(Table::bytes(capacity), false)?;
        let (table, kind) = (Table { content: buffer.content(), capacity }, map.key_kind());
        for (position, (key, value)) in map.entries().enumerate() {
            self.poll()?;
            // SAFETY: the key is one of the map's own, and the new table has room for all of them.
            unsafe { table.add(position, kind.hash(self, multiplier, key), [key, value]) };
        }
        map.set_multiplier(multiplier);
        map.set_collisions(0);
        map.adopt(table, map.count(), map.count());
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{add_class, with_runtime};

    /// Large Fibonacci numbers are the worst steps for the first multiplier.
    #[test]
    fn keys_at_any_even_spacing_end_up_near_their_slots() {
        const COUNT: u64 = 20_000;
        // SAFETY: the test makes each value itself, and uses it as what its class says.
        with_runtime(|runtime| unsafe {
            let class = add_class(runtime, "Table", Shape::Set { key: ClassId::INTEGER });
            for step in [1, 7919, 832_040, 12_586_269_025, 1 << 32, 1 << 48] {
                let map = runtime.new_map(class)?;
                (0..COUNT).try_for_each(|index| runtime.map_set(map, index * step, index))?;
                let (table, mut passed) = (map.table(), 0);
                for key in (0..COUNT).map(|index| index * step) {
                    let hash = KeyKind::Word.hash(runtime, map.multiplier(), key);
                    let found = runtime.find(KeyKind::Word, map, key, hash)?.unwrap();
                    passed += u64::from(found.slot.wrapping_sub(table.home(hash)) & table.mask());
                }
                assert!(passed < 8 * COUNT, "{passed} slots are passed at a step of {step}");
            }
            Ok(())
        });
    }
}
