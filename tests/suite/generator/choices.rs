//! The generator's decisions. Once the bytes run out each takes its first option, which is always the simplest.

use std::collections::HashMap;
use std::panic::Location;

use arbitrary::Unstructured;

/// More bytes than nearly any program uses.
const NOISE_LENGTH: usize = 2000;

/// The bytes that a seed stands for. They come from SplitMix64, so that a seed means the same program everywhere.
pub fn noise(seed: u64) -> Vec<u8> {
    let mix = |step: u64| {
        let state = seed.wrapping_add(step.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let state = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let state = (state ^ (state >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        state ^ (state >> 31)
    };
    (1..).map(mix).flat_map(u64::to_le_bytes).take(NOISE_LENGTH).collect()
}

pub struct Choices<'a> {
    bytes: Unstructured<'a>,
    /// The options that this program keeps to, for each place that calls [`Self::usual_below`].
    habits: HashMap<&'static Location<'static>, [usize; 3]>,
}

impl<'a> Choices<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes: Unstructured::new(bytes), habits: HashMap::new() }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.bytes.choose_index(count).unwrap_or(0)
    }

    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        self.bytes.int_in_range(low..=high).unwrap_or(low)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// Like [`Self::below`], but one program mostly keeps to three options at each place in the generator that asks.
    /// This is swarm testing: a fault that needs a few features together, and the absence of others, is far likelier in
    /// a program that has few.
    #[track_caller]
    pub fn usual_below(&mut self, count: usize) -> usize {
        let place = Location::caller();
        let habit = self.habits.get(place).copied().unwrap_or_else(|| std::array::from_fn(|_| self.below(count)));
        self.habits.insert(place, habit);
        if self.one_in(10) { self.below(count) } else { self.pick(&habit) % count }
    }

    #[track_caller]
    pub fn usual<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.usual_below(options.len())].clone()
    }

    /// Favours the last options, so that neighbouring statements work on the same few things.
    pub fn recent<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        let window = if self.one_in(2) { options.len() } else { options.len().min(3) };
        options.iter().rev().nth(self.below(window)).cloned()
    }
}
