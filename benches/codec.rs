//! Racing two coders in memory.

use std::hint::black_box;
use std::ops::Range;

use zap::{Coder, Options};

use crate::measure::{Race, race, time};

/// Both calls append to an empty vector.
pub trait Codec: Send {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>);
    /// `length` is that of the data, which Huff0 must be told.
    fn decode(&mut self, packed: &[u8], length: usize, data: &mut Vec<u8>);
}

impl Codec for Options {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>) {
        self.compress_into(data, packed).unwrap();
    }

    fn decode(&mut self, packed: &[u8], _: usize, data: &mut Vec<u8>) {
        self.decompress_into(packed, data).unwrap();
    }
}

/// The number of bits goes before the codes, in a word.
impl Codec for Coder {
    fn encode(&mut self, data: &[u8], packed: &mut Vec<u8>) {
        packed.extend([0; 8]);
        let bits = Coder::encode(self, data, packed).unwrap();
        packed[..8].copy_from_slice(&bits.to_le_bytes());
    }

    fn decode(&mut self, packed: &[u8], _: usize, data: &mut Vec<u8>) {
        let (bits, codes) = packed.split_first_chunk().unwrap();
        Coder::decode(self, codes, u64::from_le_bytes(*bits), data).unwrap();
    }
}

/// A codec with its pieces, which it is known to get right, and one buffer for all its output.
pub struct Runner<'a, C> {
    codec: C,
    pieces: &'a [&'a [u8]],
    packed: Vec<Vec<u8>>,
    output: Vec<u8>,
}

impl<'a, C: Codec> Runner<'a, C> {
    pub fn new(mut codec: C, pieces: &'a [&'a [u8]]) -> Self {
        let mut output = Vec::new();
        let pack = |piece| {
            output.clear();
            codec.encode(piece, &mut output);
            output.clone()
        };
        let packed = pieces.iter().copied().map(pack).collect();
        Self::with_packed(codec, pieces, packed)
    }

    pub fn with_packed(mut codec: C, pieces: &'a [&'a [u8]], packed: Vec<Vec<u8>>) -> Self {
        let mut output = Vec::new();
        for (piece, packed) in pieces.iter().zip(&packed) {
            output.clear();
            codec.decode(packed, piece.len(), &mut output);
            assert!(output == *piece, "{} decoded wrongly", std::any::type_name::<C>());
        }
        Self { codec, pieces, packed, output }
    }

    /// Seconds to encode (side 0) or decode (side 1) all the pieces.
    pub fn time(&mut self, side: usize) -> f64 {
        self.time_some(side, 0..self.pieces.len())
    }

    /// As `time`, for the pieces with these `numbers`.
    pub fn time_some(&mut self, side: usize, numbers: Range<usize>) -> f64 {
        time(1, || {
            for number in numbers.clone() {
                let (piece, packed) = (self.pieces[number], &self.packed[number]);
                self.output.clear();
                match side {
                    0 => self.codec.encode(piece, &mut self.output),
                    _ => self.codec.decode(packed, piece.len(), &mut self.output),
                }
                black_box(&self.output);
            }
        })
    }
}

pub fn rounds(pieces: &[&[u8]]) -> usize {
    if pieces.iter().map(|piece| piece.len()).sum::<usize>() > 100_000_000 { 5 } else { 15 }
}

/// The encoding race and the decoding race, against whichever peer is fastest in each round.
pub fn compete<P: Codec>(
    pieces: &[&[u8]],
    ours: impl Codec,
    peers: impl IntoIterator<Item = P>,
) -> [Race; 2] {
    let mut ours = Runner::new(ours, pieces);
    let mut peers: Vec<_> = peers.into_iter().map(|peer| Runner::new(peer, pieces)).collect();
    [0, 1].map(|side| {
        let fastest = || peers.iter_mut().map(|peer| peer.time(side)).fold(f64::MAX, f64::min);
        race(rounds(pieces), || ours.time(side), fastest)
    })
}

/// Lets `write` append up to `room` bytes to `output`.
///
/// # Safety
/// `write` must initialise as many bytes as it returns, or return more than `room` for an error.
pub unsafe fn append(
    output: &mut Vec<u8>,
    room: usize,
    write: impl FnOnce(*mut u8) -> usize,
) -> usize {
    output.reserve(room);
    let length = write(output.spare_capacity_mut().as_mut_ptr().cast());
    assert!(length <= room, "the peer failed");
    // SAFETY: the caller vouches for the bytes, and they fit.
    unsafe { output.set_len(output.len() + length) };
    length
}
