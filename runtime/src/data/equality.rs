//! What `=` means between any two values, and a hash that agrees with it.

use rustc_hash::FxHashSet;

use crate::class::{ClassId, Equality};
use crate::{Object, Raised, Runtime, Text, Units, Value, View};

/// Cycle detection starts only after this many pairs of nested composites, so that ordinary comparisons need no hash table.
/// A cyclic array costs that many extra visits.
const UNREMEMBERED_PAIRS: usize = 256;
/// What a remembered pair is counted as against the memory limit: its place in the table and in the work list, with
/// their room to grow.
const BYTES_PER_PAIR: usize = 64;
/// How many levels of arrays a hash covers. Arrays may be cyclic, so the depth must be bounded.
const HASH_DEPTH: u32 = 2;
/// How many elements of a nested array a hash covers. More would mean fewer collisions and slower hashing.
const HASHED_ELEMENTS: usize = 32;
/// How many records, one within another, a hash covers. More would mean fewer collisions among large nested keys, and
/// slower hashing of them.
const HASHED_RECORDS: u32 = 32;

impl Runtime {
    /// Numbers compare by value, a Character equals its text, arrays compare by elements, records, dates and their like by
    /// fields, and the rest by identity.
    #[inline]
    pub(crate) fn equal(&mut self, a: Value, b: Value) -> Result<bool, Raised> {
        self.equal_views(self.view(a), self.view(b))
    }

    #[inline]
    pub(crate) fn equal_views(&mut self, a: View, b: View) -> Result<bool, Raised> {
        if self.are_composites(a, b) { self.equal_composites(a, b, false) } else { Ok(self.equal_flat(a, b)) }
    }

    /// Like [`Self::equal_views`], but a NaN in an array or a record equals another, so that such a key can be found.
    #[inline]
    pub(crate) fn equal_keys(&mut self, a: View, b: View) -> Result<bool, Raised> {
        if self.are_composites(a, b) { self.equal_composites(a, b, true) } else { Ok(self.equal_flat(a, b)) }
    }

    /// Whether the two are *composites* that compare by what they hold: both arrays, or records of one class.
    #[inline]
    fn are_composites(&self, a: View, b: View) -> bool {
        match (a, b) {
            (View::Array(_), View::Array(_)) => true,
            (View::Object(a), View::Object(b)) => a.class() == b.class() && self.is_record(a),
            _ => false,
        }
    }

    #[inline]
    pub(crate) fn is_record(&self, object: Object) -> bool {
        self.classes()[object.class()].equality == Equality::Parts
    }

    /// The element of an array or the part of a record at this position, if there is one.
    #[inline]
    pub(super) fn component(&self, composite: View, position: usize) -> Option<View> {
        let (class, word) = match composite {
            View::Array(array) if position < array.length() => (self.element_class(array.class()), array.get(position)),
            View::Object(object) => {
                // The visible fields of a record come first.
                let field = self.classes().fields(object.class()).get(position).filter(|field| field.is_visible)?;
                // SAFETY: the object's class has this field.
                (field.class, unsafe { object.field(position) })
            }
            _ => return None,
        };
        // SAFETY: the word is an element or a field that is declared as this class.
        Some(unsafe { self.view_word(class, word) })
    }

    /// Compares two values that are not composites of one kind.
    #[inline]
    fn equal_flat(&self, a: View, b: View) -> bool {
        match (a, b) {
            (View::Nil, View::Nil) => true,
            (View::Integer(a), View::Integer(b)) => a == b,
            (View::Float(a), View::Float(b)) => a == b,
            (View::Integer(integer), View::Float(float)) | (View::Float(float), View::Integer(integer)) => {
                exact_integer(float) == Some(integer)
            }
            (View::Boolean(a), View::Boolean(b)) => a == b,
            (View::Character(a), View::Character(b)) => a == b,
            (View::Character(character), View::Text(text)) | (View::Text(text), View::Character(character)) => {
                text.length() == 1 && text.at(0) == character
            }
            (View::Text(a), View::Text(b)) => a == b,
            (View::Item(a, first), View::Item(b, second)) => first == second && self.are_related(a, b),
            (View::Type(a), View::Type(b)) => a == b,
            (View::Map(a), View::Map(b)) | (View::Set(a), View::Set(b)) => a.bits() == b.bits(),
            (View::Object(a), View::Object(b)) => a.bits() == b.bits() || self.equal_fields(a, b),
            (View::Foreign(a), View::Foreign(b)) => a.bits() == b.bits(),
            _ => false,
        }
    }

    /// The class whose fields decide what the object equals. None if the object equals only itself.
    #[inline]
    pub(super) fn compared_as(&self, object: Object) -> Option<ClassId> {
        if let Equality::Fields(class) = self.classes()[object.class()].equality { Some(class) } else { None }
    }

