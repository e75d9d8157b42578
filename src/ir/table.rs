//! Side tables for the blocks, values or locals of a function.

use cranelift_entity::{EntityRef, SecondaryMap};

/// A table that already has `length` entries. One that grows as it is filled reallocates several times, which for a
/// small function costs more than the analysis that fills it.
pub fn table<K: EntityRef, V: Clone>(length: usize, default: V) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::with_default(default);
    table.resize(length);
    table
}
