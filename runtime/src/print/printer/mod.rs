//! Walks a value and writes what it prints as.

mod literal;

use rustc_hash::FxHashSet;

use super::float_text;
use crate::class::{ClassId, FunctionId, Shape, Storage};
use crate::{Map, Object, Raised, Runtime, Text, Units, Value, View};

/// The most characters of a value that an error message shows.
const DESCRIBED_LENGTH: usize = 80;

struct Printer<'a> {
    runtime: &'a mut Runtime,
    output: String,
    /// The containers that are being printed, to notice a cycle.
    open: FxHashSet<u64>,
    /// The value is printed for an error message, so the printer runs none of the script's code and stops once it has
    /// enough.
    is_describing: bool,
    /// The value is printed as a program would write it.
    is_literal: bool,
}

impl Runtime {
    /// Returns what a value prints as. It may call the script's `AsText` methods.
    pub fn print(&mut self, value: Value) -> Result<String, Raised> {
        let mut printer = Printer::new(self, false);
        printer.value(value)?;
        Ok(printer.output)
    }

    /// Like [`Self::print`], for the raw word of a value that is declared as `class`.
    ///
    /// # Safety
    /// The word must suit the class.
    pub(crate) unsafe fn print_word(&mut self, output: String, class: ClassId, word: u64) -> Result<String, Raised> {
        let mut printer = Printer { output, ..Printer::new(self, false) };
        printer.word(class, word)?;
        Ok(printer.output)
    }

    pub(crate) fn printed_text(&mut self, value: Value) -> Result<Text, Raised> {
        match (value.as_text(), value.as_small_integer()) {
            (Some(text), _) => Ok(text),
            (_, Some(integer)) => self.integer_text(integer),
            _ => self.print(value).and_then(|printed| self.new_text(&printed)),
        }
    }

    /// What the value would print as if its class had no `AsText`. Its parts still use theirs.
    pub(crate) fn plain_text(&mut self, value: Value) -> Result<Text, Raised> {
        let view = self.view(value);
        let mut printer = Printer::new(self, false);
        printer.view(view)?;
        let printed = printer.output;
        self.new_text(&printed)
    }

    pub(crate) fn integer_text(&mut self, integer: i64) -> Result<Text, Raised> {
        self.text_from_units(Units::Narrow(itoa::Buffer::new().format(integer).as_bytes()))
    }

    /// A value as an error message shows it: short, and in quotes if it is a text. It runs no script code.
    pub(crate) fn describe(&mut self, view: View) -> Result<String, Raised> {
        let mut printer = Printer::new(self, true);
        printer.view(view)?;
        let mut output = printer.output;
        if let Some((end, _)) = output.char_indices().nth(DESCRIBED_LENGTH) {
            output.replace_range(end.., "...");
        }
        Ok(if matches!(view, View::Text(_) | View::Character(_)) { format!("'{output}'") } else { output })
    }

    /// The `AsText` that a class has or inherits.
    pub(crate) fn as_text(&self, class: ClassId) -> Option<FunctionId> {
        self.classes().ancestry(class).find_map(|class| self.classes()[class].as_text)
    }
}

impl<'a> Printer<'a> {
    fn new(runtime: &'a mut Runtime, is_describing: bool) -> Self {
        Self { runtime, output: String::new(), open: FxHashSet::default(), is_describing, is_literal: false }
    }

    fn value(&mut self, value: Value) -> Result<(), Raised> {
        let (class, view) = (value.class(), self.runtime.view(value));
        let is_boxed = !matches!(
            view,
            View::Nil | View::Array(_) | View::Map(_) | View::Set(_) | View::Object(_) | View::Foreign(_)
        );
        // SAFETY: this is the raw word of a value of that class.
        unsafe { self.instance(class, if is_boxed { value.unbox() } else { value.bits() }, view) }
    }

    /// # Safety
    /// The word must suit the class.
    unsafe fn word(&mut self, class: ClassId, word: u64) -> Result<(), Raised> {
        let shape = &self.runtime.classes()[class].shape;
        if shape.storage() == Storage::Reference && *shape != Shape::Text {
            return self.value(Value::from_bits(word));
        }
        self.instance(class, word, self.runtime.view_word(class, word))
    }

    /// # Safety
    /// The word must suit the class.
    unsafe fn instance(&mut self, class: ClassId, word: u64, view: View) -> Result<(), Raised> {
        self.runtime.poll()?;
        match self.runtime.as_text(class).filter(|_| !self.is_describing) {
            Some(function) => {
                let text = self.runtime.call_script(function, &[word])?;
                self.text(Text::from_bits(text))
            }
            None => self.view(view),
        }
    }

