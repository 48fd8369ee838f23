//! A growing string of bits, written a word at a time.
//!
//! While codes are being written, a register holds the last 64 bits. A flush stores that register so
//! that it ends with the newest byte, and rewrites the seven bytes before with the values that they
//! already have. So nothing is ever stored past the end, and no branch asks whether a word is full.

use crate::huffman::Code;
use crate::kernel::Cpu;
use crate::kernel::arch::dispatch;

/// The lead is the bytes that must come before the first bit, because the first flushes rewrite them.
const LEAD_BYTES: usize = 8;
/// The most new bits that one flush can store. Up to 7 of its 64 are padding, or share a byte with
/// older bits.
pub(super) const FLUSH_BITS: usize = 57;

/// Up to seven bits that have not yet filled a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Carry {
    /// The bits, from the highest down, then zeros.
    byte: u8,
    bits: usize,
}

impl Carry {
    /// The bits padded with zeros to a byte, or nothing if there are none.
    pub(crate) fn padded(self) -> Option<u8> {
        (self.bits > 0).then_some(self.byte)
    }
}

pub(crate) struct BitBuffer {
    /// The vector's earlier contents, any filler, and then the bits, padded with zeros.
    bytes: Vec<u8>,
    /// The index of the byte where the bits start.
    start: usize,
    /// How many zero bytes were added because the earlier contents were shorter than the lead.
    filler: usize,
    bits: usize,
}

impl Default for BitBuffer {
    fn default() -> Self {
        Self::after(Vec::new(), Carry::default())
    }
}

impl BitBuffer {
    /// A buffer that appends to `bytes`, and starts with the bits of `carry`.
    #[inline(always)]
    pub(crate) fn after(mut bytes: Vec<u8>, carry: Carry) -> Self {
        let (length, start) = (bytes.len(), bytes.len().max(LEAD_BYTES));
        if length < LEAD_BYTES {
            bytes.extend_from_slice(&[0; LEAD_BYTES]);
            bytes.truncate(LEAD_BYTES);
        }
        bytes.extend(carry.padded());
        Self { bytes, start, filler: start - length, bits: carry.bits }
    }

    /// The vector's earlier contents, and then the bits, padded with zeros.
    #[inline(always)]
    pub(crate) fn into_vec(mut self) -> Vec<u8> {
        if self.filler > 0 {
            self.bytes.drain(self.start - self.filler..self.start);
        }
        self.bytes
    }

    /// Starts again with only the bits of `carry`.
    pub(crate) fn reset(&mut self, carry: Carry) {
        self.bytes.truncate(self.start);
        self.bytes.extend(carry.padded());
        self.bits = carry.bits;
    }

    #[inline(always)]
    pub(crate) fn bit_len(&self) -> usize {
        self.bits
    }

