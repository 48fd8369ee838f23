//! Quick estimates from counts, which suit vector instructions and are the same on every processor.

/// The fewest bits that any code could spend on all the counted bytes, in 256ths of a bit.
#[inline(always)]
pub(crate) fn entropy(counts: &[u32; 256]) -> u32 {
    let whole = log2(counts.iter().sum());
    counts.iter().map(|&count| count * (whole - log2(count))).sum()
}

/// An estimate of the logarithm, in 256ths, that never falls as `number` rises. The float only finds
/// the highest bits. It is exact below 2^24, so every processor gives the same result.
#[inline(always)]
fn log2(number: u32) -> u32 {
    let linear = ((number.max(1) as i32 as f32).to_bits() >> 15) - (127 << 8);
    let fraction = linear & 255;
    linear + ((fraction * (256 - fraction) * 89) >> 16)
}

/// The square root, to the nearest integer.
#[inline(always)]
pub(crate) fn square_root(number: u32) -> u32 {
    /// Adding this to a small float leaves the nearest integer in the low bits of the sum.
    const ROUNDER: f32 = (1 << 23) as f32;
    ((number as i32 as f32).sqrt() + ROUNDER).to_bits() - ROUNDER.to_bits()
}
