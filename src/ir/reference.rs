//! The types of references: what is certain about the value that one refers to.
//!
//! They form a lattice. A value of one type may stand where another is wanted if it *fits* that type, and a load or
//! a store is valid only on a value whose type proves that the memory is there.

use rustc_hash::FxHashSet;

use super::{ClassId, FieldRef, Program, Shape, Storage};

/// Collections that are nested deeper than this are alike only if they have the same class. It bounds the recursion,
/// and is far beyond the nesting of real types.
const DEEPEST_COMPARISON: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// There is none: the reference is nil, or the code never runs.
    Nothing,
    /// An instance of this class, or of one that derives from it.
    Object(ClassId),
    /// An array, a map or a set that is laid out like this class. Its own class may be another.
    Collection(ClassId),
    Text,
    /// A box of exactly this class.
    Box(ClassId),
    /// Any value with a header, so neither a tag nor nil.
    Heap,
    Anything,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reference {
    pub referent: Referent,
    pub may_be_nil: bool,
}

/// What is known when nothing has been said.
impl Default for Reference {
    fn default() -> Self {
        Self::ANY
    }
}

impl Reference {
    pub const ANY: Self = Self { referent: Referent::Anything, may_be_nil: true };
    pub const NIL: Self = Self { referent: Referent::Nothing, may_be_nil: true };
    pub const NOT_NIL: Self = Self::to(Referent::Anything);
    pub const HEAP: Self = Self::to(Referent::Heap);
    pub const TEXT: Self = Self::to(Referent::Text);
    /// The type of what is never computed. It fits every other.
    pub const NEVER: Self = Self::to(Referent::Nothing);

    pub const fn to(referent: Referent) -> Self {
        Self { referent, may_be_nil: false }
    }

    pub fn or_nil(self) -> Self {
        Self { may_be_nil: true, ..self }
    }

    pub fn not_nil(self) -> Self {
        Self { may_be_nil: false, ..self }
    }
}

impl Program {
    /// The type of a tagged value that has this class at run time.
    pub fn instance_of(&self, class: ClassId) -> Reference {
        Reference::to(match self.classes[class].shape {
            Shape::Text if class == ClassId::TEXT => Referent::Text,
            Shape::Integer { .. }
            | Shape::Float
            | Shape::Boolean
            | Shape::Character
            | Shape::Enumeration { .. }
            | Shape::Type
            | Shape::Text => Referent::Box(class),
            Shape::Object { .. } | Shape::Foreign => Referent::Object(class),
            Shape::Array { .. } | Shape::Map { .. } | Shape::Set { .. } => Referent::Collection(class),
            Shape::Abstract => Referent::Anything,
        })
    }

    /// The type of what a field, a global or an element of this class holds, if that is a reference.
    pub fn held_in(&self, class: ClassId) -> Reference {
        match self.widened.get(&class) {
            Some(&referent) => Reference::to(referent).or_nil(),
            None if self.classes[class].shape == Shape::Text => Reference::TEXT,
            None => self.instance_of(class).or_nil(),
        }
    }

    pub fn held_in_field(&self, field: FieldRef) -> Reference {
        let held = self.classes.fields(field.class).get(field.index as usize).map(|field| self.held_in(field.class));
        let held = held.unwrap_or_default();
        if self.required_fields.contains(&field) { held.not_nil() } else { held }
    }

    /// The class of the elements, if the type is that of an array.
    pub fn element_of(&self, array: Reference) -> Option<ClassId> {
        match array.referent {
            Referent::Collection(class) if let Shape::Array { element } = self.classes[class].shape => Some(element),
            _ => None,
        }
    }

    /// Whether every value of the first type has the second too.
    pub fn fits(&self, own: Reference, wanted: Reference) -> bool {
        (wanted.may_be_nil || !own.may_be_nil) && self.is_within(own.referent, wanted.referent, DEEPEST_COMPARISON)
    }

