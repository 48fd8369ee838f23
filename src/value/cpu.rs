//! Which instructions may be used.

use std::sync::OnceLock;

/// A level of instructions that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu {
    /// AVX2, BMI1, BMI2, MOVBE and POPCNT. Only `detect` sets this.
    x86_64_v3: bool,
}

impl Cpu {
    /// What every processor of the build target has.
    pub(crate) const PORTABLE: Self = Self { x86_64_v3: false };

    /// The best level available, unless `ZAP_CPU=portable` is set.
    pub(crate) fn detect() -> Self {
        static BEST: OnceLock<Cpu> = OnceLock::new();
        *BEST.get_or_init(|| {
            let portable = std::env::var_os("ZAP_CPU").is_some_and(|level| level == "portable");
            Self { x86_64_v3: !portable && has_x86_64_v3() }
        })
    }

    /// Whether AVX2, BMI1, BMI2, MOVBE and POPCNT may be used.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn is_x86_64_v3(self) -> bool {
        self.x86_64_v3
    }
}

#[cfg(target_arch = "x86_64")]
fn has_x86_64_v3() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("movbe")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(not(target_arch = "x86_64"))]
fn has_x86_64_v3() -> bool {
    false
}
