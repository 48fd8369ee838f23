//! Which kernel runs when. Every threshold of size or code length that picks between kernels is in
//! this file. A kernel's own tuning, and its test of whether a sample of data suits it, are in its own.
//!
//! All the kernels for a job give the same result, so a wrong choice costs only time. The figures
//! beside the thresholds are from the benchmark's files, on Zen 5 unless they name another processor.
//! Each compares a whole call with the kernel and without it. docs/kernels.md explains each kernel.
//! The fast format has one kernel for each job, and so makes no choice here.

use super::Cpu;
use super::arch::has_crc_instructions;
use super::count::FewValues;
#[cfg(avx512)]
use super::count::unlike_text;
use super::unpack::{Leaves, MAX_INDEX_BITS};
use crate::huffman::BIT;

/// A thread allocates a table of pairs once it has met this many bytes that could have used one.
/// The page faults of a fresh table cost about what it saves on so many bytes.
pub(super) const BYTES_TO_EARN_PAIRS: u64 = 192 << 10;

/// The few values that make up the start of `span`, if it is worth looking and there are such. Genomes
/// compress 1.2 to 1.6 times as fast with them, but the sample takes as long as counting 1 KiB does.
#[inline(always)]
pub(super) fn few_values(cpu: Cpu, span: &[u8]) -> Option<FewValues> {
    if span.len() >= 8 << 10 { FewValues::find(cpu, span) } else { None }
}

pub(super) enum CountKernel {
    Plain,
    Tables,
    #[cfg(avx512)]
    Ascii,
    /// These two count pairs. `Tables` stands in until the thread has earned a table for them.
    Triangle,
    Square,
}

