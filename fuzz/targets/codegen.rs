//! A generated program compiles, and does the same in the reference mode and in the one that the first byte picks.

#![no_main]

#[allow(dead_code, unused_imports, reason = "each target uses a part of it")]
#[path = "../../tests/suite/generator/mod.rs"]
mod generator;

mod overflow;

libfuzzer_sys::fuzz_target!(init: overflow::prepare(), |bytes: &[u8]| {
    if let [mode, choices @ ..] = bytes {
        generator::assert_one_tier_agrees(&generator::program(choices), *mode);
    }
});
