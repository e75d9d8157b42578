//! The generator's decisions. Once the bytes run out each takes its first option, which is always the simplest.

use arbitrary::Unstructured;

pub struct Choices<'a>(pub Unstructured<'a>);

impl Choices<'_> {
    pub fn below(&mut self, count: usize) -> usize {
        self.0.choose_index(count).unwrap_or(0)
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        self.0.int_in_range(low..=high).unwrap_or(low)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Favours the last options, so that neighbouring statements work on the same few things.
    pub fn recent<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        let window = if self.one_in(2) { options.len() } else { options.len().min(3) };
        options.iter().rev().nth(self.below(window)).cloned()
    }

    pub fn is_spent(&self) -> bool {
        self.0.is_empty()
    }
}
