//! Reading and changing the parts of values.
//!
//! A change first evaluates every subscript, and only then walks down from the variable, copying each container on
//! the way that is shared. So no code of the program runs while a location is held.

use vidi_runtime::neon::{array, dictionary, string};

use super::Emitter;
use crate::front::neon::syntax::tree::Arithmetic;
use crate::front::neon::typed::{Expression, LinkKind, Position, Selector, Start, VariableId};
use crate::front::neon::types::{RecordId, TypeId};
use crate::ir::{Op, Type, Value};
use crate::source::Span;

/// A selector whose operands are evaluated.
#[derive(Clone, Copy)]
enum Step {
    Element(Index),
    Character(Index),
    Slice(Index, Index),
    Entry(Value),
    Field(RecordId, usize),
}

#[derive(Clone, Copy)]
struct Index {
    is_from_last: bool,
    offset: Value,
}

/// A place whose subscripts are evaluated.
#[derive(Clone)]
pub struct Path {
    root: Location,
    steps: Vec<(Step, TypeId, Span)>,
}

/// Where a value of type `ty` is held.
#[derive(Clone, Copy)]
pub struct Location {
    spot: Spot,
    ty: TypeId,
}

#[derive(Clone, Copy)]
enum Spot {
    Variable(VariableId),
    Slot { array: Value, slot: Value },
    Entry { dictionary: Value, key: Value },
    Field { object: Value, record: RecordId, position: usize },
}

