//! The second peer: OpenZL 0.3's port of PivCo-Huffman. Its author's own code is not timed here.
//!
//! OpenZL takes minutes to compile, so it is linked only under the feature `pivco`, which
//! `make bench` turns on.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null;

#[cfg(feature = "pivco")]
use openzl_sys as _;

use zap::{Format, Options};

use crate::codec::{Codec, append, compete};
use crate::inputs::Sample;
use crate::measure::Row;

/// Each part of this size gets a code of its own, as with Huff0.
const PART_BYTES: usize = 128 << 10;
/// OpenZL's defaults.
const BLOCK_BYTES: usize = 32 << 10;
const MAX_TABLE_LOG: c_uint = 12;

type CodeTable = [usize; 257];

/// A table of functions for one instruction set.
#[repr(C)]
struct Kernels([u8; 0]);

// Each pointer to bytes is followed by its size.
#[rustfmt::skip]
unsafe extern "C" {
    static ZL_PivCoHuffmanEncode_avx2: Kernels;
    static ZL_PivCoHuffmanDecode_avx2: Kernels;
    fn ZL_PivCoHuffmanEncode_select(cpuid: *const c_void) -> *const Kernels;
    fn ZL_PivCoHuffmanDecode_select(cpuid: *const c_void) -> *const Kernels;
    fn ZL_Histogram_count(
        counts: &mut [c_uint; 256], max_symbol: &mut c_uint, distinct: &mut c_uint, from: *const u8, _: usize, width: usize,
    ) -> c_uint;
    safe fn ZS_HUF_optimalTableLog(most: c_uint, data_bytes: usize, max_symbol: c_uint) -> c_uint;
    fn ZS_HUF_buildCTable(_: &mut CodeTable, counts: &[c_uint; 256], max_symbol: c_uint, table_log: c_uint) -> usize;
    fn ZS_HUF_getNbBitsFromCTable(_: &CodeTable, symbol: u32) -> u32;
    safe fn ZL_PivCoHuffmanEncode_scratchElements(data_bytes: usize, block_bytes: usize) -> usize;
    safe fn ZL_PivCoHuffmanEncode_bound(data_bytes: usize, block_bytes: usize) -> usize;
    safe fn ZL_PivCoHuffmanDecode_scratchBytes(data_bytes: usize, block_bytes: usize) -> usize;
    fn ZL_PivCoHuffman_encode(
        to: *mut u8, _: usize, scratch: *mut u8, _: usize, weights: *const u8, _: usize, table_log: c_int,
        from: *const u8, _: usize, block_bytes: usize, _: *const Kernels,
    ) -> usize;
    fn ZL_PivCoHuffman_decode(
        to: *mut u8, _: usize, scratch: *mut u8, _: usize, weights: *const u8, _: usize,
        from: *const u8, _: usize, block_bytes: usize, _: *const Kernels,
    ) -> bool;
}

/// Each part is stored as its greatest byte value, a weight for each value up to that, the size of
/// its codes, and the codes. There is no checksum.
pub struct PivCo {
    scratch: Vec<u8>,
    encoder: &'static Kernels,
    decoder: &'static Kernels,
}

impl PivCo {
    /// It uses the instructions that zap does.
    pub fn new() -> Self {
        let bytes = ZL_PivCoHuffmanEncode_scratchElements(PART_BYTES, BLOCK_BYTES)
            .max(ZL_PivCoHuffmanDecode_scratchBytes(PART_BYTES, BLOCK_BYTES));
        // Left to choose on each call, OpenZL would ask the processor for its features each time,
        // which is very slow on a virtual machine.
        // SAFETY: a null pointer means this processor, and the tables are constants.
        let (encoder, decoder) = unsafe {
            match zap::internal::level() {
                "AVX2" => (&ZL_PivCoHuffmanEncode_avx2, &ZL_PivCoHuffmanDecode_avx2),
                _ => {
                    (&*ZL_PivCoHuffmanEncode_select(null()), &*ZL_PivCoHuffmanDecode_select(null()))
                }
            }
        };
        Self { scratch: vec![0; bytes], encoder, decoder }
    }
}

