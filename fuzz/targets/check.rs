//! See [`vidi::fuzzing::check`].

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| vidi::fuzzing::check(bytes));