impl Emitter<'_> {
    fn step(&mut self, selector: &Selector) -> Step {
        let mut index = |position: &Position| Index {
            is_from_last: position.is_from_last,
            offset: self.expression(&position.offset),
        };
        match selector {
            Selector::Element(position) => Step::Element(index(position)),
            Selector::Character(position) => Step::Character(index(position)),
            Selector::Slice(ends) => Step::Slice(index(&ends[0]), index(&ends[1])),
            Selector::Entry(key) => Step::Entry(self.expression(key)),
            Selector::Field(record, position) => Step::Field(*record, *position),
        }
    }

    /// The index as a Number that counts from the first.
    fn resolve(&mut self, index: Index, sequence: Value, ty: TypeId) -> Value {
        if !index.is_from_last {
            return index.offset;
        }
        let length = self.length(sequence, ty);
        let last = self.offset_by(length, -1);
        let last = self.number_from(last);
        self.arithmetic(Arithmetic::Add, last, index.offset)
    }

    /// Reads a part of `whole`, whose type is `ty`, as a reference.
    pub(super) fn select(&mut self, whole: Value, ty: TypeId, selector: &Selector) -> Value {
        let step = match selector.may_call() {
            true => self.borrowing(whole, ty, |emitter| emitter.step(selector)),
            false => self.step(selector),
        };
        match step {
            Step::Element(index) => {
                let index = self.resolve(index, whole, ty);
                self.get_element(whole, index)
            }
            Step::Character(index) => {
                let index = self.resolve(index, whole, ty);
                self.builder.native(&string::CHARACTER, &[whole, index], Type::Reference)
            }
            Step::Slice(first, last) => {
                let arguments = [whole, self.resolve(first, whole, ty), self.resolve(last, whole, ty)];
                self.builder.native(
                    if ty == TypeId::STRING { &string::SLICE } else { &array::SLICE },
                    &arguments,
                    Type::Reference,
                )
            }
            Step::Entry(key) => self.builder.native(&dictionary::GET, &[whole, key], Type::Reference),
            Step::Field(record, position) => {
                if self.module.types.records[record].is_class {
                    self.builder.effect(Op::CheckNil, &[whole]);
                }
                self.get_field(whole, record, position)
            }
        }
    }

    /// Evaluates the subscripts of a place. The path starts at the last pointer, if there is one, because whatever
    /// leads to that pointer does not change.
    pub(super) fn path(&mut self, place: &Expression) -> Path {
        let records = &self.module.types.records;
        let last_pointer = place.links.iter().enumerate().rev().find_map(|(at, link)| match link.kind {
            LinkKind::Select(Selector::Field(record, position)) if records[record].is_class => {
                Some((at, record, position))
            }
            _ => None,
        });
        let (root, rest) = match (last_pointer, &place.start) {
            (Some((at, record, position)), _) => {
                let object = self.expression_up_to(place, at);
                self.builder.span = place.links[at].span;
                self.builder.effect(Op::CheckNil, &[object]);
                (
                    Location { spot: Spot::Field { object, record, position }, ty: place.links[at].ty },
                    &place.links[at + 1..],
                )
            }
            (None, Start::Variable(variable)) => {
                (Location { spot: Spot::Variable(*variable), ty: place.start_type }, &place.links[..])
            }
            _ => unreachable!("a place starts at a variable or a pointer"),
        };
        let steps = rest.iter().map(|link| match &link.kind {
            LinkKind::Select(selector) => (self.step(selector), link.ty, link.span),
            _ => unreachable!("only selectors follow the start of a place"),
        });
        Path { root, steps: steps.collect() }
    }

    /// The location at the end of the path. For a slice or a character, it is the location of the whole string or
    /// array.
    pub(super) fn locate(&mut self, path: &Path) -> Location {
        self.locate_and_pin(&mut path.clone())
    }

    /// Like [`Self::locate`], and also replaces each `LAST` on the path by the index that it has now, however the array
    /// grows later.
    pub(super) fn locate_and_pin(&mut self, path: &mut Path) -> Location {
        let mut location = path.root;
        for &mut (ref mut step, ty, span) in &mut path.steps {
            self.builder.span = span;
            let spot = match *step {
                Step::Character(_) | Step::Slice(..) => break,
                Step::Element(index) => {
                    let array = self.load_unshared(location);
                    let index = self.resolve(index, array, location.ty);
                    *step = Step::Element(Index { is_from_last: false, offset: index });
                    Spot::Slot { array, slot: self.reach_slot(array, index, ty) }
                }
                Step::Entry(key) => Spot::Entry { dictionary: self.load_unshared(location), key },
                Step::Field(record, position) => Spot::Field { object: self.load_unshared(location), record, position },
            };
            location = Location { spot, ty };
        }
        location
    }

    pub(super) fn assign(&mut self, path: &Path, value: Value) {
        let location = self.locate(path);
        let (native, indices) = match path.steps.last() {
            Some(&(Step::Character(index), ..)) => (&string::REPLACE, vec![index]),
            Some(&(Step::Slice(first, last), TypeId::STRING, _)) => (&string::SPLICE, vec![first, last]),
            Some(&(Step::Slice(first, last), ..)) => (&array::SPLICE, vec![first, last]),
            _ => return self.store(location, value),
        };
        let whole = self.load(location);
        let mut arguments = vec![whole];
        arguments.extend(indices.into_iter().map(|index| self.resolve(index, whole, location.ty)));
        arguments.push(value);
        let changed = self.builder.native(native, &arguments, Type::Reference);
        self.store(location, changed);
    }

    /// The container at the location, ready to be changed.
    pub(super) fn load_unshared(&mut self, location: Location) -> Value {
        let container = self.load(location);
        self.unshared(container, |emitter, copy| emitter.store(location, copy))
    }

    pub(super) fn load(&mut self, Location { spot, ty }: Location) -> Value {
        let value = match spot {
            Spot::Variable(variable) => return self.read(variable),
            Spot::Slot { array, slot } => self.get_slot(array, slot),
            Spot::Field { object, record, position } => self.get_field(object, record, position),
            Spot::Entry { dictionary, key } => {
                let default = self.default(ty);
                let default = self.boxed(default);
                self.builder.native(&dictionary::GET_OR_DEFAULT, &[dictionary, key, default], Type::Reference)
            }
        };
        self.unboxed(value, ty)
    }

    pub(super) fn store(&mut self, location: Location, value: Value) {
        match location.spot {
            Spot::Variable(variable) => self.write(variable, value),
            Spot::Slot { array, slot } => self.set_slot(array, slot, value),
            Spot::Field { object, record, position } => self.set_field(object, record, position, value),
            Spot::Entry { dictionary, key } => {
                let value = self.boxed(value);
                self.builder.native_effect(&dictionary::SET, &[dictionary, key, value]);
            }
        }
    }
}
