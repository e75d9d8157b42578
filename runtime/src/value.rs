//! The NaN-boxed word that a `SomeThing` holds. [`crate::layout`] has the table of tags.

use crate::class::ClassId;
use crate::heap::Cell;
use crate::layout::{
    FLOAT_OFFSET, HEAP_LIMIT, IMMEDIATE_TAG, INTEGER_MASK, INTEGER_TAG, PAYLOAD_BITS, PAYLOAD_MASK, TAG_SHIFT,
    immediate,
};

/// A tagged value of any class. `==` compares the bits; `Runtime::equal` compares as scripts do.
#[repr(transparent)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Value(u64);

impl Value {
    pub const NIL: Self = Self(0);
    pub const FALSE: Self = Self::boolean(false);
    pub const TRUE: Self = Self::boolean(true);

    /// # Safety
    /// The bits must be those of a value, as [`Self::bits`] gave them, that has not been collected since.
    #[inline]
    pub const unsafe fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// Tags an integer. None if it takes more than 48 bits; [`crate::Runtime::box_integer`] takes any integer.
    #[inline]
    pub(crate) const fn small_integer(integer: i64) -> Option<Self> {
        let word = INTEGER_TAG | (integer as u64 & INTEGER_MASK);
        if sign_extend(word) == integer { Some(Self(word)) } else { None }
    }

    #[inline]
    pub(crate) const fn float(float: f64) -> Self {
        // Only a NaN with a payload, which a host could pass, is large enough to wrap.
        match float.to_bits().checked_add(FLOAT_OFFSET) {
            Some(word) => Self(word),
            None => Self(f64::NAN.to_bits() + FLOAT_OFFSET),
        }
    }

    #[inline]
    pub(crate) const fn boolean(boolean: bool) -> Self {
        Self(immediate(ClassId::BOOLEAN) | boolean as u64)
    }

    #[cfg(test)]
    pub(crate) const fn character(character: char) -> Self {
        Self(immediate(ClassId::CHARACTER) | character as u64)
    }

    /// A Boolean, a Character, an enumeration item or a type.
    ///
    /// # Safety
    /// The class must be boxed as [`crate::layout::Boxing::Immediate`], and the payload be one of its values.
    #[inline]
    pub(crate) const unsafe fn immediate(class: ClassId, payload: u32) -> Self {
        Self(immediate(class) | payload as u64)
    }

    #[inline]
    pub(crate) const fn is_nil(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub const fn is_heap(self) -> bool {
        self.0.wrapping_sub(1) < HEAP_LIMIT - 1
    }

    #[inline]
    pub(crate) const fn as_small_integer(self) -> Option<i64> {
        if self.0 & !INTEGER_MASK == INTEGER_TAG { Some(sign_extend(self.0)) } else { None }
    }

    /// An Integer of any width, but not a class derived from Integer.
    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        self.as_small_integer().or_else(|| (self.class() == ClassId::INTEGER).then(|| self.unbox() as i64))
    }

    #[inline]
    pub(crate) const fn as_float(self) -> Option<f64> {
        if self.0 >= FLOAT_OFFSET { Some(f64::from_bits(self.0 - FLOAT_OFFSET)) } else { None }
    }

    #[inline]
    pub(crate) const fn as_boolean(self) -> Option<bool> {
        if self.0 & !1 == Self::FALSE.0 { Some(self.0 & 1 == 1) } else { None }
    }

    /// The value's class, which is [`ClassId::NIL`] for nil.
    #[inline]
    pub fn class(self) -> ClassId {
        match self.0 & !INTEGER_MASK {
            0 => self.cell().map_or(ClassId::NIL, Cell::class),
            INTEGER_TAG => ClassId::INTEGER,
            IMMEDIATE_TAG => ClassId((self.0 >> PAYLOAD_BITS & PAYLOAD_MASK) as u32),
            _ => ClassId::FLOAT,
        }
    }

    /// The raw word of a boxed number, Boolean, Character, item, type or text. The result means nothing for any other
    /// value.
    #[inline]
    pub fn unbox(self) -> u64 {
        match self.0 & !INTEGER_MASK {
            0 => match self.cell() {
                // SAFETY: the smallest cell is as large as a box.
                Some(cell) if cell.class() != ClassId::TEXT => unsafe { cell.read(crate::layout::BOX_VALUE) },
                _ => self.0,
            },
            INTEGER_TAG => sign_extend(self.0) as u64,
            IMMEDIATE_TAG => self.0 & PAYLOAD_MASK,
            _ => self.0 - FLOAT_OFFSET,
        }
    }

    #[inline]
    pub(crate) fn cell(self) -> Option<Cell> {
        // SAFETY: a value in that range is the address of a live cell.
        self.is_heap().then(|| unsafe { Cell::at(self.0 as usize) })
    }
}

#[inline]
const fn sign_extend(word: u64) -> i64 {
    (word as i64) << (64 - TAG_SHIFT) >> (64 - TAG_SHIFT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_of_48_bits_are_tags() {
        for integer in [0, 1, -1, (1 << 47) - 1, -(1 << 47)] {
            assert_eq!(Value::small_integer(integer).unwrap().as_integer(), Some(integer));
        }
        for integer in [1 << 47, -(1 << 47) - 1, i64::MAX, i64::MIN] {
            assert_eq!(Value::small_integer(integer), None);
        }
    }

    #[test]
    fn no_float_looks_like_anything_else() {
        for float in [0.0, -0.0, 5e-324, f64::MAX, f64::NEG_INFINITY, f64::NAN, -f64::NAN] {
            assert_eq!(Value::float(float).as_float().map(f64::to_bits), Some(float.to_bits()));
            assert_eq!(Value::float(float).class(), ClassId::FLOAT);
        }
        assert!(Value::float(f64::from_bits(u64::MAX)).as_float().unwrap().is_nan());
    }

    #[test]
    fn immediates_carry_their_class() {
        assert_eq!(Value::character(char::MAX).class(), ClassId::CHARACTER);
        assert_eq!(Value::character(char::MAX).unbox(), char::MAX as u64);
        assert_eq!(Value::TRUE.as_boolean(), Some(true));
        assert_eq!(Value::character('\u{1}').as_boolean(), None);
        assert_eq!(Value::NIL.class(), ClassId::NIL);
    }
}
