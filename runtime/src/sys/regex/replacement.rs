//! Parses the replacement of `Regex.Replace`.
//!
//! The rules differ from those of the crate `regex` where that would silently give nothing: `$1st` is group 1 and then
//! `st`, and a group that does not exist is an error.

use super::pattern::Pattern;

pub enum Part<'a> {
    Literal(&'a str),
    Group(usize),
}

/// The error says what is wrong with the template, as the end of a sentence.
pub fn parse<'a>(template: &'a str, pattern: &Pattern) -> Result<Vec<Part<'a>>, String> {
    let (mut parts, mut rest) = (Vec::new(), template);
    while let Some((before, after)) = rest.split_once('$') {
        parts.push(Part::Literal(before));
        let prefix = |belongs: fn(char) -> bool| after.split_at(after.find(|it| !belongs(it)).unwrap_or(after.len()));
        let name;
        (name, rest) = match after.chars().next() {
            Some('{') => after[1..].split_once('}').ok_or("has a `${` without a `}`")?,
            Some('0'..='9') => prefix(|it| it.is_ascii_digit()),
            Some(first) if first.is_alphabetic() || first == '_' => prefix(|it| it.is_alphanumeric() || it == '_'),
            _ => {
                parts.push(Part::Literal("$"));
                rest = after.strip_prefix('$').unwrap_or(after);
                continue;
            }
        };
        let number =
            name.parse().ok().filter(|&number| number < pattern.group_count()).or_else(|| pattern.group_named(name));
        let missing = || format!("names the group `{name:.40}`, which the pattern lacks; write `$$` for a dollar sign");
        parts.push(Part::Group(number.ok_or_else(missing)?));
    }
    parts.push(Part::Literal(rest));
    Ok(parts)
}
