//! Typed reading: builds a value of a given class from data that comes from outside the program.
//!
//! The reader of a format reports what it meets to a [`Filler`], in order, as a streaming parser does. The filler
//! matches names, converts and checks each value, and makes instances by their class's constructor. It does not recurse,
//! and it keeps all that it has made alive by handles, so it may live anywhere. Events in a wrong order give an error.
//!
//! ```text
//! {"port": 80, "tags": ["a"]}     begin_map, name("port"), scalar(80), name("tags"), begin_list, scalar("a"), end, end
//! ```

pub(crate) mod dates;
pub mod path;
mod scalars;

use std::sync::Arc;

use self::path::{Step, located};
pub use self::scalars::Scalar;
use self::scalars::misfit;
use crate::class::{ClassId, Classes, Shape, Storage};
use crate::parts::{Calendar, Part, Parts, Role};
use crate::{Array, Handle, Map, Object, Raised, Runtime, Value};

/// How deeply data may nest. Code that walks or drops a value by recursion then needs only a modest stack.
pub const MOST_DEPTH: usize = 1_000;

/// Builds one value. Each failure raises, a `ConversionError` unless a limit or a class body is its cause, and every
/// call after a failure fails too.
pub struct Filler<'a> {
    runtime: &'a mut Runtime,
    classes: Arc<Classes>,
    class: ClassId,
    /// The containers that have begun and not ended, outermost first.
    open: Vec<Open>,
    /// How many containers are open within a value that is being passed over.
    skipped_depth: usize,
    /// Keeps alive the open containers, the values that wait for theirs, and the result.
    kept: Vec<Handle>,
    result: Option<u64>,
    has_failed: bool,
    /// What each error starts with, such as `sales.csv, line 7`.
    pub origin: String,
    /// The path to the value within a larger one, which the path of each error starts with.
    pub base: Vec<Step>,
}

struct Open {
    class: ClassId,
    /// How many handles were kept before it began.
    kept_before: usize,
    /// How many values it has been given. A map's keys do not count.
    count: usize,
    /// The name, or the key as it is written, of the value that comes next.
    label: String,
    content: Content,
}

enum Content {
    Array(Array),
    Set(Map),
    /// A map, with the key whose value comes next.
    Map(Map, Option<u64>),
    /// An instance is made only at its end, when all its arguments are known. `words` has an entry for each part.
    Instance {
        words: Vec<Option<u64>>,
        next: Next,
    },
}

/// Which part of an instance the next value is for.
#[derive(Clone, Copy)]
enum Next {
    Name,
    Named(usize),
    PassedOver,
    /// The values come as a list, and this is the position of the next part that takes one.
    Listed(usize),
}

impl<'a> Filler<'a> {
    /// The runtime must be running its script, since constructors are the script's code.
    pub fn new(runtime: &'a mut Runtime, class: ClassId) -> Self {
        let (classes, (open, kept, origin, base)) = (Arc::clone(runtime.classes()), Default::default());
        Self { runtime, classes, class, open, skipped_depth: 0, kept, result: None, has_failed: false, origin, base }
    }

    /// The runtime, for a reader's own work. After a failure, what is pending in it must be left there.
    pub fn runtime(&mut self) -> &mut Runtime {
        self.runtime
    }

    /// Fails near the end of the script's stack. A reader that recurses calls this at each level.
    pub fn check_stack(&mut self) -> Result<(), Raised> {
        self.step(|this| this.runtime.check_stack())
    }

    /// The class of the value that comes next. None if that value will be passed over, or if a name comes next.
    pub fn expected(&self) -> Option<ClassId> {
        let Some(open) = self.open.last() else { return self.result.is_none().then_some(self.class) };
        match open.content {
            _ if self.skipped_depth > 0 => None,
            Content::Array(_) | Content::Set(_) | Content::Map(_, None) => Some(self.runtime.element_class(open.class)),
            Content::Map(_, Some(_)) => Some(self.runtime.value_class(open.class)),
            Content::Instance { next: Next::Named(part) | Next::Listed(part), .. } => {
                Some(parts_of(&self.classes, open.class).list.get(part)?.class)
            }
            Content::Instance { .. } => None,
        }
    }

