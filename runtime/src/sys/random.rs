//! The natives of `Random`, and the SplitMix64 generator behind them.

use std::hash::{BuildHasher, RandomState};

use crate::Runtime;
use crate::native::{Effect, Native};

pub static NATIVES: &[&Native] = &[
    &Native::new("Random.Seed", Effect::External, seed),
    &Native::new("Random.Next", Effect::External, Runtime::random_float),
    &Native::new("Random.Between", Effect::External, between),
];

impl Runtime {
    pub(crate) fn random_bits(&mut self) -> u64 {
        let state = self.random_state.get_or_insert_with(|| RandomState::new().hash_one(()));
        *state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (*state ^ *state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    /// From 0 up to, but not including, 1.
    fn random_float(&mut self) -> f64 {
        (self.random_bits() >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64 / (1u64 << f64::MANTISSA_DIGITS) as f64
    }
}

fn seed(runtime: &mut Runtime, start: i64) {
    runtime.random_state = Some(start.cast_unsigned());
}

/// Scales 64 random bits to the range, and draws again in the rare case that would favour some numbers.
fn between(runtime: &mut Runtime, a: i64, b: i64) -> i64 {
    let Some(count) = a.abs_diff(b).checked_add(1) else { return runtime.random_bits() as i64 };
    loop {
        let scaled = u128::from(runtime.random_bits()) * u128::from(count);
        if scaled as u64 >= count || scaled as u64 >= count.wrapping_neg() % count {
            return a.min(b).wrapping_add((scaled >> 64) as i64);
        }
    }
}
