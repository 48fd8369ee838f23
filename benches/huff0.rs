//! The first peer: zstd's Huffman coder, as zstd itself calls it.

use std::ffi::{c_int, c_uint};

use zstd_sys as _;

use crate::codec::{Codec, append};

const BLOCK_BYTES: usize = 128 << 10;
const TABLE_LOG: c_uint = 11;
const MAX_TABLE_LOG: u32 = 12;
/// Huff0 asks for 8.5 KiB at most.
type Workspace = [u64; 2048];
type EncodeTable = [usize; 257];
/// Its first entry gives its size.
type DecodeTable = [u32; 1 + (1 << MAX_TABLE_LOG)];

type Pack = unsafe extern "C" fn(*mut u8, usize, *const u8, usize, &EncodeTable, c_int) -> usize;
type Unpack = unsafe extern "C" fn(*mut u8, usize, *const u8, usize, &DecodeTable, c_int) -> usize;

// Each pointer is followed by its size, and the last argument is the flags.
#[rustfmt::skip]
unsafe extern "C" {
    fn HUF_compress4X_repeat(
        to: *mut u8, _: usize, from: *const u8, _: usize, max_symbol: c_uint, table_log: c_uint,
        _: &mut Workspace, _: usize, _: &mut EncodeTable, repeat: &mut c_int, _: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        _: &mut DecodeTable, to: *mut u8, _: usize, from: *const u8, _: usize, _: &mut Workspace, _: usize, _: c_int,
    ) -> usize;
    fn HUF_readDTableX2_wksp(_: &mut DecodeTable, from: *const u8, _: usize, _: &mut Workspace, _: usize, _: c_int) -> usize;
    fn HUF_compress1X_usingCTable(to: *mut u8, _: usize, from: *const u8, _: usize, _: &EncodeTable, _: c_int) -> usize;
    fn HUF_compress4X_usingCTable(to: *mut u8, _: usize, from: *const u8, _: usize, _: &EncodeTable, _: c_int) -> usize;
    fn HUF_decompress1X_usingDTable(to: *mut u8, _: usize, from: *const u8, _: usize, _: &DecodeTable, _: c_int) -> usize;
    fn HUF_decompress4X_usingDTable(to: *mut u8, _: usize, from: *const u8, _: usize, _: &DecodeTable, _: c_int) -> usize;
}

/// 1 turns on BMI2, and with it the assembly decoder. A processor with only SSE4 has no BMI2.
fn flags() -> c_int {
    #[cfg(target_arch = "x86_64")]
    return (is_x86_feature_detected!("bmi2") && zap::internal::level() != "SSE4").into();
    #[cfg(not(target_arch = "x86_64"))]
    0
}

/// A table for each block of 128 KiB. Each block follows its packed size, and one that Huff0
/// declines to code is copied.
pub struct Huff0 {
    workspace: Box<Workspace>,
    encode_table: Box<EncodeTable>,
    decode_table: Box<DecodeTable>,
}

impl Huff0 {
    pub fn new() -> Self {
        let (workspace, encode_table) = (Box::new([0; 2048]), Box::new([0; 257]));
        Self { workspace, encode_table, decode_table: Box::new([0; 1 + (1 << MAX_TABLE_LOG)]) }
    }

    /// The size of `data` packed, without the sizes of its blocks.
    pub fn packed_bytes(data: &[u8]) -> usize {
        let mut packed = Vec::new();
        Self::new().encode(data, &mut packed);
        packed.len() - 4 * data.len().div_ceil(BLOCK_BYTES)
    }
}

impl Codec for Huff0 {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>) {
        for block in data.chunks(BLOCK_BYTES) {
            packed.extend([0; 4]);
            // With less room to spare, Huff0 would take a slower loop.
            let (start, room) = (packed.len(), 2 * block.len() + 1024);
            // SAFETY: each pointer comes with its true size.
            let size = unsafe {
                append(packed, room, |to| {
                    let (from, work) = (block.as_ptr(), size_of::<Workspace>());
                    let Self { workspace, encode_table: table, .. } = self;
                    HUF_compress4X_repeat(
                        to,
                        room,
                        from,
                        block.len(),
                        255,
                        TABLE_LOG,
                        workspace,
                        work,
                        table,
                        &mut 0,
                        flags(),
                    )
                })
            };
            if size == 0 {
                packed.extend(block);
            }
            let size = (packed.len() - start) as u32;
            packed[start - 4..start].copy_from_slice(&size.to_le_bytes());
        }
    }

    fn decode(&mut self, mut packed: &[u8], length: usize, data: &mut Vec<u8>) {
        while let Some((size, rest)) = packed.split_first_chunk() {
            let block;
            (block, packed) = rest.split_at(u32::from_le_bytes(*size) as usize);
            let room = BLOCK_BYTES.min(length - data.len());
            match block {
                _ if block.len() == room => data.extend(block),
                &[byte] => data.resize(data.len() + room, byte),
                // SAFETY: each pointer comes with its true size; the table's is in its first entry.
                _ => unsafe {
                    let Self { workspace, decode_table: table, .. } = self;
                    table[0] = MAX_TABLE_LOG * 0x0100_0001;
                    let (from, work) = (block.as_ptr(), size_of::<Workspace>());
                    append(data, room, |to| {
                        HUF_decompress4X_hufOnly_wksp(
                            table,
                            to,
                            room,
                            from,
                            block.len(),
                            workspace,
                            work,
                            flags(),
                        )
                    });
                },
            }
        }
    }
}

/// One table for all messages, in its two-symbol form, which decodes fastest.
pub struct ReusedHuff0 {
    tables: Huff0,
    pack: Pack,
    unpack: Unpack,
}

impl ReusedHuff0 {
    /// With one stream and with four. The table is fitted to a block's worth of `sample`.
    pub fn trained(sample: &[u8]) -> [Self; 2] {
        let every_byte = Vec::from_iter(0..=255);
        let sample = [&every_byte, &sample[..sample.len().min(BLOCK_BYTES - 256)]].concat();
        let layouts: [(Pack, Unpack); 2] = [
            (HUF_compress1X_usingCTable, HUF_decompress1X_usingDTable),
            (HUF_compress4X_usingCTable, HUF_decompress4X_usingDTable),
        ];
        layouts.map(|(pack, unpack)| {
            let (mut tables, mut packed) = (Huff0::new(), Vec::new());
            tables.encode(&sample, &mut packed);
            let Huff0 { workspace, decode_table: table, .. } = &mut tables;
            table[0] = MAX_TABLE_LOG * 0x0100_0001;
            let (block, work) = (&packed[4..], size_of::<Workspace>());
            // SAFETY: each pointer comes with its true size; the table's is in its first entry.
            let used = unsafe {
                HUF_readDTableX2_wksp(table, block.as_ptr(), block.len(), workspace, work, flags())
            };
            assert!(used < block.len(), "Huff0 failed");
            Self { tables, pack, unpack }
        })
    }
}

impl Codec for ReusedHuff0 {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>) {
        let (room, table) = (2 * data.len() + 1024, &self.tables.encode_table);
        // SAFETY: each pointer comes with its true size, and the table codes every byte.
        unsafe {
            append(packed, room, |to| {
                (self.pack)(to, room, data.as_ptr(), data.len(), table, flags())
            })
        };
    }

    fn decode(&mut self, packed: &[u8], length: usize, data: &mut Vec<u8>) {
        let table = &self.tables.decode_table;
        // SAFETY: each pointer comes with its true size.
        unsafe {
            append(data, length, |to| {
                (self.unpack)(to, length, packed.as_ptr(), packed.len(), table, flags())
            })
        };
    }
}