/// The counter for `span`, which is a part of `input_bytes`.
#[inline(always)]
#[cfg_attr(not(avx512), expect(unused_variables, reason = "only AVX-512 has a counter of its own"))]
pub(super) fn counter(cpu: Cpu, span: &[u8], input_bytes: usize) -> CountKernel {
    // Clearing and adding up four tables is 3% slower on 256 bytes, as fast on 1 kB, and 10% faster
    // on 4 kB.
    if span.len() < 512 {
        return CountKernel::Plain;
    }
    // Text compresses 1.1 to 1.5 times as fast with it. On Zen 4 the table of pairs overtakes it from
    // this size, although on Zen 5 it stays a tenth ahead.
    #[cfg(avx512)]
    if cpu.has_avx512() && input_bytes < 100 << 10 && unlike_text(span) <= 40 {
        return CountKernel::Ascii;
    }
    // Pairs halve the increments, but their table must be added up. On Zen 3, the square compresses
    // large files up to a tenth faster than the triangle does, and 64 kB up to a tenth more slowly.
    if input_bytes >= 100 << 10 {
        return CountKernel::Square;
    }
    // Adding up the triangle takes as long as counting 8 kB does, or 2 kB if all of it is ASCII.
    let starts_as_ascii = || span[..span.len().min(2 << 10)].is_ascii();
    if input_bytes >= 48 << 10 || (input_bytes >= 12 << 10 && starts_as_ascii()) {
        CountKernel::Triangle
    } else {
        CountKernel::Tables
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PackKernel {
    Avx512,
    Quads,
    Bytes,
    /// `Bytes` stands in until the thread has earned a table of pairs.
    Pairs,
}

/// The packer for `total_bytes`. `pair_entries` tells how much of a table of pairs must be filled.
#[inline(always)]
pub(super) fn packer(
    cpu: Cpu,
    total_bytes: u64,
    mean_length: usize,
    pair_entries: impl Fn() -> usize,
) -> PackKernel {
    // It is no slower on 256 bytes, and compresses 1.4 times as fast on 4 kB and 1.7 times on 2 MB.
    if cpu.has_avx512() {
        return PackKernel::Avx512;
    }
    // On Zen 3, quads take as long as bytes on 1 kB. They compress 32 kB of text up to 1.2 times as
    // fast as the other packers, and 128 kB about as fast. Below 3 bits a code, a bundle holds so many
    // codes that it is faster.
    if cpu.has_avx2() && (2 << 10..256 << 10).contains(&total_bytes) && mean_length >= 3 * BIT {
        return PackKernel::Quads;
    }
    // Filling an entry costs about what the table then saves on one byte.
    if total_bytes >= 8 << 10 && total_bytes >= pair_entries() as u64 {
        PackKernel::Pairs
    } else {
        PackKernel::Bytes
    }
}

/// The decoders that keep their table in AVX-512 registers.
#[cfg(avx512)]
pub(super) enum RegisterKernel {
    Doubling,
    Lockstep,
}

/// Lockstep needs this many codes to repay the warming up of its 128 lanes.
#[cfg(avx512)]
pub(super) const MIN_LOCKSTEP_CODES: usize = 10_000;
/// The share of the code space, in 65536ths, that a table in registers may leave out. A code that
/// is left out costs as much as a hundred others.
#[cfg(avx512)]
pub(super) const MAX_LEFT_OUT: u32 = 500;

/// Whether a table in registers suits the code at all. Below 3 bits a code, a table in memory finds
/// so many codes with each look-up that it is faster.
#[cfg(avx512)]
#[inline(always)]
pub(super) fn suits_registers(leaves: &Leaves) -> bool {
    leaves.mean_length >= 3 * BIT
}

/// The first choice of decoder for a stream of `total_bits`. If it is `None`, or if the table would
/// leave out too many codes, [`lookup_table`] chooses.
#[cfg(avx512)]
#[inline(always)]
pub(super) fn register_decoder(
    cpu: Cpu,
    leaves: &Leaves,
    total_bits: u64,
) -> Option<RegisterKernel> {
    if !cpu.has_avx512() || !suits_registers(leaves) {
        None
    } else if leaves.codes_in(total_bits) < MIN_LOCKSTEP_CODES as u64 {
        // Text of 256 bytes to 9 kB decompresses 1.2 to 1.5 times as fast with it. Under 300 bits do not
        // repay building the table, and over 120 leaves seldom fit in it.
        let suits = total_bits >= 300 && leaves.outline.leaves().len() <= 120;
        suits.then_some(RegisterKernel::Doubling)
    } else {
        // Codes of nearly one length are slow to synchronise, and eight codes that average over 7.6
        // bits too seldom fit the 64 bits that a lane holds.
        let lengths = BIT * leaves.shortest + BIT / 4 + 1..=7 * BIT + BIT * 5 / 8;
        lengths.contains(&leaves.mean_length).then_some(RegisterKernel::Lockstep)
    }
}

/// What one look-up in a table in memory yields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LookupKernel {
    OneCode,
    /// Up to three codes, from an index of so many bits.
    Runs(u32),
    /// Up to six.
    WideRuns(u32),
}

/// The decoder for a stream of `total_bits` on any processor.
#[inline(always)]
pub(super) fn lookup_table(leaves: &Leaves, total_bits: u64) -> LookupKernel {
    let bytes = leaves.codes_in(total_bits);
    // Below 9000 bytes, building a run table takes longer than it saves. Above 7 bits a code, few
    // runs have two codes, and single codes decode weights 1.5 times as fast.
    if bytes < 9000 || leaves.mean_length >= 7 * BIT {
        return LookupKernel::OneCode;
    }
    // Each entry of the table needs three bytes of output to repay it.
    let affordable = (bytes / 3).ilog2().max(10);
    // Below 2.7 bits a code, runs of three would leave much of the index unused.
    if leaves.mean_length < 700 {
        return LookupKernel::WideRuns((affordable - 1).min(12));
    }
    // Where all codes are about as long, more bits would not make the runs longer.
    let run = (MAX_INDEX_BITS as usize / leaves.shortest).clamp(1, 3);
    let useful =
        (run * (2 * leaves.mean_length).saturating_sub(BIT * leaves.shortest)).div_ceil(BIT);
    let bits = affordable.min((useful as u32).clamp(10, MAX_INDEX_BITS));
    // A code that is too long for the table stops the lanes, which takes as long as filling some
    // hundreds of entries. One more bit decodes 32 kB of a tokenizer's JSON up to 9% faster on Zen 3.
    // A code of n bits is about one in 2^n of the bytes, and a stop is taken to cost 512 entries.
    let one_longer =
        leaves.outline.leaves().iter().filter(|leaf| leaf.length() == bits + 1).count();
    let stops_saved = (one_longer as u64).saturating_mul(bytes) >> (bits + 1);
    let is_worth_more = bits == affordable && stops_saved.saturating_mul(512) >= 1 << bits;
    LookupKernel::Runs((bits + u32::from(is_worth_more)).min(MAX_INDEX_BITS))
}

/// The index bits of the table of single codes. Beside a table of runs it is little used, and is kept
/// small unless the stream is long.
#[inline(always)]
pub(super) fn one_code_bits(kernel: LookupKernel, leaves: &Leaves, total_bits: u64) -> u32 {
    let beside_runs = if total_bits > 1 << 18 { 12 } else { 10 };
    let most = if kernel == LookupKernel::OneCode { MAX_INDEX_BITS } else { beside_runs };
    (leaves.longest as u32).min(most).min((total_bits | 16).ilog2())
}

#[derive(PartialEq, Eq)]
pub(super) enum LaneCount {
    One,
    Four,
    Eight,
}

/// How many lanes share `bits`, if a look-up uses about `lookup_bits`. With `OneCode` that is the mean
/// code length, so four lanes start at about 120 bytes of output and eight at about 900. Each further
/// lane has to be joined to the one before it, which takes as long as some tens of look-ups.
#[inline(always)]
pub(super) fn lanes(bits: usize, lookup_bits: usize) -> LaneCount {
    if bits < 120 * lookup_bits {
        LaneCount::One
    } else if bits < 900 * lookup_bits {
        LaneCount::Four
    } else {
        LaneCount::Eight
    }
}

/// From this many bits, a stream's table in memory also gets one in registers. That then costs next
/// to nothing, and where lanes fail to synchronise, doubling is twice as fast as one lane.
pub(super) const MIN_BITS_FOR_BOTH_TABLES: u64 = 2 << 20;

/// Whether a `Coder` gets an automaton, which decodes English messages of 150 bytes to 1 kB two or
/// three times as fast as the lanes do. If every code is longer than 4 bits, it is slow to synchronise and
/// visits too many nodes for the cache.
pub(super) fn suits_automaton(leaves: &Leaves) -> bool {
    leaves.shortest <= 4
}

/// A `Coder` with no automaton sizes its table in memory as if for an input of this many bytes. The
/// table then stays in the L1 cache, which matters most to a short message.
pub(super) const MESSAGE_TABLE_BYTES: u64 = 20 << 10;

/// A `Coder` that has a table in registers, and no automaton, decodes messages of fewer bits by
/// doubling. Doubling is up to 1.4 times as fast as an automaton on short messages, but up to 7 times
/// as slow on those that are unlike the samples, whose codes its table leaves out.
#[cfg(avx512)]
pub(super) const DOUBLED_MESSAGE_BITS: usize = 12_000;

/// Whether so many `bytes` are made shorter before crc32fast works out their checksum. It is still left
/// with 10 to 19 kB, so fewer bytes would gain nothing.
#[inline(always)]
pub(super) fn shortens_for_checksum(bytes: usize) -> bool {
    // Shortening is several times as fast as tables, and about as fast as Zen 3's multiplication. The
    // x86-64 processors that have only SSE4 multiply more slowly, if at all.
    let is_sse4 = |cpu: Cpu| cfg!(target_arch = "x86_64") && cpu.has_vectors() && !cpu.has_avx2();
    bytes >= 20 << 10 && (is_sse4(Cpu::detect()) || !has_crc_instructions())
}
