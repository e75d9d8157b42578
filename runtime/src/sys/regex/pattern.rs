//! Compiles a pattern within limits, and iterates over its matches.
//!
//! A search of the engine cannot be interrupted, and at worst takes the size of the pattern times the length of the
//! text. So the engine gets only the searches for which that product is small, and [`LongSearch`] gets the others.

use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Anchored, Input, PatternID, meta};
use regex_syntax::hir::Hir;

use super::long_search::LongSearch;
use super::simple_groups::SimpleGroups;
use crate::sys::text::raise_conversion;
use crate::{Raised, Runtime, Text};

/// Parsing cannot be interrupted either. This and the next two limits keep it to about a second, and are far above what
/// people write.
const MOST_PATTERN_BYTES: usize = 64 << 10;
/// Each `[` or `\` may start a class, which may stand for hundreds of ranges.
const MOST_CLASSES: usize = 2000;
/// To ignore case, the parser visits every character of a class, which takes milliseconds for a large one.
const MOST_CASELESS_CLASSES: usize = 250;
/// What the ranges of one class may take while the pattern is parsed.
const CLASS_BYTES: usize = 8 << 10;
/// The limit on one NFA, which is the default of the crate `regex`. It allows about `\w{200}`.
const MOST_NFA_BYTES: usize = 10 << 20;
/// The limit on the table in which a simulation of the NFA keeps the bounds of each group for each state.
const MOST_SLOT_BYTES: usize = 256 << 20;
/// No state of an NFA takes less, so the memory of the engine bounds the number of its states.
const STATE_BYTES: usize = 24;
/// How many steps a search may take without a poll, which is under a second. Fewer would send more of the harmless
/// searches, which take about one step a byte, to the slower [`LongSearch`].
const MOST_STEPS: usize = 1 << 27;
/// Copying this many slots costs about as much as one step.
const SLOTS_PER_STEP: usize = 16;

/// The offset at which a group starts or ends. Group `n` has the slots `2n` and `2n + 1`.
pub type Slot = Option<NonMaxUsize>;

/// Which slots a search must fill in. Finding the groups takes a slower automaton.
#[derive(Clone, Copy)]
pub enum Wanted {
    WholeMatch,
    Groups,
}

pub struct Pattern {
    engine: meta::Regex,
    scratch: meta::Cache,
    /// The memory of `engine` and `simple`, which does not change.
    engine_bytes: usize,
    slots: Vec<Slot>,
    /// The most bytes that the engine may search at once.
    reach: usize,
    simple: Option<SimpleGroups>,
    /// It is built at the first search that is beyond the engine's reach.
    long: Option<Box<LongSearch>>,
    source: String,
}

impl Pattern {
    pub fn compile(runtime: &mut Runtime, text: Text) -> Result<Self, Raised> {
        let refuse = |runtime: &mut Runtime, problem: &str| raise_conversion(runtime, text, problem);
        let source = runtime.text_string(&text)?.into_owned();
        let classes = source.matches(['[', '\\']).count();
        if source.len() > MOST_PATTERN_BYTES || classes > most_classes(&source) {
            return Err(refuse(runtime, "is too long for a pattern"));
        }
        runtime.reserve_memory(classes * CLASS_BYTES)?;
        let syntax =
            parse(&source).map_err(|problem| refuse(runtime, &format!("is not a valid pattern: {problem}")))?;
        runtime.poll()?;
        let config = meta::Config::new().nfa_size_limit(Some(MOST_NFA_BYTES.min(runtime.max_memory() / 4)));
        let engine = meta::Builder::new().configure(config).build_from_hir(&syntax);
        let engine = engine.map_err(|_| refuse(runtime, "is too large a pattern: it repeats too much"))?;
        let (engine_bytes, slots) = (engine.memory_usage(), engine.group_info().slot_len());
        let states = source.len().max(engine_bytes / STATE_BYTES).max(1);
        let slot_bytes = 2 * states * slots * size_of::<Slot>();
        if slot_bytes > MOST_SLOT_BYTES {
            return Err(refuse(runtime, "is too large a pattern: it has too many groups"));
        }
        runtime.reserve_memory(engine_bytes + slot_bytes)?;
        let reach = MOST_STEPS / (states * (1 + slots / SLOTS_PER_STEP));
        let (scratch, simple) = (engine.create_cache(), SimpleGroups::new(&syntax));
        let engine_bytes = engine_bytes + simple.as_ref().map_or(0, SimpleGroups::memory_usage);
        Ok(Self { engine, scratch, engine_bytes, slots: vec![None; slots], reach, simple, long: None, source })
    }

    /// How many groups a match has, the whole match included.
    pub fn group_count(&self) -> usize {
        self.slots.len() / 2
    }

    pub fn group_named(&self, name: &str) -> Option<usize> {
        self.engine.group_info().to_index(PatternID::ZERO, name)
    }

    pub fn memory_usage(&self) -> usize {
        self.engine_bytes + self.scratch.memory_usage() + self.long.as_ref().map_or(0, |long| long.memory_usage())
    }

    pub fn is_match(&mut self, runtime: &mut Runtime, haystack: &str) -> Result<bool, Raised> {
        if haystack.len() > self.reach {
            return Ok(self.find(runtime, haystack, 0, Wanted::WholeMatch)?.is_some());
        }
        Ok(self.engine.search_half_with(&mut self.scratch, &Input::new(haystack).earliest(true)).is_some())
    }

