//! See [`vidi::fuzzing::parse`].

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vidi::fuzzing::parse(bytes));