/// Appends the greatest byte value of `part` and the weights, and returns the longest code's length.
fn append_weights(part: &[u8], packed: &mut Vec<u8>) -> c_uint {
    let (mut counts, mut max_symbol, mut distinct, mut table) = ([0; 256], 255, 0, [0; 257]);
    // SAFETY: the pointer comes with its true size, and the arrays have room for every byte value.
    unsafe {
        ZL_Histogram_count(
            &mut counts,
            &mut max_symbol,
            &mut distinct,
            part.as_ptr(),
            part.len(),
            1,
        );
        packed.push(max_symbol as u8);
        if distinct == 1 {
            packed.extend((0..=max_symbol).map(|symbol| u8::from(symbol == max_symbol)));
            return 0;
        }
        let most = ZS_HUF_optimalTableLog(MAX_TABLE_LOG, part.len(), max_symbol);
        let longest = ZS_HUF_buildCTable(&mut table, &counts, max_symbol, most);
        assert!(longest <= MAX_TABLE_LOG as usize, "PivCo failed");
        packed.extend((0..=max_symbol).map(|symbol| {
            match ZS_HUF_getNbBitsFromCTable(&table, symbol) {
                0 => 0,
                bits => (longest as u32 + 1 - bits) as u8,
            }
        }));
        longest as c_uint
    }
}

impl Codec for PivCo {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>) {
        for part in data.chunks(PART_BYTES) {
            let weights_start = packed.len() + 1;
            let table_log = append_weights(part, packed);
            let (weights_end, room) =
                (packed.len(), ZL_PivCoHuffmanEncode_bound(part.len(), BLOCK_BYTES));
            packed.extend([0; 4]);
            packed.reserve(room);
            let weights = packed[weights_start..].as_ptr();
            // SAFETY: each pointer comes with its true size. The room is already reserved, so the
            // weights do not move.
            let size = unsafe {
                append(packed, room, |to| {
                    ZL_PivCoHuffman_encode(
                        to,
                        room,
                        self.scratch.as_mut_ptr(),
                        self.scratch.len(),
                        weights,
                        weights_end - weights_start,
                        table_log as c_int,
                        part.as_ptr(),
                        part.len(),
                        BLOCK_BYTES,
                        self.encoder,
                    )
                })
            };
            packed[weights_end..][..4].copy_from_slice(&(size as u32).to_le_bytes());
        }
    }

    fn decode(&mut self, mut packed: &[u8], length: usize, data: &mut Vec<u8>) {
        while let Some((&max_symbol, rest)) = packed.split_first() {
            let (weights, rest) = rest.split_at(usize::from(max_symbol) + 1);
            let (size, rest) = rest.split_first_chunk().unwrap();
            let codes;
            (codes, packed) = rest.split_at(u32::from_le_bytes(*size) as usize);
            let room = PART_BYTES.min(length - data.len());
            // SAFETY: each pointer comes with its true size, and success fills the room.
            unsafe {
                append(data, room, |to| {
                    let is_decoded = ZL_PivCoHuffman_decode(
                        to,
                        room,
                        self.scratch.as_mut_ptr(),
                        self.scratch.len(),
                        weights.as_ptr(),
                        weights.len(),
                        codes.as_ptr(),
                        codes.len(),
                        BLOCK_BYTES,
                        self.decoder,
                    );
                    if is_decoded { room } else { usize::MAX }
                })
            };
        }
    }
}

pub fn row(Sample { name, data, .. }: &Sample) {
    let decode = if name == "genomes" { 1.5 } else { 1.0 };
    let races = compete(&[data], Options::new().threads(1).format(Format::Fast), [PivCo::new()]);
    Row::of_pieces("fast", name, &[data], "OpenZL's PivCo", Some([1.7, decode]))
        .print(races.map(Some));
}
