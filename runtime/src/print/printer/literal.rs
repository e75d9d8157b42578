//! Writes a value as a program would, such as `[1, "a"]` or `Point(X: 1, Y: 2)`, for people who need to see what it is.
//! A value with an `AsText` is shown by that, and a large value is cut short.

use std::fmt::Write;

use super::Printer;
use crate::{Map, Object, Raised, Runtime, Text, Value, View};

/// About how many bytes are written before the rest is left out. They fill a few lines of a terminal.
const LONGEST: usize = 400;

/// How many characters of a text are written even when there is no more room, so that the text can be recognised.
const SHORTEST_TEXT: usize = 20;

impl Runtime {
    pub(crate) fn literal_text(&mut self, value: Value) -> Result<Text, Raised> {
        let mut printer = Printer { is_literal: true, ..Printer::new(self, false) };
        printer.value(value)?;
        let written = printer.output;
        self.new_text(&written)
    }
}

impl Printer<'_> {
    /// Writes the value if its literal differs from what it prints as, and gives whether it does.
    pub(super) fn literal(&mut self, view: View) -> Result<bool, Raised> {
        match view {
            // This form has a point or an exponent, and enough digits to tell any two Floats apart.
            View::Float(float) if float.is_finite() => _ = write!(self.output, "{float:?}"),
            View::Character(character) => self.output.push_str(&quoted(character.encode_utf8(&mut [0; 4]), '\'')),
            View::Text(text) => {
                let length = self.shown_length(text);
                self.output.push_str(&quoted(&text.units().slice(0..length).to_str(), '"'));
                self.count_the_rest(text.length() - length);
            }
            View::Item(class, position) => {
                let classes = self.runtime.classes();
                _ = write!(self.output, "{}.{}", classes[class].name, classes.item_name(class, position));
            }
            View::Array(array) => {
                let class = self.runtime.element_class(array.class());
                self.container(array.into(), |this| {
                    // SAFETY: the word is an element of an array of that class.
                    this.list(['[', ']'], array.length(), array.words(), |this, word| unsafe { this.word(class, word) })
                })?;
            }
            View::Map(map) => self.container(map.into(), |this| this.literal_entries(map, true))?,
            View::Set(set) => self.container(set.into(), |this| this.literal_entries(set, false))?,
            View::Object(object) => self.container(object.into(), |this| this.named_fields(object))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Writes what an `AsText` gave, without quotes.
    pub(super) fn shortened(&mut self, text: Text) {
        let length = self.shown_length(text);
        self.output.push_str(&text.units().slice(0..length).to_str());
        self.count_the_rest(text.length() - length);
    }

    fn shown_length(&self, text: Text) -> usize {
        text.length().min(LONGEST.saturating_sub(self.output.len()).max(SHORTEST_TEXT))
    }

    fn count_the_rest(&mut self, rest: usize) {
        if rest > 0 {
            _ = write!(self.output, "... {rest} more");
        }
    }

    /// Writes as many of `count` items as there is room for, between brackets.
    fn list<T>(
        &mut self,
        [opening, closing]: [char; 2],
        count: usize,
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<(), Raised>,
    ) -> Result<(), Raised> {
        self.output.push(opening);
        for (position, item) in items.take(count).enumerate() {
            self.output.push_str(if position == 0 { "" } else { ", " });
            if self.output.len() >= LONGEST {
                self.count_the_rest(count - position);
                break;
            }
            write(self, item)?;
        }
        self.output.push(closing);
        Ok(())
    }

    fn literal_entries(&mut self, map: Map, has_values: bool) -> Result<(), Raised> {
        let (key_class, value_class) = (self.runtime.element_class(map.class()), self.runtime.value_class(map.class()));
        self.list(['[', ']'], map.count(), map.entries(), |this, (key, value)| {
            // SAFETY: the key is of the class that its map declares.
            unsafe { this.word(key_class, key) }?;
            if has_values {
                this.output.push_str(": ");
                // SAFETY: the value is of the class that its map declares.
                unsafe { this.word(value_class, value) }?;
            }
            Ok(())
        })
    }

    fn named_fields(&mut self, object: Object) -> Result<(), Raised> {
        let classes = self.runtime.classes().clone();
        let (class, fields) = (&classes[object.class()], classes.fields(object.class()));
        let visible = || (0..fields.len()).filter(|&index| fields[index].is_visible).collect();
        let shown: Vec<_> = class.state.clone().unwrap_or_else(visible);
        self.output.push_str(&class.name);
        // The class of a function value is named by its signature, which is all that there is to show.
        if class.name.starts_with('(') {
            return Ok(());
        }
        self.list(['(', ')'], shown.len(), shown.into_iter(), |this, index| {
            _ = write!(this.output, "{}: ", fields[index].name);
            // SAFETY: the field is one of the object's own class.
            unsafe { this.word(fields[index].class, object.field(index)) }
        })
    }
}

/// The literal for a text. It takes the other quote if the text holds the preferred one, and a `$` if it needs escapes.
fn quoted(text: &str, preferred: char) -> String {
    let free_quote = [preferred, '"', '\''].into_iter().find(|&quote| !text.contains(quote));
    if let Some(quote) = free_quote.filter(|_| !text.contains(char::is_control)) {
        return format!("{quote}{text}{quote}");
    }
    let mut literal = String::from("$\"");
    for character in text.chars() {
        match character {
            '\n' | '\t' | '\r' | '\\' | '"' => literal.extend(character.escape_default()),
            '{' | '}' => literal.extend([character; 2]),
            _ if character.is_control() => literal.extend(character.escape_unicode()),
            _ => literal.push(character),
        }
    }
    literal + "\""
}