    /// Calls `visit` with the bounds and the slots of each match, for as long as it returns true.
    pub fn each_match(
        &mut self,
        runtime: &mut Runtime,
        haystack: &str,
        wanted: Wanted,
        mut visit: impl FnMut(&mut Runtime, Range<usize>, &[Slot]) -> Result<bool, Raised>,
    ) -> Result<(), Raised> {
        let (mut start, mut previous_end) = (0, None);
        while start <= haystack.len()
            && let Some(found) = self.find(runtime, haystack, start, wanted)?
        {
            start = found.end;
            if found.is_empty() {
                start += haystack[start..].chars().next().map_or(1, char::len_utf8);
            }
            let is_behind_previous = previous_end.replace(found.end) == Some(found.end);
            if !is_behind_previous && !visit(runtime, found, &self.slots)? {
                break;
            }
        }
        Ok(())
    }

    /// Finds the first match from `start` on, and fills in the wanted slots.
    fn find(
        &mut self,
        runtime: &mut Runtime,
        haystack: &str,
        start: usize,
        wanted: Wanted,
    ) -> Result<Option<Range<usize>>, Raised> {
        runtime.poll()?;
        let count = match wanted {
            Wanted::WholeMatch => 2,
            Wanted::Groups => self.slots.len(),
        };
        let slots = &mut self.slots[..count];
        let mut input = Input::new(haystack).range(start..);
        let is_within_reach = |input: &Input| input.get_span().len() <= self.reach;
        // The bounds come first where a DFA can give them, unless the engine would only have to find them again.
        let bounds = match (is_within_reach(&input), count == 2 || self.simple.is_some()) {
            (true, true) => Some(self.engine.search_with(&mut self.scratch, &input).map(|found| found.range())),
            (true, false) => None,
            (false, _) => long_search(&mut self.long, runtime, &self.source)?.find_quickly(&input),
        };
        if let Some(bounds) = bounds {
            let Some(found) = bounds else { return Ok(None) };
            slots.fill(None);
            (slots[0], slots[1]) = (NonMaxUsize::new(found.start), NonMaxUsize::new(found.end));
            if count == 2 || self.simple.as_ref().is_some_and(|simple| simple.fill(haystack, found.clone(), slots)) {
                return Ok(Some(found));
            }
            input = input.range(found).anchored(Anchored::Yes);
        }
        slots.fill(None);
        let is_found = if is_within_reach(&input) {
            self.engine.search_slots_with(&mut self.scratch, &input, slots).is_some()
        } else {
            long_search(&mut self.long, runtime, &self.source)?.find_slowly(runtime, haystack, input.start(), slots)?
        };
        Ok(slots[0].zip(slots[1]).filter(|_| is_found).map(|(start, end)| start.get()..end.get()))
    }
}

fn long_search<'a>(
    place: &'a mut Option<Box<LongSearch>>,
    runtime: &mut Runtime,
    source: &str,
) -> Result<&'a mut LongSearch, Raised> {
    Ok(match place {
        Some(long) => long,
        None => place.insert(Box::new(LongSearch::new(runtime, source)?)),
    })
}

fn most_classes(source: &str) -> usize {
    let has_flag = |flags: &str| flags.chars().take_while(char::is_ascii_alphabetic).any(|flag| flag == 'i');
    if source.split("(?").skip(1).any(has_flag) { MOST_CASELESS_CLASSES } else { MOST_CLASSES }
}

/// The error is one line, with the cause and the place.
fn parse(source: &str) -> Result<Hir, String> {
    regex_syntax::parse(source).map_err(|error| {
        let (cause, span) = match &error {
            regex_syntax::Error::Parse(error) => (error.kind().to_string(), error.span()),
            regex_syntax::Error::Translate(error) => (error.kind().to_string(), error.span()),
            _ => return error.to_string(),
        };
        format!("{cause}, at index {}", source[..span.start.offset].chars().count())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::with_runtime;

    fn all_slots(runtime: &mut Runtime, pattern: &mut Pattern, haystack: &str) -> Result<Vec<Slot>, Raised> {
        let mut all = Vec::new();
        pattern.each_match(runtime, haystack, Wanted::Groups, |_, _, slots| {
            all.extend(slots);
            Ok(true)
        })?;
        Ok(all)
    }

    #[test]
    fn every_way_to_search_finds_what_the_engine_finds() {
        let atoms = [
            "",
            "a",
            "é",
            r"\b",
            r"\B",
            "(a|ab|)",
            "(b*)",
            "(a+?)",
            "(?:(a)|(é))*",
            "(.)?",
            "^",
            "(?m:$)",
            r"(\w+)",
            "(?:(a)b|(.{1,2}?))",
            "(.*)(.*)(.*)(.*)a",
            "(?i)([A ]{2,})",
        ];
        let haystacks = ["", "ab", "aabab ba\nb", "éa éé b€ab", "\n\na€", "abbbbbbbbbbbbbbbbbbbb"];
        let with_each = |a| atoms.iter().flat_map(move |b| [format!("{a}{b}"), format!("{a}|{b}b")]);
        with_runtime(|runtime| {
            for source in atoms.iter().flat_map(with_each) {
                let text = runtime.new_text(&source)?;
                let mut pattern = Pattern::compile(runtime, text)?;
                let mut plain = Pattern { simple: None, ..Pattern::compile(runtime, text)? };
                for haystack in haystacks {
                    plain.reach = usize::MAX;
                    let expected = all_slots(runtime, &mut plain, haystack)?;
                    for reach in [0, 2, usize::MAX] {
                        for tested in [&mut pattern, &mut plain] {
                            tested.reach = reach;
                            assert_eq!(all_slots(runtime, tested, haystack)?, expected, "{source} in {haystack:?}");
                        }
                    }
                }
            }
            Ok(())
        });
    }
}
