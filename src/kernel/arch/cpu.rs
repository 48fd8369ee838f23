//! Which instructions may be used.

use std::sync::OnceLock;

/// A level of instructions that this processor is known to have. Unsafe code relies on that, so
/// every value is at or below what [`Cpu::detect`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cpu(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    /// Vectors of 16 bytes. On x86-64 that is SSSE3, SSE4.1, SSE4.2 and POPCNT, which are known as
    /// x86-64-v2. On aarch64 it is NEON.
    Sixteens,
    /// Those of x86-64, and AVX2, BMI1, BMI2 and MOVBE.
    Avx2,
    /// Those, and GFNI, and AVX-512 VL, BW, VBMI, VBMI2, BITALG and VPOPCNTDQ.
    Avx512,
}

/// What `ZAP_CPU` calls each level.
const NAMES: [(&str, Level); 4] = [
    ("portable", Level::Portable),
    ("sse4", Level::Sixteens),
    ("avx2", Level::Avx2),
    ("avx512", Level::Avx512),
];

impl Cpu {
    /// What every processor has.
    pub(crate) const PORTABLE: Self = Self(Level::Portable);

    /// The best level available, unless `ZAP_CPU` names a lower one.
    pub(crate) fn detect() -> Self {
        static BEST: OnceLock<Cpu> = OnceLock::new();
        *BEST.get_or_init(|| {
            let asked = std::env::var_os("ZAP_CPU").unwrap_or_default();
            let most = NAMES.into_iter().find(|&(name, _)| asked == name);
            Self(most.map_or(best_level(), |(_, most)| best_level().min(most)))
        })
    }

    /// The values that `ZAP_CPU` may have.
    pub(crate) fn level_names() -> [&'static str; 4] {
        NAMES.map(|(name, _)| name)
    }

    /// Every level that the processor has, from the lowest, whatever `ZAP_CPU` says.
    pub(crate) fn levels() -> impl Iterator<Item = Self> {
        NAMES.into_iter().map(|(_, level)| level).filter(|&level| level <= best_level()).map(Self)
    }

    /// The usual name of the level's instruction set.
    pub(crate) fn name(self) -> &'static str {
        match self.0 {
            Level::Portable => "portable code",
            Level::Sixteens if cfg!(target_arch = "x86_64") => "SSE4",
            Level::Sixteens => "NEON",
            Level::Avx2 => "AVX2",
            Level::Avx512 => "AVX-512",
        }
    }

    /// Whether the level includes SSE4 or NEON.
    #[inline(always)]
    pub(crate) fn has_vectors(self) -> bool {
        self.0 >= Level::Sixteens
    }

    #[inline(always)]
    pub(crate) fn has_avx2(self) -> bool {
        cfg!(target_arch = "x86_64") && self.0 >= Level::Avx2
    }

    #[inline(always)]
    pub(crate) fn has_avx512(self) -> bool {
        cfg!(avx512) && self.0 >= Level::Avx512
    }
}

/// Whether crc32fast will find instructions that speed it up. They belong to no level, so `ZAP_CPU`
/// does not forbid them.
pub(in crate::kernel) fn has_crc_instructions() -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return is_x86_feature_detected!("pclmulqdq");
    #[cfg(target_arch = "aarch64")]
    return std::arch::is_aarch64_feature_detected!("crc");
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64", target_arch = "aarch64")))]
    false
}

#[cfg(target_arch = "x86_64")]
fn best_level() -> Level {
    macro_rules! has {
        ($($feature:tt)*) => { $(is_x86_feature_detected!($feature))&&* };
    }
    let has_avx512 = has!("avx512vl" "avx512bw" "avx512vbmi" "avx512vbmi2" "avx512bitalg" "avx512vpopcntdq" "gfni");
    if !has!("ssse3" "sse4.1" "sse4.2" "popcnt") {
        Level::Portable
    } else if !has!("avx2" "bmi1" "bmi2" "movbe") {
        Level::Sixteens
    } else if !has_avx512 || !cfg!(avx512) {
        // A compiler before Rust 1.89 has built no kernels for AVX-512.
        Level::Avx2
    } else {
        Level::Avx512
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn best_level() -> Level {
    let has_neon = cfg!(all(target_arch = "aarch64", target_endian = "little"));
    if has_neon { Level::Sixteens } else { Level::Portable }
}
