//! See [`vidi::fuzzing::parse`].

#![no_main]

mod overflow;

libfuzzer_sys::fuzz_target!(init: overflow::prepare(), |bytes: &[u8]| vidi::fuzzing::parse(bytes));
