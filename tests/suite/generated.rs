//! Generated programs do the same in every tier. `VIDI_SEEDS=100..200` tries others than the usual ones.

use std::ops::Range;

use crate::generator::{assert_tiers_agree, program};

const SEEDS: Range<u64> = 0..16;
const CHOICES: usize = 2000;

/// SplitMix64, so that a seed means the same program everywhere.
fn noise(seed: u64) -> Vec<u8> {
    let mix = |step: u64| {
        let state = seed.wrapping_add(step.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let state = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let state = (state ^ (state >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        state ^ (state >> 31)
    };
    (1..).map(mix).flat_map(u64::to_le_bytes).take(CHOICES).collect()
}

fn seeds() -> Range<u64> {
    let Ok(seeds) = std::env::var("VIDI_SEEDS") else { return SEEDS };
    let (start, end) = seeds.split_once("..").expect("VIDI_SEEDS is a range such as 100..200");
    start.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn every_tier_agrees_on_generated_programs() {
    for seed in seeds() {
        println!("seed {seed}");
        assert_tiers_agree(&program(&noise(seed)));
    }
}

#[test]
fn no_choices_at_all_still_make_a_program() {
    assert_tiers_agree(&program(&[]));
}
