//! A generated program compiles, and does the same in every tier.

#![no_main]

#[path = "../../tests/suite/generator/mod.rs"]
mod generator;

mod overflow;

libfuzzer_sys::fuzz_target!(init: overflow::prepare(), |bytes: &[u8]| generator::assert_tiers_agree(&generator::program(bytes)));