    /// Gives the name of a part or the key of an entry. Unlike [`Self::scalar`], it reads a key that is an integer or a
    /// Boolean from its text.
    pub fn name(&mut self, name: &str) -> Result<(), Raised> {
        let key = match self.expected().map(|class| &self.classes[class].shape) {
            Some(Shape::Integer { .. }) => name.parse().ok().map(Scalar::Integer),
            Some(Shape::Boolean) => name.to_ascii_lowercase().parse().ok().map(Scalar::Boolean),
            _ => None,
        };
        self.scalar(key.unwrap_or(Scalar::Text(name)))
    }

    /// Names a part by its position in the class's list, for a reader that has matched the names beforehand.
    #[inline]
    pub fn part(&mut self, position: usize) {
        if let Some(Open { label, content: Content::Instance { next, .. }, .. }) = self.open.last_mut() {
            label.clear();
            *next = Next::Named(position);
        }
    }

    /// Gives a value without parts. In a map, keys and values take turns.
    pub fn scalar(&mut self, scalar: Scalar) -> Result<(), Raised> {
        self.step(|this| {
            if this.skipped_depth > 0 {
                return Ok(());
            }
            match (this.open.last_mut(), scalar) {
                (Some(Open { content: Content::Instance { next: Next::Name, .. }, .. }), Scalar::Text(name)) => {
                    return this.choose_part(name);
                }
                (Some(Open { content: Content::Map(_, None), label, .. }), _) => *label = scalar.to_string(),
                _ => {}
            }
            let Some(class) = this.class_for_value()? else { return Ok(()) };
            if let (Scalar::Text(text), Some(calendar)) = (scalar, calendar_of(&this.classes, class)) {
                return this.date(class, calendar, text);
            }
            match scalar.to_word(this.runtime, &this.classes, class)? {
                Some(word) => this.deliver(class, word),
                None if matches!(scalar, Scalar::Nil) && this.keep_initial_value() => Ok(()),
                None => Err(this.fail(&misfit(scalar, &this.classes, class))),
            }
        })
    }

    /// Begins an array, a set, or an instance whose parts come in their order.
    pub fn begin_list(&mut self) -> Result<(), Raised> {
        self.step(|this| this.begin(true))
    }

    /// Begins a map, or an instance whose parts come by name.
    pub fn begin_map(&mut self) -> Result<(), Raised> {
        self.step(|this| this.begin(false))
    }

    /// Ends the list or the map that began last.
    pub fn end(&mut self) -> Result<(), Raised> {
        self.step(|this| {
            if this.skipped_depth > 0 {
                this.skipped_depth -= 1;
                return Ok(());
            }
            let Some(Open { class, kept_before, content, .. }) = this.open.pop() else {
                return Err(this.fail("something ends that has not begun"));
            };
            let word = match content {
                Content::Array(array) => this.sized(array)?.bits(),
                Content::Set(map) | Content::Map(map, None) => map.bits(),
                Content::Map(_, Some(_)) => return Err(this.fail("a key has no value")),
                Content::Instance { words, .. } => this.instance(class, &words)?.bits(),
            };
            this.release_from(kept_before);
            this.deliver(class, word)
        })
    }

    /// Fails for a reason that the reader has found, with the path of the value that comes next.
    pub fn refuse(&mut self, message: &str) -> Raised {
        self.step(|this| Err(this.fail(message))).err().unwrap_or(Raised)
    }

    /// The value, as a word that suits the class. From here on the caller must keep it where the collector looks.
    pub fn finish(mut self) -> Result<u64, Raised> {
        self.take()
    }

