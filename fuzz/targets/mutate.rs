//! A changed test program is refused by the checker, or does the same in every tier. An input is the program's text.

#![no_main]

#[allow(dead_code, unused_imports, reason = "each target uses a part of it")]
#[path = "../../tests/suite/generator/mod.rs"]
mod generator;

mod overflow;

use generator::{Program, assert_tiers_agree_if_accepted, mutant, mutate, noise};
use libfuzzer_sys::{Corpus, fuzz_mutator, fuzz_target};

/// One new input in so many starts afresh from a test program, rather than from the corpus.
const FRESH_ODDS: u32 = 4;

fuzz_target!(init: overflow::prepare(), |bytes: &[u8]| -> Corpus {
    // Further changes would seldom make a refused program valid again, so the corpus has only accepted ones.
    let is_accepted = Program::read(bytes).is_some_and(|program| assert_tiers_agree_if_accepted(&program));
    if is_accepted { Corpus::Keep } else { Corpus::Reject }
});

fuzz_mutator!(|buffer: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let choices = noise(seed.into());
    let changed = match Program::read(&buffer[..size]) {
        Some(program) if !seed.is_multiple_of(FRESH_ODDS) => mutate(program, &choices),
        _ => mutant(&choices),
    };
    let text = changed.to_string();
    let length = text.len().min(max_size);
    buffer[..length].copy_from_slice(&text.as_bytes()[..length]);
    length
});
