//! The hash table inside a map, and iteration over its entries.
//!
//! One buffer holds, in this order:
//!
//! - the entries, a key and a value each, in insertion order;
//! - twice as many slots, which index the entries by open addressing with linear probing;
//! - two words of notes about iterations;
//! - a bit for each entry that was removed.
//!
//! A slot holds an entry's position plus one in its low bits, and *check bits* from the key's hash above them, so that
//! most probes that miss never touch an entry.
//!
//! Entries are only ever added at the end, and never move. A removed entry becomes a tombstone, and a map takes a new
//! table to get rid of its tombstones. So a loop can go on seeing the table as it was, without a copy. The table's
//! *time* is the number of removals from it so far. A tombstone records the time of its removal, and an iteration that
//! began no later still sees the entry.

use std::ops::Range;

use crate::heap::{load, store};

pub const ENTRY_SIZE: usize = 16;
const SLOT_SIZE: usize = 4;
pub const EMPTY: u32 = 0;
/// The slot of a removed entry, which a lookup probes past. Its low bits are no entry's position, since there are twice
/// as many slots as entries.
const VACATED: u32 = u32::MAX;

/// The offset in the notes of a `u32` that is not zero once a snapshot may need the keys of removed entries.
const KEEPS_KEYS: usize = 0;
/// The offset in the notes of a `u32`: the latest time of an iteration that has written a [`Tombstone::end`].
const LINK_TIME: usize = 4;
const NOTES_SIZE: usize = 8;

/// What a removed entry has in place of its value.
#[derive(Clone, Copy)]
struct Tombstone {
    time: u32,
    /// A skip link. Either it is the next position, or all entries from this one up to that position were removed
    /// before [`LINK_TIME`]. An iteration links a run of tombstones to its end, so that the next iteration passes the
    /// run in one step.
    end: usize,
}

impl Tombstone {
    /// The top bit keeps the collector from taking the word for a reference.
    const MARK: u64 = 1 << 63;

    fn from_word(word: u64) -> Self {
        Self { time: word as u32, end: ((word & !Self::MARK) >> 32) as usize }
    }

    fn word(self) -> u64 {
        Self::MARK | (self.end as u64) << 32 | u64::from(self.time)
    }
}

/// The address and the capacity of a map's table. Like a raw pointer, it may be out of date.
///
/// # Safety
/// Its `unsafe` methods need it to be the table of a live map, and each position or index to be within it.
#[derive(Clone, Copy)]
pub struct Table {
    pub content: usize,
    pub capacity: usize,
}

impl Table {
    pub fn bytes(capacity: usize) -> usize {
        capacity * (ENTRY_SIZE + 2 * SLOT_SIZE) + NOTES_SIZE + capacity.div_ceil(8)
    }

    #[inline]
    pub fn mask(self) -> u32 {
        (2 * self.capacity - 1) as u32
    }

    /// The slot that probing starts at. It comes from the top bits of the hash, which a multiplication mixes best.
    #[inline]
    pub fn home(self, hash: u64) -> u32 {
        (hash >> (63 - self.capacity.trailing_zeros())) as u32
    }

    #[inline]
    pub fn check_bits(self, hash: u64) -> u32 {
        (hash ^ hash >> 32) as u32 & !self.mask()
    }

    #[inline]
    pub unsafe fn slot(self, index: u32) -> u32 {
        load(self.content + self.capacity * ENTRY_SIZE + index as usize * SLOT_SIZE)
    }

    #[inline]
    unsafe fn set_slot(self, index: u32, slot: u32) {
        store(self.content + self.capacity * ENTRY_SIZE + index as usize * SLOT_SIZE, slot);
    }

    #[inline]
    pub unsafe fn entry(self, position: usize) -> [u64; 2] {
        load(self.content + position * ENTRY_SIZE)
    }

    #[inline]
    pub unsafe fn set_value(self, position: usize, value: u64) {
        store(self.content + position * ENTRY_SIZE + ENTRY_SIZE / 2, value);
    }

    /// Writes an entry whose key is not in the table, and returns how many occupied slots it probed.
    #[inline]
    pub unsafe fn add(self, position: usize, hash: u64, entry: [u64; 2]) -> usize {
        let mut index = self.home(hash);
        while !matches!(self.slot(index), EMPTY | VACATED) {
            index = (index + 1) & self.mask();
        }
        self.set_slot(index, self.check_bits(hash) | (position as u32 + 1));
        store(self.content + position * ENTRY_SIZE, entry);
        (index.wrapping_sub(self.home(hash)) & self.mask()) as usize
    }

    #[inline]
    fn notes(self) -> usize {
        self.capacity * (ENTRY_SIZE + 2 * SLOT_SIZE)
    }

    #[inline]
    fn removal_byte(self, position: usize) -> usize {
        self.notes() + NOTES_SIZE + position / 8
    }

    #[inline]
    pub unsafe fn is_removed(self, position: usize) -> bool {
        load::<u8>(self.content + self.removal_byte(position)) >> (position % 8) & 1 != 0
    }

    pub unsafe fn remove(self, Found { slot, position }: Found, time: u32) {
        let byte = self.removal_byte(position);
        store(self.content + byte, load::<u8>(self.content + byte) | 1 << (position % 8));
        let key = if load::<u32>(self.content + self.notes() + KEEPS_KEYS) != 0 { self.entry(position)[0] } else { 0 };
        store(self.content + position * ENTRY_SIZE, [key, Tombstone { time, end: position + 1 }.word()]);
        self.set_slot(slot, VACATED);
    }

    /// Makes the keys of entries that are removed from now on stay in their tombstones, and so alive, until the table
    /// is dropped.
    pub unsafe fn keep_removed_keys(self) {
        if self.capacity > 0 {
            store(self.content + self.notes() + KEEPS_KEYS, 1u32);
        }
    }

    /// The first of these positions whose entry had not been removed by `time`.
    #[inline]
    pub unsafe fn first_present(self, positions: Range<usize>, time: u32) -> Option<usize> {
        match positions.clone().next()? {
            position if self.is_removed(position) => self.pass_tombstones(positions, time),
            position => Some(position),
        }
    }

    unsafe fn pass_tombstones(self, Range { start, end }: Range<usize>, time: u32) -> Option<usize> {
        let tombstone_at = |position: usize| {
            let is_removed = position < end && self.is_removed(position);
            is_removed.then(|| Tombstone::from_word(self.entry(position)[1])).filter(|tombstone| tombstone.time < time)
        };
        // A link that a later iteration wrote may skip entries that this iteration has to see.
        let follows_links = load::<u32>(self.content + self.notes() + LINK_TIME) <= time;
        let mut position = start;
        while let Some(tombstone) = tombstone_at(position) {
            position = if follows_links { tombstone.end } else { position + 1 };
        }
        if let Some(first) = tombstone_at(start).filter(|first| follows_links && first.end < position) {
            self.set_value(start, Tombstone { end: position, ..first }.word());
            store(self.content + self.notes() + LINK_TIME, time);
        }
        (position < end).then_some(position)
    }
}

/// The slot and the entry in which a lookup found its key.
#[derive(Clone, Copy)]
pub struct Found {
    pub slot: u32,
    pub position: usize,
}
