//! Turning bytes into codes.
//!
//! There are two kernels, and `choice::packer` picks one. `avx512` packs 64 bytes at a time with
//! vectors. `words` looks codes up in memory, for one byte or a pair of bytes at a time, and shifts
//! them into 64-bit words. It also packs the rare codes that are too long for the vectors.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
mod bit_buffer;
mod bundle_size;
#[cfg(target_arch = "x86_64")]
mod quads;
mod table;
mod words;

pub(crate) use bit_buffer::{BitBuffer, Carry};
use table::{AWKWARD, ByteTable, MAX_CODE_BITS, PairTable};

use super::Cpu;
use super::arch::dispatch;
use super::cache::{CacheSlot, Cached};
use super::choice::{self, PackKernel};
use crate::huffman::{BIT, Code, Codebook, Outline};

thread_local!(static CACHE: CacheSlot<PairTable> = const { CacheSlot::new() });

/// The data holds this byte, which has no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct UncodedByte(pub u8);

/// The tables for packing with one code.
pub(crate) struct Packer {
    cpu: Cpu,
    bytes: ByteTable,
    /// It is needed only if some code is too long for an entry of `bytes`.
    codebook: Option<Box<Codebook>>,
    /// The length of the longest code, in bits.
    longest: usize,
    /// The mean code length, in 256ths of a bit.
    mean_length: usize,
    pairs: Option<Cached<PairTable>>,
    #[cfg(target_arch = "x86_64")]
    quads: Option<Box<quads::QuadCodes>>,
    #[cfg(avx512)]
    vectors: Option<avx512::VectorCodes>,
}

impl Packer {
    /// Prepares to pack `total_bytes` into `total_bits`, under a tree with no byte on two leaves.
    #[inline(always)]
    pub(crate) fn new(cpu: Cpu, outline: &Outline, total_bytes: u64, total_bits: u64) -> Self {
        let (mut bytes, mut longest) = ([AWKWARD; 256], 0);
        for leaf in outline.leaves() {
            bytes[usize::from(leaf.byte())] = table::entry(leaf.start(), leaf.length());
            longest = longest.max(leaf.length());
        }
        let codebook = (longest > MAX_CODE_BITS).then(|| outline.codebook());
        Self::with_tables(cpu, bytes, codebook, longest as usize, total_bytes, total_bits)
    }

    /// As `new`, for any codes.
    pub(crate) fn with_codebook(
        cpu: Cpu,
        codebook: Box<Codebook>,
        total_bytes: u64,
        total_bits: u64,
    ) -> Self {
        let bytes = std::array::from_fn(|at| {
            table::entry(codebook[at].words()[0], codebook[at].len() as u32)
        });
        let longest = codebook.iter().map(Code::len).max().unwrap_or(0);
        Self::with_tables(cpu, bytes, Some(codebook), longest, total_bytes, total_bits)
    }

    /// Prepares to pack any amount of data, with about this mean code length in 256ths of a bit.
    pub(crate) fn for_reuse(cpu: Cpu, codebook: Box<Codebook>, mean_length: usize) -> Self {
        Self::with_codebook(cpu, codebook, (BIT as u64) << 20, (mean_length as u64) << 20)
    }

    #[inline(always)]
    fn with_tables(
        cpu: Cpu,
        bytes: ByteTable,
        codebook: Option<Box<Codebook>>,
        longest: usize,
        total_bytes: u64,
        total_bits: u64,
    ) -> Self {
        let mean_length = (total_bits.saturating_mul(BIT as u64) / total_bytes.max(1)) as usize;
        let kernel =
            choice::packer(cpu, total_bytes, mean_length, || PairTable::entries_to_fill(&bytes));
        let pairs =
            if kernel == PackKernel::Pairs { pair_table(cpu, &bytes, total_bytes) } else { None };
        Self {
            cpu,
            codebook,
            longest,
            mean_length,
            pairs,
            #[cfg(target_arch = "x86_64")]
            quads: (kernel == PackKernel::Quads).then(|| quads::QuadCodes::new(cpu, &bytes)),
            #[cfg(avx512)]
            vectors: (kernel == PackKernel::Avx512)
                .then(|| avx512::VectorCodes::new(cpu, &bytes, mean_length)),
            bytes,
        }
    }

    /// Appends the codes of `data` to `output`.
    #[inline]
    pub(crate) fn pack(&self, data: &[u8], output: &mut BitBuffer) -> Result<(), UncodedByte> {
        #[cfg(avx512)]
        if let Some(vectors) = &self.vectors {
            return vectors.pack(data, output, |awkward, output| self.pack_words(awkward, output));
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(codes) = &self.quads {
            return self.pack_quads(codes, data, output);
        }
        self.pack_words(data, output)
    }
}

fn pair_table(cpu: Cpu, bytes: &ByteTable, total_bytes: u64) -> Option<Cached<PairTable>> {
    let mut cached = Cached::take_if_earned(&CACHE, total_bytes, PairTable::boxed)?;
    let table = &mut *cached;
    dispatch!(cpu, table.fill(bytes));
    Some(cached)
}
