//! The operations on magnitudes that take linear time.
//!
//! They work on the stored words, since converting to `num-bigint` and back would cost several times as much as they do.
//! A magnitude has its lowest word first. An operand has no zero word at the top, but a result may.

use std::cmp::Ordering;

/// A little-endian `u64`.
pub type Word = [u8; 8];

#[inline(always)]
pub fn value(word: &Word) -> u64 {
    u64::from_le_bytes(*word)
}

pub fn compare(a: &[Word], b: &[Word]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().map(value).cmp(b.iter().rev().map(value)))
}

/// A copy with room for a carry and for the sign.
fn copy(words: &[Word]) -> Vec<Word> {
    let mut copy = Vec::with_capacity(words.len() + 2);
    copy.extend_from_slice(words);
    copy
}

/// Adds or subtracts word by word, as `step` does. `smaller` must not be longer than `larger`.
#[inline(always)]
fn with_carries(larger: &[Word], smaller: &[Word], step: impl Fn(u64, u64, bool) -> (u64, bool)) -> Vec<Word> {
    let (mut result, mut carry) = (copy(larger), false);
    result.push(Word::default());
    let (low, high) = result.split_at_mut(smaller.len());
    for (place, word) in low.iter_mut().zip(smaller) {
        let (changed, next) = step(value(place), value(word), carry);
        (*place, carry) = (changed.to_le_bytes(), next);
    }
    for place in high {
        if !carry {
            break;
        }
        let (changed, next) = step(value(place), 0, true);
        (*place, carry) = (changed.to_le_bytes(), next);
    }
    result
}

/// `smaller` must not be longer than `larger`.
pub fn sum(larger: &[Word], smaller: &[Word]) -> Vec<Word> {
    with_carries(larger, smaller, u64::carrying_add)
}

/// `smaller` must not be greater than `larger`.
pub fn difference(larger: &[Word], smaller: &[Word]) -> Vec<Word> {
    with_carries(larger, smaller, u64::borrowing_sub)
}

pub fn product(words: &[Word], factor: u64) -> Vec<Word> {
    let (mut result, mut carry) = (copy(words), 0);
    for place in &mut result {
        let (low, high) = value(place).carrying_mul(factor, carry);
        (*place, carry) = (low.to_le_bytes(), high);
    }
    result.push(carry.to_le_bytes());
    result
}