    /// Like [`Self::finish`], but the filler then builds another value of the same class.
    pub fn take(&mut self) -> Result<u64, Raised> {
        self.release_from(0);
        self.result.take().filter(|_| !self.has_failed).ok_or_else(|| self.refuse("the value is not complete"))
    }

    fn step(&mut self, work: impl FnOnce(&mut Self) -> Result<(), Raised>) -> Result<(), Raised> {
        let result = if self.has_failed { Err(Raised) } else { self.runtime.poll().and_then(|()| work(self)) };
        self.has_failed = result.is_err();
        result
    }

    #[cold]
    fn fail(&mut self, message: &str) -> Raised {
        let step = |open: &Open| match open.content {
            Content::Array(_) | Content::Set(_) | Content::Instance { next: Next::Listed(_), .. } => {
                Some(Step::Index(open.count.to_string()))
            }
            Content::Map(_, None) | Content::Instance { next: Next::Name, .. } => None,
            Content::Map(_, Some(_)) => Some(Step::Index(open.label.clone())),
            Content::Instance { next: Next::Named(part), .. } if open.label.is_empty() => {
                Some(Step::Name(parts_of(&self.classes, open.class).list.get(part)?.name.clone()))
            }
            Content::Instance { .. } => Some(Step::Name(open.label.clone())),
        };
        let path: Vec<_> = self.base.iter().cloned().chain(self.open.iter().filter_map(step)).collect();
        let separator = match (self.origin.is_empty(), path.is_empty()) {
            (true, _) => "",
            (false, true) => ": ",
            (false, false) => ", ",
        };
        self.runtime.raise(ClassId::CONVERSION_ERROR, format!("{}{separator}{}", self.origin, located(&path, message)))
    }

    fn choose_part(&mut self, name: &str) -> Result<(), Raised> {
        let Some(Open { class, label, content: Content::Instance { words, next }, .. }) = self.open.last_mut() else {
            return Ok(());
        };
        let parts = parts_of(&self.classes, *class);
        let part = parts.position(name).filter(|&part| parts.list[part].role != Role::ReadOnly);
        name.clone_into(label);
        *next = part.map_or(Next::PassedOver, Next::Named);
        if let Some(part) = part.filter(|&part| words[part].is_some()) {
            let message = format!("{} is given twice", parts.list[part].name);
            return Err(self.fail(&message));
        }
        Ok(())
    }

    /// Gives no value to the part that has been named, if that part has an initial value. Returns whether it has.
    fn keep_initial_value(&mut self) -> bool {
        let Some(Open { class, content: Content::Instance { next, .. }, .. }) = self.open.last_mut() else {
            return false;
        };
        let parts = &parts_of(&self.classes, *class).list;
        let is_optional = matches!(*next, Next::Named(part) if parts[part].role == Role::Optional);
        if is_optional {
            *next = Next::Name;
        }
        is_optional
    }

    /// The class of the value that starts now. None means that the value is passed over, and that a name follows it.
    fn class_for_value(&mut self) -> Result<Option<ClassId>, Raised> {
        let message = match (self.expected(), self.open.last_mut()) {
            (Some(class), _) => return Ok(Some(class)),
            (None, Some(Open { content: Content::Instance { next: next @ Next::PassedOver, .. }, .. })) => {
                *next = Next::Name;
                return Ok(None);
            }
            (None, Some(Open { class, content: Content::Instance { next: Next::Listed(_), .. }, .. })) => {
                format!("{} has no more parts", self.classes[*class].name)
            }
            (None, Some(open)) => format!("the parts of {} must be named by texts", self.classes[open.class].name),
            (None, None) => "there is more than one value".to_owned(),
        };
        Err(self.fail(&message))
    }

