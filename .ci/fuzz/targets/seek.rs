#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| zap::internal::fuzz("seek", input));
