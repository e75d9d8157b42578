//! Finds the groups within a match of a simple pattern, if the match is ASCII.
//!
//! The engine finds a match with a DFA, and then its groups with an automaton that takes about ten times as long. The
//! patterns that take a line apart mostly repeat nothing but single classes. For those, plain backtracking passes a
//! whole run of a class in one tight loop. Backtracking can take exponential time, so it gives up after a number of
//! steps that is linear in the match, and the engine then does the work.

use std::ops::Range;

use regex_automata::util::look::{Look, LookMatcher};
use regex_automata::util::primitives::NonMaxUsize;
use regex_syntax::hir::{self, Class, Hir, HirKind};

use super::pattern::Slot;

/// The matcher recurses at most once for each step of the pattern, so this bounds its stack.
const MOST_STEPS: usize = 200;
/// How many times over the matcher may read the match. About here, the engine would have been as quick.
const MOST_PASSES: usize = 8;

/// One step of a pattern. Unless it says otherwise, the next one in the list follows it.
enum Step {
    Literal(Box<[u8]>),
    /// From `min` to `max` bytes, each of which is in the class.
    Run {
        class: Box<[bool; 256]>,
        min: usize,
        max: usize,
        is_greedy: bool,
    },
    Look(Look),
    /// Fills this slot.
    Save(usize),
    /// Tries the steps from `first` on, and if they fail, those from `second` on.
    Branch {
        first: usize,
        second: usize,
    },
    Jump(usize),
}

pub struct SimpleGroups {
    steps: Vec<Step>,
}

/// The state of one attempt.
struct Matcher<'a> {
    steps: &'a [Step],
    haystack: &'a [u8],
    /// The part of the haystack up to the end of the match.
    bytes: &'a [u8],
    slots: &'a mut [Slot],
    /// How many more steps it may take and bytes it may read.
    fuel: usize,
}

impl SimpleGroups {
    /// None if the pattern is not simple.
    pub fn new(syntax: &Hir) -> Option<Self> {
        let mut simple = Self { steps: Vec::new() };
        simple.add(syntax).map(|()| simple)
    }

    pub fn memory_usage(&self) -> usize {
        self.steps.len() * size_of::<(Step, [bool; 256])>()
    }

    /// Fills the slots of the groups, which must be empty, for a match that the engine has found. Returns false if it
    /// cannot, and the slots then mean nothing.
    ///
    /// The alternatives are tried in the engine's order of preference, so the first that succeeds is the engine's.
    pub fn fill(&self, haystack: &str, found: Range<usize>, slots: &mut [Slot]) -> bool {
        let (haystack, fuel) = (haystack.as_bytes(), MOST_PASSES * (found.len() + self.steps.len()));
        let mut matcher = Matcher { steps: &self.steps, haystack, bytes: &haystack[..found.end], slots, fuel };
        haystack[found.clone()].is_ascii() && matcher.run(0, found.start) == Some(true)
    }

    fn push(&mut self, step: Step) -> Option<usize> {
        self.steps.push(step);
        Some(self.steps.len() - 1).filter(|&index| index < MOST_STEPS)
    }

    fn add(&mut self, syntax: &Hir) -> Option<()> {
        match syntax.kind() {
            HirKind::Empty => {}
            HirKind::Literal(literal) => _ = self.push(Step::Literal(literal.0.clone()))?,
            HirKind::Class(_) => {
                _ = self.push(Step::Run { class: class_of(syntax)?, min: 1, max: 1, is_greedy: true })?
            }
            HirKind::Look(look) => _ = self.push(Step::Look(look_of(*look)?))?,
            HirKind::Concat(parts) => parts.iter().try_for_each(|part| self.add(part))?,
            HirKind::Alternation(choices) => self.add_choices(&Vec::from_iter(choices))?,
            HirKind::Capture(group) => {
                self.push(Step::Save(2 * group.index as usize))?;
                self.add(&group.sub)?;
                self.push(Step::Save(2 * group.index as usize + 1))?;
            }
            HirKind::Repetition(hir::Repetition { min, max, greedy, sub }) => match class_of(sub) {
                Some(class) => {
                    let (min, max) = (*min as usize, max.map_or(usize::MAX, |max| max as usize));
                    self.push(Step::Run { class, min, max, is_greedy: *greedy })?;
                }
                None if (*min, *max, *greedy) == (0, Some(1), true) => self.add_choices(&[sub, &Hir::empty()])?,
                None => return None,
            },
        }
        Some(())
    }

