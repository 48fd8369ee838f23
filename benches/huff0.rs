//! The peer: zstd's Huffman coder, as zstd itself calls it.

use std::ffi::{c_int, c_uint, c_void};

use zstd_sys as _;

const BLOCK_BYTES: usize = 128 << 10;
const TABLE_LOG: c_uint = 11;
const MAX_TABLE_LOG: u32 = 12;
/// Turns on BMI2, and with it the assembly decoder.
const FLAG_BMI2: c_int = 1;
/// Huff0 asks for 8.5 KiB at most.
type Workspace = [u64; 2048];

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        dst_capacity: usize,
        src: *const u8,
        src_size: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut c_void,
        workspace_size: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_size: usize,
        src: *const u8,
        src_size: usize,
        workspace: *mut c_void,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

fn flags() -> c_int {
    #[cfg(target_arch = "x86_64")]
    let has_bmi2 = is_x86_feature_detected!("bmi2");
    #[cfg(not(target_arch = "x86_64"))]
    let has_bmi2 = false;
    if has_bmi2 { FLAG_BMI2 } else { 0 }
}

/// Buffers for coding one input again and again.
pub struct Huff0<'a> {
    data: &'a [u8],
    packed: Vec<u8>,
    /// Each block's packed size, or `None` where Huff0 declined and the block was copied.
    sizes: Vec<Option<usize>>,
    pub decoded: Vec<u8>,
    workspace: Box<Workspace>,
    encode_table: Vec<usize>,
    decode_table: Vec<u32>,
}

impl<'a> Huff0<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self {
            data,
            packed: vec![0; data.len() + 2 * BLOCK_BYTES],
            sizes: Vec::new(),
            decoded: vec![0; data.len()],
            workspace: Box::new([0; 2048]),
            encode_table: vec![0; 257],
            decode_table: vec![0; 1 + (1 << MAX_TABLE_LOG)],
        }
    }

    pub fn encode(&mut self) {
        self.sizes.clear();
        let mut at = 0;
        for block in self.data.chunks(BLOCK_BYTES) {
            let room = &mut self.packed[at..];
            // SAFETY: each pointer comes with its true size, and the table has its 257 entries.
            let size = unsafe {
                HUF_compress4X_repeat(
                    room.as_mut_ptr(),
                    room.len(),
                    block.as_ptr(),
                    block.len(),
                    255,
                    TABLE_LOG,
                    self.workspace.as_mut_ptr().cast(),
                    size_of::<Workspace>(),
                    self.encode_table.as_mut_ptr(),
                    &mut 0,
                    flags(),
                )
            };
            assert!(size <= block.len(), "Huff0 failed");
            let size = (size > 1).then_some(size);
            if size.is_none() {
                room[..block.len()].copy_from_slice(block);
            }
            at += size.unwrap_or(block.len());
            self.sizes.push(size);
        }
    }

    pub fn decode(&mut self) {
        let mut rest = &self.packed[..];
        for (block, size) in self.decoded.chunks_mut(BLOCK_BYTES).zip(&self.sizes) {
            let packed;
            (packed, rest) = rest.split_at(size.unwrap_or(block.len()));
            if size.is_none() {
                block.copy_from_slice(packed);
                continue;
            }
            self.decode_table[0] = MAX_TABLE_LOG * 0x0100_0001;
            // SAFETY: each pointer comes with its true size; the table's is in its first entry.
            let length = unsafe {
                HUF_decompress4X_hufOnly_wksp(
                    self.decode_table.as_mut_ptr(),
                    block.as_mut_ptr(),
                    block.len(),
                    packed.as_ptr(),
                    packed.len(),
                    self.workspace.as_mut_ptr().cast(),
                    size_of::<Workspace>(),
                    flags(),
                )
            };
            assert_eq!(length, block.len(), "Huff0 failed");
        }
    }

    /// Whether the last `encode` coded no block at all.
    pub fn declined(&self) -> bool {
        self.sizes.iter().all(Option::is_none)
    }

    pub fn packed_bytes(&self) -> usize {
        let blocks = self.data.chunks(BLOCK_BYTES).zip(&self.sizes);
        blocks.map(|(block, size)| size.unwrap_or(block.len())).sum()
    }
}
