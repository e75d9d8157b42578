//! The compiled patterns of one script, so that a pattern is compiled once however often it is used.

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use crate::{Raised, Runtime, Text};

/// The cache is emptied when it outgrows this, or a quarter of the memory limit. A pattern takes from a few to a few
/// hundred KiB, so a script can take turns among hundreds before it pays for compiling them again.
const MOST_BYTES: usize = 64 << 20;
/// What an entry is counted as beyond the memory that its automata report.
const ENTRY_BYTES: usize = 8 << 10;

#[derive(Default)]
pub struct PatternCache {
    /// The key is the hash of the pattern's text. If two patterns share one, the later replaces the earlier.
    entries: FxHashMap<u64, Box<Entry>>,
    /// The sum of the entries' `bytes`.
    bytes: usize,
}

struct Entry {
    source: String,
    pattern: Pattern,
    /// The memory that the entry took after its last use. A lazy DFA grows as it searches.
    bytes: usize,
}

/// Calls `work` with the compiled form of `source`. A bad pattern raises `ConversionError`.
pub fn with_pattern<T>(
    runtime: &mut Runtime,
    source: Text,
    work: impl FnOnce(&mut Runtime, &mut Pattern) -> Result<T, Raised>,
) -> Result<T, Raised> {
    let (key, spelling) = (source.hash(), runtime.text_string(&source)?);
    // The entry leaves the cache while it is in use, since `work` needs the whole runtime.
    let cached = runtime.patterns.entries.remove(&key).inspect(|entry| runtime.patterns.bytes -= entry.bytes);
    let mut entry = match cached.filter(|entry| entry.source == spelling) {
        Some(entry) => entry,
        None => {
            Box::new(Entry { pattern: Pattern::compile(runtime, source)?, source: spelling.into_owned(), bytes: 0 })
        }
    };
    let result = work(runtime, &mut entry.pattern);
    entry.bytes = ENTRY_BYTES + entry.source.len() + entry.pattern.memory_usage();
    if runtime.patterns.bytes + entry.bytes > MOST_BYTES.min(runtime.max_memory() / 4) {
        runtime.patterns = PatternCache::default();
    }
    runtime.patterns.bytes += entry.bytes;
    runtime.patterns.entries.insert(key, entry);
    result
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::with_runtime;

    #[test]
    fn the_cache_keeps_patterns_within_its_share_of_the_memory_limit() {
        with_runtime(|runtime| {
            let limit = 4 << 20;
            runtime.set_max_memory(limit);
            let mut most_entries = 0;
            for number in 0..500 {
                let source = runtime.new_text(&format!("a+{number}"))?;
                with_pattern(runtime, source, |_, _| Ok(()))?;
                assert!(runtime.patterns.bytes <= limit / 4);
                most_entries = most_entries.max(runtime.patterns.entries.len());
            }
            assert!((10..500).contains(&most_entries));
            Ok(())
        });
    }
}
