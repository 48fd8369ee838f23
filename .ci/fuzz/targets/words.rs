#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| zap_fuzz::hostile::words(input));
