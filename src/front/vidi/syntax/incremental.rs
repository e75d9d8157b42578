//! Incremental parsing: remembers how each file was last matched, so that after an edit only the statements around it
//! are read again.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::matching::{Entry, Matches};
use crate::source::FileId;

/// The grammar looks past the end of a statement into the next, so this many statements before an edit are read again.
const LOOKAHEAD: usize = 2;

/// The last matches of each file. It affects only speed: a text that has less than half in common with the last one is
/// read whole.
#[derive(Default)]
pub struct Recent(RefCell<FxHashMap<FileId, Reading>>);

struct Reading {
    marked: String,
    matches: Matches,
}

impl Recent {
    pub(super) fn matches(&self, file: FileId, marked: String) -> Matches {
        let earlier = self.0.borrow_mut().remove(&file);
        let matches = earlier.and_then(|earlier| earlier.updated(&marked)).unwrap_or_else(|| Matches::of(&marked));
        self.0.borrow_mut().insert(file, Reading { marked, matches: matches.clone() });
        matches
    }
}

impl Reading {
    fn updated(&self, marked: &str) -> Option<Matches> {
        let (old, new) = (self.marked.as_bytes(), marked.as_bytes());
        let same_start = common_length(old.iter(), new.iter());
        let same_end = common_length(old[same_start..].iter().rev(), new[same_start..].iter().rev());
        if same_start + same_end < new.len() / 2 {
            return None;
        }
        let (entries, statements) = (&self.matches.entries, self.statements());
        let start_of = |&index: &usize| entries[index].start as usize;

        // A quote or a bracket that is never closed makes the grammar look to the end of the text.
        let first_damage = entries.iter().find(|entry| entry.is_damage()).map(|entry| entry.start as usize);
        let unchanged = first_damage.map_or(same_start, |damage| damage.min(same_start));
        let kept = statements.partition_point(|index| start_of(index) < unchanged).saturating_sub(1 + LOOKAHEAD);
        let (resumed, offset) = if kept == 0 { (0, 0) } else { (statements[kept], start_of(&statements[kept])) };
        let mut matches = Matches { entries: entries[..resumed].to_vec(), has_open_comment: false };

        let old_index = |start: usize| {
            let from_end = Some(new.len() - start).filter(|&from_end| from_end <= same_end)?;
            statements.binary_search_by_key(&(old.len() - from_end), start_of).ok().map(|found| statements[found])
        };
        if let Some(index) = matches.read(marked, offset, |start| old_index(start).is_some()).and_then(old_index) {
            let moved = |place: u32| (place as usize + new.len() - old.len()) as u32;
            let rest = entries[index..].iter().map(|&it| Entry { start: moved(it.start), end: moved(it.end), ..it });
            matches.entries.extend(rest);
            matches.has_open_comment = self.matches.has_open_comment;
        }
        Some(matches)
    }

    /// The index of each top-level statement among the entries.
    fn statements(&self) -> Vec<usize> {
        let entries = &self.matches.entries;
        let following = |&index: &usize| Some(index + 1 + entries.get(index)?.descendants as usize);
        std::iter::successors(Some(0), following).take_while(|&index| index < entries.len()).collect()
    }
}

fn common_length<'a>(old: impl Iterator<Item = &'a u8>, new: impl Iterator<Item = &'a u8>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).count()
}