    fn begin(&mut self, is_list: bool) -> Result<(), Raised> {
        if self.open.len() + self.skipped_depth >= MOST_DEPTH {
            return Err(self.fail(&format!("the value is nested more than {MOST_DEPTH} deep")));
        }
        let Some(expected) = (if self.skipped_depth > 0 { None } else { self.class_for_value()? }) else {
            self.skipped_depth += 1;
            return Ok(());
        };
        if let Some(Open { content: Content::Map(_, None), label, .. }) = self.open.last_mut() {
            "…".clone_into(label);
        }
        let untyped = if is_list { ClassId::SOMETHINGS } else { ClassId::JSON_OBJECT };
        let is_root = self.classes[expected].shape == Shape::Abstract && self.classes.derives_from(untyped, expected);
        let (class, kept_before) = (if is_root { untyped } else { expected }, self.kept.len());
        let content = match (&self.classes[class].shape, self.classes[class].parts.as_deref()) {
            // SAFETY: the class is one of arrays, and the array has no elements to set.
            (Shape::Array { .. }, _) if is_list => Content::Array(unsafe { self.runtime.new_array(class, 0) }?),
            (Shape::Set { .. }, _) if is_list => Content::Set(self.runtime.new_map(class)?),
            (Shape::Map { .. }, _) if !is_list => Content::Map(self.runtime.new_map(class)?, None),
            (Shape::Object { .. }, Some(parts @ Parts { constructor: Some(_), .. })) => Content::Instance {
                words: vec![None; parts.list.len()],
                next: if is_list { listed_from(parts, 0) } else { Next::Name },
            },
            (Shape::Object { .. }, _) => {
                return Err(self.fail(&format!("only the program itself can make a {}", self.classes[class].name)));
            }
            _ => {
                return Err(self.fail(&misfit(
                    if is_list { "a list" } else { "a set of named values" },
                    &self.classes,
                    class,
                )));
            }
        };
        match content {
            Content::Array(array) => self.kept.push(self.runtime.hold(array.into())),
            Content::Set(map) | Content::Map(map, _) => self.kept.push(self.runtime.hold(map.into())),
            Content::Instance { .. } => {}
        }
        self.open.push(Open { class, kept_before, count: 0, label: String::new(), content });
        Ok(())
    }

    fn date(&mut self, class: ClassId, calendar: Calendar, text: &str) -> Result<(), Raised> {
        let numbers = dates::parse(calendar, text).unwrap_or_default();
        let parts = &parts_of(&self.classes, class).list;
        let fits = |(number, part): (&i64, &Part)| {
            self.classes[part.class].shape.bounds().is_some_and(|(min, max)| (min..=max).contains(number))
        };
        if numbers.len() != parts.len() || !numbers.iter().zip(parts).all(fits) {
            return Err(self.fail(&misfit(Scalar::Text(text), &self.classes, class)));
        }
        // SAFETY: the parts of these classes are their fields, in order, and each gets a number within its range. Their
        // class bodies do nothing else, so the constructor need not run.
        let date = unsafe {
            let date = self.runtime.new_object(class)?;
            numbers.iter().enumerate().for_each(|(index, number)| date.set_field(index, number.cast_unsigned()));
            date
        };
        self.deliver(class, date.bits())
    }

    /// Fixes the length of the array if its class is sized.
    fn sized(&mut self, array: Array) -> Result<Array, Raised> {
        let Some(extent) = self.classes[array.class()].extent else { return Ok(array) };
        if extent.count.is_some_and(|count| count != array.length() as i64) {
            return Err(self.fail(&misfit(format!("a list of {}", array.length()), &self.classes, array.class())));
        }
        Ok(array.make_sized(extent.first.unwrap_or(0)))
    }

