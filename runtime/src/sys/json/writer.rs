//! Writes any value as JSON. It runs none of the script's code.

use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::class::{ClassId, Classes, Shape};
use crate::{Map, Object, Raised, Runtime, Text, Units, Value, View, float_text};

/// How many characters of a text are written between two looks at the limits.
const STRIDE: usize = 1 << 16;

/// An `indent` of 0 gives one line without spaces.
pub fn write(runtime: &mut Runtime, value: Value, indent: i64) -> Result<Text, Raised> {
    let (classes, indent) = (Arc::clone(runtime.classes()), indent.max(0) as usize);
    let mut writer = Writer { runtime, classes: &classes, indent, output: String::new(), open: FxHashSet::default() };
    // SAFETY: any value is a `SomeThing`.
    unsafe { writer.word(ClassId::SOMETHING, value.bits()) }?;
    writer.runtime.new_text(&writer.output)
}

struct Writer<'a> {
    runtime: &'a mut Runtime,
    classes: &'a Classes,
    /// How many spaces each level of nesting adds.
    indent: usize,
    output: String,
    /// The containers that are being written, to notice a cycle.
    open: FxHashSet<u64>,
}

impl Writer<'_> {
    /// # Safety
    /// The word must suit the class.
    unsafe fn word(&mut self, class: ClassId, word: u64) -> Result<(), Raised> {
        self.check_limits()?;
        match self.runtime.view_word(class, word) {
            View::Nil => self.output.push_str("null"),
            View::Boolean(boolean) => self.output.push_str(if boolean { "true" } else { "false" }),
            View::Integer(integer) => self.output.push_str(itoa::Buffer::new().format(integer)),
            // The shortest digits that read back as the same Float, and never as an Integer.
            View::Float(float) if float.is_finite() => _ = write!(self.output, "{float:?}"),
            View::Float(float) => return Err(self.refuse(&float_text(float))),
            View::Text(text) => self.text(text)?,
            View::Character(character) => self.string([character].into_iter())?,
            view @ (View::Item(..) | View::Type(_)) => self.name(view)?,
            View::Array(array) => self.elements(array.into(), array.words())?,
            View::Set(set) => self.elements(set.into(), set.entries().map(|(item, _)| item))?,
            View::Map(map) => self.map(map)?,
            #[cfg(feature = "big-integer")]
            View::Object(object) if let Some(digits) = crate::sys::big_integer::digits_of(self.runtime, object)? => {
                self.output.push_str(&digits.units().to_str());
            }
            View::Object(object) => self.object(object)?,
            View::Foreign(_) => return Err(self.refuse("a value of the host")),
        }
        Ok(())
    }

    /// # Safety
    /// The words must be the container's own elements.
    unsafe fn elements(&mut self, container: Value, words: impl Iterator<Item = u64>) -> Result<(), Raised> {
        let class = self.runtime.element_class(container.class());
        self.list(container, ['[', ']'], words, |this, word| this.word(class, word))
    }

    fn map(&mut self, map: Map) -> Result<(), Raised> {
        let (key_class, value_class) = (self.runtime.element_class(map.class()), self.runtime.value_class(map.class()));
        let may_repeat = !matches!(self.runtime.classes()[key_class].shape, Shape::Text | Shape::Integer { .. });
        let mut names = FxHashSet::default();
        self.list(map.into(), ['{', '}'], map.entries(), |this, (key, value)| {
            let start = this.output.len();
            // SAFETY: the key is of the class that its map declares.
            this.name(unsafe { this.runtime.view_word(key_class, key) })?;
            if may_repeat && !names.insert(this.output[start..].to_owned()) {
                let name = this.output[start..].to_owned();
                return Err(this.refuse(&format!("two keys with the name {name}")));
            }
            this.colon();
            // SAFETY: so is the value.
            unsafe { this.word(value_class, value) }
        })
    }

    fn object(&mut self, object: Object) -> Result<(), Raised> {
        let classes = self.classes;
        let (class, fields) = (&classes[object.class()], classes.fields(object.class()));
        let visible = (0..fields.len()).filter(|&index| class.state.is_none() && fields[index].is_visible);
        let (state, mut names) = (class.state.iter().flatten().copied().chain(visible), FxHashSet::default());
        // Only a field that hides an inherited one can repeat a name.
        let may_repeat = class.parent.is_some_and(|parent| !classes.fields(parent).is_empty());
        self.list(object.into(), ['{', '}'], state, |this, index| {
            let field = &fields[index];
            if may_repeat && !names.insert(&field.name) {
                return Err(this.refuse(&format!("two fields of {} with the name \"{}\"", class.name, field.name)));
            }
            this.string(field.name.chars())?;
            this.colon();
            // SAFETY: the field is one of the object's own class.
            unsafe { this.word(field.class, object.field(index)) }
        })
    }

    fn list<T>(
        &mut self,
        container: Value,
        [open, close]: [char; 2],
        items: impl Iterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> Result<(), Raised>,
    ) -> Result<(), Raised> {
        self.runtime.check_stack()?;
        if !self.open.insert(container.bits()) {
            return Err(self.refuse("a value that contains itself"));
        }
        self.output.push(open);
        let mut is_empty = true;
        for item in items {
            if !std::mem::take(&mut is_empty) {
                self.output.push(',');
            }
            self.new_line()?;
            write(self, item)?;
        }
        self.open.remove(&container.bits());
        if !is_empty {
            self.new_line()?;
        }
        self.output.push(close);
        Ok(())
    }

    /// Starts a line at the depth of the open containers, if the output is indented.
    #[inline]
    fn new_line(&mut self) -> Result<(), Raised> {
        if self.indent > 0 {
            self.check_limits()?;
            self.output.push('\n');
            self.output.extend(std::iter::repeat_n(' ', self.indent * self.open.len()));
        }
        Ok(())
    }

    fn colon(&mut self) {
        self.output.push(':');
        if self.indent > 0 {
            self.output.push(' ');
        }
    }

    /// Writes a short text in one piece if it is ASCII that needs no escape, as most texts are.
    fn text(&mut self, text: Text) -> Result<(), Raised> {
        let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
        match text.units() {
            Units::Narrow(bytes) if bytes.len() < STRIDE && bytes.iter().all(is_plain) => {
                self.output.push('"');
                self.output.push_str(&text.units().to_str());
                self.output.push('"');
                Ok(())
            }
            units => self.string(units.characters()),
        }
    }

    /// A simple value as a string, which is all that JSON has for a key, an enumeration item or a type.
    fn name(&mut self, view: View) -> Result<(), Raised> {
        let classes = self.runtime.classes();
        let name = match view {
            View::Text(text) => return self.text(text),
            View::Character(character) => character.into(),
            View::Integer(integer) => integer.to_string(),
            View::Float(float) => format!("{float:?}"),
            View::Boolean(boolean) => boolean.to_string(),
            View::Item(class, position) => classes.item_name(class, position).into(),
            View::Type(class) => classes[class].name.clone(),
            _ => return Err(self.refuse("a key that is nil, an instance or a container")),
        };
        self.string(name.chars())
    }

    fn string(&mut self, characters: impl Iterator<Item = char>) -> Result<(), Raised> {
        self.output.push('"');
        for (index, character) in characters.enumerate() {
            if index % STRIDE == STRIDE - 1 {
                self.check_limits()?;
            }
            match character {
                '"' | '\\' => self.output.extend(['\\', character]),
                '\n' => self.output.push_str("\\n"),
                '\r' => self.output.push_str("\\r"),
                '\t' => self.output.push_str("\\t"),
                ..' ' => self.output.push_str(&format!("\\u{:04x}", character as u32)),
                _ => self.output.push(character),
            }
        }
        self.output.push('"');
        Ok(())
    }

    fn check_limits(&mut self) -> Result<(), Raised> {
        self.runtime.poll()?;
        // A string doubles as it grows.
        self.runtime.reserve_memory(2 * self.output.len())
    }

    fn refuse(&mut self, what: &str) -> Raised {
        self.runtime.raise(ClassId::CONVERSION_ERROR, format!("Cannot write {what} as JSON"))
    }
}