    fn compared_fields(&self, object: Object) -> impl Iterator<Item = View> {
        let fields = self.compared_as(object).map_or(&[][..], |class| self.classes().fields(class)).iter().enumerate();
        // SAFETY: the object's class derives from the one that it is compared as, so it has these fields.
        fields.map(move |(index, field)| unsafe { self.view_word(field.class, object.field(index)) })
    }

    fn equal_fields(&self, a: Object, b: Object) -> bool {
        self.compared_as(a).is_some_and(|class| self.compared_as(b) == Some(class))
            && self.compared_fields(a).zip(self.compared_fields(b)).all(|(x, y)| self.equal_flat(x, y))
    }

    fn are_related(&self, a: ClassId, b: ClassId) -> bool {
        self.classes().derives_from(a, b) || self.classes().derives_from(b, a)
    }

    /// Compares composites that may be nested and cyclic, with a work list. A pair that comes up again is taken as
    /// equal, because its first visit finds any difference.
    fn equal_composites(&mut self, a: View, b: View, is_key: bool) -> Result<bool, Raised> {
        let (mut waiting, mut seen, mut pairs) = (Vec::new(), FxHashSet::default(), 0);
        let address = |view| match view {
            View::Array(array) => array.bits(),
            View::Object(object) => object.bits(),
            _ => 0,
        };
        let mut next = Some((a, b));
        while let Some((left, right)) = next {
            if matches!((left, right), (View::Array(x), View::Array(y)) if x.length() != y.length()) {
                return Ok(false);
            }
            for position in 0.. {
                self.poll()?;
                match self.component(left, position).zip(self.component(right, position)) {
                    None => break,
                    Some((x, y)) if self.are_composites(x, y) => {
                        pairs += 1;
                        if pairs <= UNREMEMBERED_PAIRS || seen.insert((address(x), address(y))) {
                            self.reserve_memory(seen.len() * BYTES_PER_PAIR)?;
                            waiting.push((x, y));
                        }
                    }
                    Some((x, y)) if self.equal_flat(x, y) => {}
                    Some((View::Float(x), View::Float(y))) if is_key && x.is_nan() && y.is_nan() => {}
                    _ => return Ok(false),
                }
            }
            next = waiting.pop();
        }
        // The collector does not see the work list, so these two must stay on the stack to keep the nested ones alive.
        std::hint::black_box((a, b));
        Ok(true)
    }

    /// Hashes a value so that equal values have equal hashes. The bits are not evenly mixed.
    pub(crate) fn hash(&self, value: Value) -> u64 {
        self.hash_view(self.view(value), HASH_DEPTH)
    }

    fn hash_view(&self, view: View, depth: u32) -> u64 {
        match view {
            View::Nil => 0,
            View::Integer(integer) => integer as u64,
            View::Float(float) if float.is_nan() => f64::NAN.to_bits(),
            View::Float(float) => exact_integer(float).map_or(float.to_bits(), i64::cast_unsigned),
            View::Boolean(boolean) => boolean.into(),
            View::Character(character) => match u8::try_from(character) {
                Ok(byte) => Text::hash_of(Units::Narrow(&[byte])),
                Err(_) => Text::hash_of(Units::Wide(&[character])),
            },
            View::Text(text) => text.hash(),
            View::Item(_, position) => position as u64,
            View::Type(class) => class.0.into(),
            View::Array(array) if depth == 0 => array.length() as u64,
            View::Array(array) => {
                let class = self.element_class(array.class());
                let most = if depth == HASH_DEPTH { usize::MAX } else { HASHED_ELEMENTS };
                array.words().take(most).fold(array.length() as u64, |hash, word| {
                    // SAFETY: the word is an element of an array of that class.
                    mix(hash) ^ self.hash_view(unsafe { self.view_word(class, word) }, depth - 1)
                })
            }
            View::Map(map) | View::Set(map) => map.bits(),
            View::Object(object) if self.is_record(object) => self.hash_record(view, depth, &mut { HASHED_RECORDS }),
            View::Object(object) => self.compared_as(object).map_or(object.bits(), |_| {
                self.compared_fields(object).fold(0, |hash, field| mix(hash) ^ self.hash_view(field, 0))
            }),
            View::Foreign(foreign) => foreign.bits(),
        }
    }

    /// `budget` is the number of nested records that may still be hashed.
    fn hash_record(&self, record: View, depth: u32, budget: &mut u32) -> u64 {
        (0..).map_while(|position| self.component(record, position)).fold(0, |hash, part| {
            mix(hash)
                ^ match part {
                    View::Object(inner) if self.is_record(inner) => budget.checked_sub(1).map_or(0, |left| {
                        *budget = left;
                        self.hash_record(part, depth, budget)
                    }),
                    _ => self.hash_view(part, depth),
                }
        })
    }
}

/// Spreads every bit of a word over all the others.
#[inline]
pub fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

fn exact_integer(float: f64) -> Option<i64> {
    let integer = float as i64;
    // The cast saturates, and the greatest Integer rounds up to a Float that is no Integer.
    (integer as f64 == float && integer != i64::MAX).then_some(integer)
}