    /// Runs the constructor, and then stores the fields. Each word was made for the class of its part.
    fn instance(&mut self, class: ClassId, words: &[Option<u64>]) -> Result<Object, Raised> {
        let classes = Arc::clone(&self.classes);
        let parts = parts_of(&classes, class);
        let given = || parts.list.iter().zip(words.iter().copied());
        if let Some((part, _)) =
            given().find(|(part, word)| word.is_none() && matches!(part.role, Role::Argument | Role::Required))
        {
            return Err(self.fail(&format!("{} is missing", part.name)));
        }
        if let (Some(Calendar::Date | Calendar::DateTime), &[Some(year), Some(month), Some(day), ..]) =
            (parts.calendar, words)
            && !dates::exists([year, month, day])
        {
            return Err(self.fail(&format!("there is no day {year:04}-{month:02}-{day:02}")));
        }
        let Some(constructor) = parts.constructor else { return Err(self.fail("the class has no constructor")) };
        let arguments: Vec<_> = given().filter(|(part, _)| part.role == Role::Argument).filter_map(|it| it.1).collect();
        // SAFETY: the constructor takes the parts that are arguments, none of which is missing, and returns an instance.
        let instance = unsafe { Object::from_bits(self.runtime.call_script(constructor, &arguments)?) };
        for (part, word) in given().filter(|(part, _)| part.role != Role::Argument) {
            if let Some((field, word)) = part.field.zip(word) {
                // SAFETY: a part that is no argument has the class of its field.
                unsafe { instance.set_field(field, word) };
            }
        }
        Ok(instance)
    }

    /// Hands a finished value to the innermost container. The word must have been made for [`Self::expected`], and
    /// `class` is that class or the value's own.
    fn deliver(&mut self, class: ClassId, word: u64) -> Result<(), Raised> {
        let waits = !matches!(
            self.open.last(),
            Some(Open { content: Content::Array(_) | Content::Set(_) | Content::Map(_, Some(_)), .. })
        );
        if waits && self.classes[class].shape.storage() == Storage::Reference {
            // SAFETY: a word of such a class is a tagged value.
            self.kept.push(self.runtime.hold(unsafe { Value::from_bits(word) }));
        }
        let Some(open) = self.open.last_mut() else {
            self.result = Some(word);
            return Ok(());
        };
        match &mut open.content {
            // SAFETY: the word suits the elements.
            Content::Array(array) => unsafe { self.runtime.push(*array, word) }?,
            // SAFETY: the word suits the keys, and the values of a set are all false.
            Content::Set(set) => unsafe { self.runtime.map_set(*set, word, 0) }?,
            Content::Map(_, key @ None) => {
                *key = Some(word);
                return Ok(());
            }
            Content::Map(map, waiting @ Some(_)) => {
                // SAFETY: the key and the word were made for the map's keys and for its values.
                waiting.take().map_or(Ok(()), |key| unsafe { self.runtime.map_set(*map, key, word) })?;
                self.kept.drain(open.kept_before + 1..).for_each(|key| _ = self.runtime.release(key));
            }
            Content::Instance { words, next } => match *next {
                Next::Named(part) => (words[part], *next) = (Some(word), Next::Name),
                Next::Listed(part) => {
                    (words[part], *next) = (Some(word), listed_from(parts_of(&self.classes, open.class), part + 1));
                }
                Next::Name | Next::PassedOver => {}
            },
        }
        open.count += 1;
        Ok(())
    }

    fn release_from(&mut self, first: usize) {
        self.kept.drain(first..).for_each(|handle| _ = self.runtime.release(handle));
    }
}

impl Drop for Filler<'_> {
    fn drop(&mut self) {
        self.release_from(0);
    }
}

fn parts_of(classes: &Classes, class: ClassId) -> &Parts {
    static NONE: Parts = Parts { list: Vec::new(), constructor: None, calendar: None, is_big_integer: false };
    classes[class].parts.as_deref().unwrap_or(&NONE)
}

fn calendar_of(classes: &Classes, class: ClassId) -> Option<Calendar> {
    parts_of(classes, class).calendar
}

/// The first part from `start` on that takes a value.
fn listed_from(parts: &Parts, start: usize) -> Next {
    let mut rest = start..parts.list.len();
    Next::Listed(rest.find(|&part| parts.list[part].role != Role::ReadOnly).unwrap_or(parts.list.len()))
}
