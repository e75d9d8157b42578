//! The natives of `Regex`, on `regex-automata`, which is the engine of the crate `regex`.
//!
//! A `Regex` holds only the text of its pattern, and each native finds the compiled form in the script's cache. A
//! search works on UTF-8, so its offsets count bytes until they are handed to the script.

mod cache;
mod long_search;
mod pattern;
mod pike_vm;
mod replacement;
mod simple_groups;

pub use self::cache::PatternCache;
use self::cache::with_pattern;
use self::pattern::{Slot, Wanted};
use self::replacement::Part;
use crate::class::ClassId;
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, View};

pub static NATIVES: &[&Native] = &[
    &Native::new("Regex.Compile", Effect::Pure, compile),
    &Native::new("Regex.Matches", Effect::Pure, matches),
    &Native::new("Regex.Search", Effect::Reads, trusting!(search(source, subject, wants_all, class))),
    &Native::new("Regex.Replace", Effect::Pure, replace),
    &Native::new("Regex.Split", Effect::Reads, split),
    &Native::new("Regex.GroupNumber", Effect::Pure, group_number),
];

fn compile(runtime: &mut Runtime, source: Text) -> Result<i64, Raised> {
    with_pattern(runtime, source, |_, pattern| Ok(pattern.group_count() as i64))
}

fn matches(runtime: &mut Runtime, source: Text, subject: Text) -> Result<bool, Raised> {
    let haystack = runtime.text_string(&subject)?;
    with_pattern(runtime, source, |runtime, pattern| pattern.is_match(runtime, &haystack))
}

/// # Safety
/// The class must be that of an array of Integers.
unsafe fn search(
    runtime: &mut Runtime,
    source: Text,
    subject: Text,
    wants_all: bool,
    class: ClassId,
) -> Result<Array, Raised> {
    let haystack = runtime.text_string(&subject)?;
    let is_ascii = haystack.len() == subject.length();
    let count = |start: usize, end: usize| if is_ascii { end - start } else { haystack[start..end].chars().count() };
    with_pattern(runtime, source, |runtime, pattern| {
        let mut bounds = None;
        // Characters are counted from the start of the previous match, which keeps the total work linear.
        let (mut offset, mut index) = (0, 0);
        pattern.each_match(runtime, &haystack, Wanted::Groups, |runtime, found, slots| {
            (offset, index) = (found.start, index + count(offset, found.start));
            let array = match bounds {
                Some(array) => runtime.resize(array, array.length() + slots.len()).map(|()| array)?,
                None => *bounds.insert(runtime.new_array(class, slots.len())?),
            };
            for (place, slot) in (array.length() - slots.len()..).zip(slots) {
                array.set(place, slot.map_or(-1, |bound| (index + count(offset, bound.get())) as i64) as u64);
            }
            Ok(wants_all)
        })?;
        bounds.map_or_else(|| runtime.new_array(class, 0), Ok)
    })
}

fn replace(runtime: &mut Runtime, source: Text, subject: Text, replacement: Text) -> Result<Text, Raised> {
    let (haystack, template) = (runtime.text_string(&subject)?, runtime.text_string(&replacement)?);
    with_pattern(runtime, source, |runtime, pattern| {
        runtime.reserve_memory(2 * template.matches('$').count() * size_of::<Part>())?;
        let parts = replacement::parse(&template, pattern)
            .map_err(|problem| super::text::raise_conversion(runtime, replacement, &problem))?;
        let has_groups = parts.iter().any(|part| matches!(part, Part::Group(1..)));
        let wanted = if has_groups { Wanted::Groups } else { Wanted::WholeMatch };
        let (mut result, mut end) = (String::new(), None);
        pattern.each_match(runtime, &haystack, wanted, |runtime, found, slots| {
            append(runtime, &mut result, &haystack[end.unwrap_or(0)..found.start])?;
            end = Some(found.end);
            for part in &parts {
                let piece = match *part {
                    Part::Literal(literal) => literal,
                    Part::Group(number) => group(&haystack, slots, number),
                };
                append(runtime, &mut result, piece)?;
            }
            Ok(true)
        })?;
        let Some(end) = end else { return Ok(subject) };
        append(runtime, &mut result, &haystack[end..])?;
        runtime.new_text(&result)
    })
}

fn group<'a>(haystack: &'a str, slots: &[Slot], number: usize) -> &'a str {
    slots[2 * number].zip(slots[2 * number + 1]).map_or("", |(start, end)| &haystack[start.get()..end.get()])
}

/// Appends within the memory limit.
fn append(runtime: &mut Runtime, result: &mut String, piece: &str) -> Result<(), Raised> {
    if piece.len() > result.capacity() - result.len() {
        runtime.poll()?;
        runtime.reserve_memory((result.len() + piece.len()).max(2 * result.capacity()))?;
    }
    result.push_str(piece);
    Ok(())
}

fn split(runtime: &mut Runtime, source: Text, subject: Text) -> Result<Array, Raised> {
    let haystack = runtime.text_string(&subject)?;
    let (pieces, mut end) = (runtime.string_array([""; 0])?, 0);
    let add = |runtime: &mut Runtime, piece: &str| {
        let piece = runtime.new_text(piece)?;
        // SAFETY: it is an array of texts.
        unsafe { runtime.push(pieces, piece.bits()) }
    };
    with_pattern(runtime, source, |runtime, pattern| {
        pattern.each_match(runtime, &haystack, Wanted::WholeMatch, |runtime, found, _| {
            add(runtime, &haystack[std::mem::replace(&mut end, found.end)..found.start]).map(|()| true)
        })
    })?;
    add(runtime, &haystack[end..]).map(|()| pieces)
}

fn group_number(runtime: &mut Runtime, source: Text, name: Text) -> Result<i64, Raised> {
    let spelling = runtime.text_string(&name)?;
    match with_pattern(runtime, source, |_, pattern| Ok(pattern.group_named(&spelling)))? {
        Some(number) => Ok(number as i64),
        None => {
            let shown = runtime.describe(View::Text(name))?;
            Err(runtime.raise(ClassId::KEY_NOT_FOUND, format!("The pattern has no group named {shown}")))
        }
    }
}