    /// All the bits, padded with zeros.
    pub(crate) fn padded(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// The whole bytes, and the bits after them.
    pub(crate) fn split(&mut self) -> (&mut [u8], Carry) {
        let (whole, rest) = self.bytes[self.start..].split_at_mut(self.bits / 8);
        (whole, Carry { byte: rest.first().copied().unwrap_or(0), bits: self.bits % 8 })
    }

    pub(crate) fn push_code(&mut self, code: &Code) {
        // SAFETY: the closure writes the code and nothing else.
        unsafe { self.write(code.len(), |cursor| cursor.put_code(code)) }
    }

    /// Replaces the bits by those of `carry` and then those of `other`. This lets a thread pack its
    /// part of a stream without knowing at which bit of a byte that part starts.
    pub(crate) fn join(&mut self, cpu: Cpu, carry: Carry, other: &Self) {
        self.reset(Carry::default());
        self.bits = carry.bits + other.bits;
        let source = other.padded();
        if carry.bits == 0 {
            return self.bytes.extend_from_slice(source);
        }
        let (up, down) = ((8 - carry.bits) & 7, carry.bits & 7);
        self.bytes.push(carry.byte | source.first().map_or(0, |first| first >> down));
        let bytes = &mut self.bytes;
        dispatch!(cpu, {
            let neighbours = source.iter().zip(source.get(1..).unwrap_or_default());
            bytes.extend(neighbours.map(move |(high, low)| high << (up & 7) | low >> (down & 7)));
        });
        self.bytes.extend(source.last().map(|last| last << up));
        self.bytes.truncate(self.start + self.bits.div_ceil(8));
    }

    /// Lets `writer` store whole bytes. It is given the address of the byte that the next bit goes
    /// in, the bits already in that byte (as a number), and how many those are. It returns how many
    /// bits it has added.
    ///
    /// # Safety
    /// `writer` must store all the bytes that hold those bits, and nothing beyond `room`.
    #[cfg(avx512)]
    #[inline(always)]
    pub(super) unsafe fn write_bytes(
        &mut self,
        room: usize,
        writer: impl FnOnce(*mut u8, u8, usize) -> usize,
    ) {
        self.bytes.reserve(room);
        let (_, Carry { byte, bits }) = self.split();
        let target = self.bytes.as_mut_ptr().wrapping_add(self.start + self.bits / 8);
        self.bits += writer(target, byte.rotate_left(bits as u32), bits);
        // SAFETY: the caller vouches for the bytes.
        unsafe { self.bytes.set_len(self.start + self.bits.div_ceil(8)) };
    }

    /// Lets `writer` append bits without bounds checks.
    ///
    /// # Safety
    /// `writer` must append at most `max_bits` bits, and return the cursor that results.
    #[inline(always)]
    pub(super) unsafe fn write(&mut self, max_bits: usize, writer: impl FnOnce(Cursor) -> Cursor) {
        self.bytes.reserve(max_bits.div_ceil(8));
        let last = *self.bytes.last_chunk().expect("the lead is always there");
        let word = u64::from_be_bytes(last) >> (self.bits.wrapping_neg() % 8);
        let end = writer(Cursor {
            lead: self.bytes.as_mut_ptr().wrapping_add(self.start - LEAD_BYTES),
            word,
            biased_end: self.bits + 7,
            constants: std::hint::black_box((7, 3)),
        });
        debug_assert!(end.biased_end - 7 - self.bits <= max_bits);
        self.bits = end.biased_end - 7;
        // SAFETY: the flushes stored every byte up to the last bit's, within the room reserved.
        unsafe { self.bytes.set_len(self.start + self.bits.div_ceil(8)) };
    }
}

/// The write position inside [`BitBuffer::write`], whose caller vouches for the room.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The address of the lead.
    lead: *mut u8,
    /// The last 64 bits.
    word: u64,
    /// The bit length plus 7, so that dividing by 8 rounds up.
    biased_end: usize,
    /// The numbers 7 and 3. While the compiler does not know them, it uses the BMI instructions that
    /// leave their operands intact, and that saves two copies in each flush.
    constants: (usize, usize),
}

impl Cursor {
    /// Stores `word`, which is the old one with `length` bits shifted in: `FLUSH_BITS` at most.
    #[inline(always)]
    fn flush(self, word: u64, length: usize) -> Self {
        debug_assert!(length <= FLUSH_BITS);
        let biased_end = self.biased_end + length;
        let (seven, three) = self.constants;
        let aligned = word.wrapping_shl((!biased_end & seven) as u32);
        // SAFETY: the lead is 8 bytes, so these 8 end with the byte of the last bit, for which
        // `BitBuffer::write` reserved room.
        unsafe {
            let target = self.lead.add(biased_end.wrapping_shr(three as u32));
            target.cast::<u64>().write_unaligned(aligned.to_be());
        }
        Self { word, biased_end, ..self }
    }

    /// Appends the lowest `length` bits of `value`, whose other bits are zero.
    #[inline(always)]
    pub(crate) fn put(self, value: u64, length: usize) -> Self {
        self.flush(self.word.wrapping_shl(length as u32) | value, length)
    }

    /// The same cursor, which the compiler must finish computing here.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn settled(mut self) -> Self {
        crate::kernel::arch::settle!(self.word, self.biased_end);
        self
    }

    #[inline(always)]
    pub(super) fn put_code(mut self, code: &Code) -> Self {
        for (value, length) in code.pieces() {
            self = self.put(value.into(), length as usize);
        }
        self
    }
}
