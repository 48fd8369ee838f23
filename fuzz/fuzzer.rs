//! Gives libFuzzer's inputs to the target in src/fuzz that `ZAP_FUZZ_TARGET` names.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("ZAP_FUZZ_TARGET").expect("ZAP_FUZZ_TARGET names a target"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| zap::internal::fuzz(&TARGET, input));