    fn view(&mut self, view: View) -> Result<(), Raised> {
        // A `String` doubles its capacity as it grows.
        self.runtime.reserve_memory(2 * self.output.len())?;
        if self.is_literal && self.literal(view)? {
            return Ok(());
        }
        let classes = self.runtime.classes();
        match view {
            View::Nil => self.output.push_str("nil"),
            View::Integer(integer) => self.output.push_str(itoa::Buffer::new().format(integer)),
            View::Float(float) => self.output.push_str(&float_text(float)),
            View::Boolean(boolean) => self.output.push_str(if boolean { "True" } else { "False" }),
            View::Character(character) => self.output.push(character),
            View::Item(class, position) => self.output.push_str(classes.item_name(class, position)),
            View::Type(class) => self.output.push_str(&classes[class].name),
            View::Foreign(foreign) => self.output.push_str(&classes[foreign.class()].name),
            View::Text(text) => self.text(text)?,
            View::Array(array) => {
                let class = self.runtime.element_class(array.class());
                self.container(array.into(), |this| {
                    // SAFETY: the word is an element of an array of that class.
                    this.each(array.words(), |this, word| unsafe { this.word(class, word) })
                })?;
            }
            View::Map(map) => self.container(map.into(), |this| this.entries(map, true))?,
            View::Set(set) => self.container(set.into(), |this| this.entries(set, false))?,
            View::Object(record) if self.runtime.is_record(record) => {
                self.container(record.into(), |this| this.parts(record))?
            }
            View::Object(object) => self.container(object.into(), |this| this.fields(object))?,
        }
        Ok(())
    }

    fn text(&mut self, text: Text) -> Result<(), Raised> {
        if self.is_literal {
            self.shortened(text);
            return Ok(());
        }
        let length = if self.is_describing { text.length().min(DESCRIBED_LENGTH + 1) } else { text.length() };
        self.runtime.reserve_memory(self.output.len() + length)?;
        self.output.push_str(&text.units().slice(0..length).to_str());
        Ok(())
    }

    fn container(&mut self, value: Value, content: impl FnOnce(&mut Self) -> Result<(), Raised>) -> Result<(), Raised> {
        if (self.is_describing && self.open.len() > DESCRIBED_LENGTH) || !self.open.insert(value.bits()) {
            self.output.push_str("...");
            return Ok(());
        }
        self.runtime.check_stack()?;
        content(self)?;
        self.open.remove(&value.bits());
        Ok(())
    }

    fn each<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        mut print: impl FnMut(&mut Self, T) -> Result<(), Raised>,
    ) -> Result<(), Raised> {
        for item in items {
            if self.is_describing && self.output.len() > DESCRIBED_LENGTH * size_of::<char>() {
                break;
            }
            print(self, item)?;
        }
        Ok(())
    }

    /// Prints a map or a set as its literal is written: `[one: 1, two: 2]`.
    fn entries(&mut self, map: Map, has_values: bool) -> Result<(), Raised> {
        let (key_class, value_class) = (self.runtime.element_class(map.class()), self.runtime.value_class(map.class()));
        self.output.push('[');
        self.each(map.entries().enumerate(), |this, (position, (key, value))| {
            this.output.push_str(if position == 0 { "" } else { ", " });
            // SAFETY: the key is of the class that its map declares.
            unsafe { this.word(key_class, key) }?;
            if has_values {
                this.output.push_str(": ");
                // SAFETY: the value is of the class that its map declares.
                unsafe { this.word(value_class, value) }?;
            }
            Ok(())
        })?;
        self.output.push(']');
        Ok(())
    }

    /// Prints a record as it is made, but without type arguments: `Point(1, 2)`.
    fn parts(&mut self, record: Object) -> Result<(), Raised> {
        let classes = self.runtime.classes().clone();
        self.output.extend(classes[record.class()].name.split('(').next());
        self.output.push('(');
        let parts = classes.fields(record.class()).iter().take_while(|field| field.is_visible);
        self.each(parts.enumerate(), |this, (index, field)| {
            this.output.push_str(if index == 0 { "" } else { ", " });
            // SAFETY: the field is one of the record's own class.
            unsafe { this.word(field.class, record.field(index)) }
        })?;
        self.output.push(')');
        Ok(())
    }

    fn fields(&mut self, object: Object) -> Result<(), Raised> {
        let classes = self.runtime.classes().clone();
        let mut visible = classes.fields(object.class()).iter().enumerate().filter(|(_, field)| field.is_visible);
        let Some(first) = visible.next() else {
            self.output.push_str(&classes[object.class()].name);
            return Ok(());
        };
        self.each([first].into_iter().chain(visible), |this, (index, field)| {
            // SAFETY: the field is one of the object's own class.
            unsafe { this.word(field.class, object.field(index)) }
        })
    }
}
