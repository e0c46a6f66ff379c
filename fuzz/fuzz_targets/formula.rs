#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| tbverify::fuzzing::formula(input));
