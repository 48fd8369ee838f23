//! A growing string of bits, written a word at a time.

use super::Cpu;
use crate::huffman::Code;

/// A flush stores eight bytes, of which as few as none are finished.
const STORE_BYTES: usize = 8;

/// Up to seven bits that have not yet filled a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Carry {
    /// The bits, from the highest down, then zeros.
    byte: u8,
    bits: u32,
}

impl Carry {
    /// The bits padded with zeros to a byte, or nothing if there are none.
    pub fn padded(self) -> Option<u8> {
        (self.bits > 0).then_some(self.byte)
    }
}

/// Whole bytes and the bits after them.
#[derive(Default)]
pub struct BitBuffer {
    bytes: Vec<u8>,
    carry: Carry,
}

impl BitBuffer {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.carry = Carry::default();
    }

    pub fn bit_len(&self) -> u64 {
        self.bytes.len() as u64 * 8 + u64::from(self.carry.bits)
    }

    pub fn push_code(&mut self, code: &Code) {
        // SAFETY: the closure writes the code and nothing else.
        unsafe { self.write(code.len(), |cursor| cursor.put_code(code)) }
    }

    /// Pads with zeros to a whole byte, and gives all the bytes.
    pub fn pad(&mut self) -> &mut Vec<u8> {
        self.bytes.extend(std::mem::take(&mut self.carry).padded());
        &mut self.bytes
    }

    /// Sets `joined` to the whole bytes of `before` followed by these bits, and returns the
    /// bits left over. This is what lets threads pack without knowing their bit offsets.
    pub fn after(&self, cpu: Cpu, before: Carry, joined: &mut Vec<u8>) -> Carry {
        let shift = before.bits;
        let join = move |high: u8, low: u8| (u16::from_be_bytes([high, low]) >> shift) as u8;
        // The byte whose low bits are the carry.
        let lead = (u16::from(before.byte) >> (8 - shift)) as u8;
        joined.clear();
        if let Some((&first, rest)) = self.bytes.split_first() {
            joined.push(join(lead, first));
            if shift == 0 {
                joined.extend_from_slice(rest);
            } else {
                cpu.run(
                    #[inline(always)]
                    || {
                        let (up, down) = ((8 - shift) & 7, shift & 7);
                        let neighbours = self.bytes.iter().zip(rest);
                        joined.extend(neighbours.map(|(high, low)| high << up | low >> down));
                    },
                );
            }
        }
        let last = join(*self.bytes.last().unwrap_or(&lead), self.carry.byte);
        match shift + self.carry.bits {
            bits @ ..8 => Carry { byte: last, bits },
            bits => {
                joined.push(last);
                Carry { byte: join(self.carry.byte, 0), bits: bits - 8 }
            }
        }
    }

    /// Lets `writer` append bits without bounds checks.
    ///
    /// # Safety
    /// `writer` must append at most `max_bits` bits.
    #[inline(always)]
    pub(super) unsafe fn write(&mut self, max_bits: usize, writer: impl FnOnce(&mut Cursor)) {
        // The carry adds under a byte.
        let room = max_bits.div_ceil(8) + 1;
        self.bytes.reserve(room + STORE_BYTES);
        let start = self.bytes.spare_capacity_mut().as_mut_ptr().cast::<u8>();
        let Carry { byte, bits } = self.carry;
        let mut cursor = Cursor { next: start, word: u64::from(byte) >> (8 - bits), bits };
        writer(&mut cursor);
        let written = cursor.next as usize - start as usize;
        debug_assert!(written <= room);
        // SAFETY: the cursor stored every byte that it passed, within the room reserved.
        unsafe { self.bytes.set_len(self.bytes.len() + written) };
        self.carry = Carry { byte: (cursor.word << (8 - cursor.bits)) as u8, bits: cursor.bits };
    }
}

/// The write position inside [`BitBuffer::write`], whose caller vouches for the room.
pub(super) struct Cursor {
    next: *mut u8,
    /// The lowest `bits` bits are pending. Those above them are stale.
    pub word: u64,
    /// Below 8 between calls.
    pub bits: u32,
}

impl Cursor {
    /// Takes `word` as the new state, of which the lowest `bits` (1 to 63) are unwritten.
    #[inline(always)]
    pub fn flush(&mut self, word: u64, bits: u32) {
        debug_assert!((1..64).contains(&bits));
        let aligned = word.wrapping_shl(bits.wrapping_neg());
        // SAFETY: `next` has passed only whole bytes of appended bits, for all of which
        // `BitBuffer::write` reserved room, with `STORE_BYTES` to spare.
        unsafe {
            self.next.cast::<u64>().write_unaligned(aligned.to_be());
            self.next = self.next.add(bits as usize / 8);
        }
        self.word = word;
        self.bits = bits % 8;
    }

    /// Appends the lowest `length` (1 to 32) bits of `value`, whose other bits are zero.
    #[inline(always)]
    pub fn put(&mut self, value: u32, length: u32) {
        self.flush(self.word << length | u64::from(value), self.bits + length);
    }

    #[inline(always)]
    pub fn put_code(&mut self, code: &Code) {
        for (value, length) in code.pieces() {
            self.put(value, length);
        }
    }
}