    fn is_within(&self, own: Referent, wanted: Referent, depth: u32) -> bool {
        use Referent::{Anything, Collection, Heap, Nothing, Object, Text};
        match (own, wanted) {
            _ if own == wanted => true,
            (Nothing, _) | (_, Anything) | (Object(_) | Collection(_) | Text, Heap) => true,
            (Object(own), Object(wanted)) => self.classes.derives_from(own, wanted),
            (Collection(own), Collection(wanted)) => {
                let count = self.fixed_counts.get(&wanted);
                (count.is_none() || count == self.fixed_counts.get(&own))
                    && self.hold_the_same(own, wanted, depth, &mut FxHashSet::default())
            }
            _ => false,
        }
    }

    /// Whether the two collections have the same type of contents. A derived type will not do, since collections can be
    /// written to. A pair that has been `seen` is not compared again: had it differed, the answer would be no already.
    fn hold_the_same(&self, a: ClassId, b: ClassId, depth: u32, seen: &mut FxHashSet<(ClassId, ClassId)>) -> bool {
        let mut are_alike = |a: ClassId, b: ClassId| {
            let (left, right) = (&self.classes[a].shape, &self.classes[b].shape);
            match (left.storage(), self.held_in(a).referent, self.held_in(b).referent) {
                _ if a == b => true,
                (storage, ..) if storage != right.storage() => false,
                (Storage::Reference, Referent::Collection(a), Referent::Collection(b)) => {
                    depth > 0
                        && self.fixed_counts.get(&a) == self.fixed_counts.get(&b)
                        && (!seen.insert((a, b)) || self.hold_the_same(a, b, depth - 1, seen))
                }
                (Storage::Reference, a, b) => a == b,
                _ => left.bounds() == right.bounds(),
            }
        };
        match (&self.classes[a].shape, &self.classes[b].shape) {
            (&Shape::Array { element: a }, &Shape::Array { element: b })
            | (&Shape::Set { key: a }, &Shape::Set { key: b }) => are_alike(a, b),
            (&Shape::Map { key, value }, &Shape::Map { key: other_key, value: other_value }) => {
                are_alike(key, other_key) && are_alike(value, other_value)
            }
            _ => false,
        }
    }

    /// The narrowest type that both fit: their least upper bound.
    pub fn join(&self, a: Reference, b: Reference) -> Reference {
        let is_within = |own, wanted| self.is_within(own, wanted, DEEPEST_COMPARISON);
        let referent = match (a.referent, b.referent) {
            (a, b) if is_within(b, a) => a,
            (a, b) if is_within(a, b) => b,
            (a, b) if !is_within(a, Referent::Heap) || !is_within(b, Referent::Heap) => Referent::Anything,
            (Referent::Object(a), Referent::Object(b)) => {
                let above: FxHashSet<ClassId> = self.classes.ancestry(a).collect();
                let common = self.classes.ancestry(b).find(|class| above.contains(class));
                let has_fields = |&class: &ClassId| matches!(self.classes[class].shape, Shape::Object { .. });
                common.filter(has_fields).map_or(Referent::Heap, Referent::Object)
            }
            (Referent::Collection(a), b) => {
                let mut above = self.classes.ancestry(a).map(Referent::Collection);
                above.find(|&it| is_within(b, it) && is_within(Referent::Collection(a), it)).unwrap_or(Referent::Heap)
            }
            _ => Referent::Heap,
        };
        Reference { referent, may_be_nil: a.may_be_nil || b.may_be_nil }
    }

    /// The type of a value of type `known` that turns out to have the type `found` too.
    pub fn narrowed(&self, known: Reference, found: Reference) -> Reference {
        let referent = match (known.referent, found.referent) {
            (known, found) if self.is_within(known, found, DEEPEST_COMPARISON) => known,
            (known, found) if self.is_within(found, known, DEEPEST_COMPARISON) => found,
            // These overlap, though neither holds the other: a wide integer is a box on the heap, for one.
            (Referent::Box(_), found @ Referent::Heap)
            | (Referent::Heap, found @ Referent::Box(_))
            | (Referent::Collection(_), found @ Referent::Collection(_)) => found,
            _ => Referent::Nothing,
        };
        Reference { referent, may_be_nil: known.may_be_nil && found.may_be_nil }
    }
}