    fn add_choices(&mut self, choices: &[&Hir]) -> Option<()> {
        let (last, others) = choices.split_last()?;
        let mut jumps = Vec::new();
        for choice in others {
            // The targets are set once they are known.
            let branch = self.push(Step::Jump(0))?;
            self.add(choice)?;
            jumps.push(self.push(Step::Jump(0))?);
            self.steps[branch] = Step::Branch { first: branch + 1, second: self.steps.len() };
        }
        self.add(last)?;
        let end = self.steps.len();
        jumps.into_iter().for_each(|jump| self.steps[jump] = Step::Jump(end));
        Some(())
    }
}

/// Which ASCII bytes the expression matches, if it is a class or one ASCII character.
fn class_of(syntax: &Hir) -> Option<Box<[bool; 256]>> {
    let mut class = Box::new([false; 256]);
    let mut include = |first: usize, last: usize| (first..=last.min(0x7f)).for_each(|byte| class[byte] = true);
    match syntax.kind() {
        HirKind::Class(Class::Unicode(ranges)) => {
            ranges.iter().for_each(|it| include(it.start() as usize, it.end() as usize))
        }
        HirKind::Class(Class::Bytes(ranges)) => {
            ranges.iter().for_each(|it| include(it.start().into(), it.end().into()))
        }
        HirKind::Literal(literal) if let [byte] = *literal.0 => include(byte.into(), byte.into()),
        _ => return None,
    }
    Some(class)
}

fn look_of(look: hir::Look) -> Option<Look> {
    Some(match look {
        hir::Look::Start => Look::Start,
        hir::Look::End => Look::End,
        hir::Look::StartLF => Look::StartLF,
        hir::Look::EndLF => Look::EndLF,
        hir::Look::WordUnicode => Look::WordUnicode,
        _ => return None,
    })
}

impl Matcher<'_> {
    /// Whether the steps from `index` on match from `offset` to the end. None if the fuel has run out.
    fn run(&mut self, mut index: usize, mut offset: usize) -> Option<bool> {
        while let Some(step) = self.steps.get(index) {
            index += 1;
            self.fuel = self.fuel.checked_sub(1)?;
            match *step {
                Step::Literal(ref literal) => {
                    let same = literal.iter().zip(&self.bytes[offset..]).take_while(|(a, b)| a == b).count();
                    self.fuel = self.fuel.checked_sub(same)?;
                    if same < literal.len() {
                        return Some(false);
                    }
                    offset += same;
                }
                Step::Look(look) if LookMatcher::new().matches(look, self.haystack, offset) => {}
                Step::Look(_) => return Some(false),
                Step::Jump(target) => index = target,
                Step::Branch { first, .. } if self.run(first, offset)? => return Some(true),
                Step::Branch { second, .. } => index = second,
                Step::Save(slot) => {
                    self.slots[slot] = NonMaxUsize::new(offset);
                    let is_match = self.run(index, offset)?;
                    // No group is repeated, so the slot was empty before.
                    if !is_match {
                        self.slots[slot] = None;
                    }
                    return Some(is_match);
                }
                Step::Run { ref class, min, max, is_greedy } => {
                    let rest = &self.bytes[offset..];
                    let rest = &rest[..max.min(rest.len())];
                    let longest = rest.iter().position(|&byte| !class[usize::from(byte)]).unwrap_or(rest.len());
                    self.fuel = self.fuel.checked_sub(longest)?;
                    for tried in 0..(longest + 1).saturating_sub(min) {
                        if self.run(index, offset + if is_greedy { longest - tried } else { min + tried })? {
                            return Some(true);
                        }
                    }
                    return Some(false);
                }
            }
        }
        Some(offset == self.bytes.len())
    }
}
