//! The table whose look-ups yield one code each. It is quick to build, so it suits short inputs. It
//! also suits long codes, of which a run would seldom hold two.
//!
//! A round makes six look-ups, although six codes could be longer than the word that was loaded.
//! They seldom are, and the lane is then stuck, just as it is on a code that is not in the table.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::index::load;
use super::lanes::{Batch, Entry, ROUNDS};
use super::table::{LookupDecoder, LookupTable};
use crate::huffman::Outline;
use crate::kernel::arch::{dispatch, settle};
use crate::kernel::unpack::leaves::peek;
use crate::kernel::{Appender, Cpu, rarely};

/// An entry has the code's length in its low byte, and the byte that it stands for in its high one.
/// Where the code is longer than the index, the length is this. The high byte is then the number,
/// less one, of the last leaf whose code starts with the index.
const TOO_LONG: u8 = 63;
const LOOKUPS: usize = 6;
const BATCH_CODES: usize = ROUNDS * LOOKUPS;

/// The table for indices of `index_bits`.
#[inline(always)]
pub(super) fn build(outline: &Outline, index_bits: u32) -> Vec<u16> {
    /// So many entries are written at once, whether or not a code has so many.
    const FILL: usize = 32;
    let entries = 1 << index_bits;
    if let [lone] = outline.leaves() {
        return vec![u16::from_le_bytes([1, lone.byte()]); entries];
    }
    let mut table = Vec::with_capacity(entries + FILL);
    let room = table.spare_capacity_mut();
    // Each leaf overwrites whatever the one before it wrote beyond its own entries.
    for (number, leaf) in outline.leaves().iter().enumerate() {
        let entry = u16::from_le_bytes(if leaf.length() <= index_bits {
            [leaf.length() as u8, leaf.byte()]
        } else {
            [TOO_LONG, (number as u8).wrapping_sub(1)]
        });
        let mut start = (leaf.start() >> (64 - index_bits)) as usize;
        let end = start + (1 << index_bits.saturating_sub(leaf.length()));
        loop {
            room[start..start + FILL].fill(MaybeUninit::new(entry));
            start += FILL;
            if start >= end {
                break;
            }
        }
    }
    // SAFETY: every inner node of an outline has two children, so its leaves cover every entry.
    unsafe { table.set_len(entries) };
    table
}

impl LookupTable {
    /// The byte whose code starts at bit `start`, and where the code ends. The code may have any
    /// length, and bits beyond `payload` read as zero.
    #[inline(always)]
    pub(super) fn decode_one(&self, payload: &[u8], start: usize) -> (u8, usize) {
        let word = peek(payload, start);
        let [length, byte] = self.one_code().get(word).to_le_bytes();
        if length != TOO_LONG {
            return (byte, start + usize::from(length));
        }
        // The leaf is nearly always among the last eight that start with the index. Counting those
        // whose codes are not above the word takes no branch.
        let outline = &self.leaves.outline;
        if let (Some(near), []) =
            (outline.leaves()[..usize::from(byte) + 2].last_chunk::<8>(), outline.deep_codes())
        {
            if let Some(at) = near.iter().filter(|leaf| leaf.start() <= word).count().checked_sub(1)
            {
                return (near[at].byte(), start + near[at].length() as usize);
            }
        }
        self.leaves.decode_one(payload, start)
    }

    /// Appends the byte of each code that starts in `bits`, one at a time, and returns where the last
    /// one ends. Eight bytes of `payload` must follow `bits`.
    #[inline(always)]
    pub(super) fn decode_singly(
        &self,
        payload: &[u8],
        bits: Range<usize>,
        output: &mut Appender,
    ) -> usize {
        assert!(bits.end / 8 + 8 <= payload.len());
        let mut next = output.reserve((bits.len() >> self.leaves.shortest.ilog2()) + 1);
        let (index, mut position) = (self.one_code(), bits.start);
        // SAFETY: each load is from before the end, after which there are 8 bytes. The codes start in
        // `bits` and are at least `shortest` apart, and there is room for as many.
        unsafe {
            while position < bits.end {
                let mut word = load(payload, position) << (position % 8);
                // Four look-ups of up to 14 bits fit the 57 bits that were loaded.
                for _ in 0..4 {
                    let mut entry = u64::from(index.get(word));
                    // Otherwise the shift would wait for the length to be masked out.
                    settle!(entry);
                    if entry as u8 == TOO_LONG {
                        rarely();
                        (*next, position) = self.decode_long(payload, position);
                        next = next.add(1);
                        break;
                    }
                    word = word.wrapping_shl(entry as u32);
                    next.write((entry >> 8) as u8);
                    (position, next) = (position + usize::from(entry as u8), next.add(1));
                    if position >= bits.end {
                        break;
                    }
                }
            }
            output.advance_to(next);
        }
        position
    }

    /// `decode_one`, kept out of the loop that calls it.
    #[inline(never)]
    pub(super) fn decode_long(&self, payload: &[u8], start: usize) -> (u8, usize) {
        self.decode_one(payload, start)
    }
}

/// The bytes of one lane's batch, from the last to the first, after one spare byte.
///
/// Storing them backwards saves taking each out of its entry. The whole entry is stored, and the
/// next one then overwrites its length.
#[repr(align(32))]
pub(super) struct Backwards([u8; 1 + BATCH_CODES]);

impl Backwards {
    #[inline(always)]
    fn forwards(&self) -> [u8; BATCH_CODES] {
        let mut bytes = [0; BATCH_CODES];
        for (byte, &stored) in bytes.iter_mut().zip(self.0.iter().rev()) {
            *byte = stored;
        }
        bytes
    }
}

/// Whether a round from bit `start` to bit `end` shifted its marker out.
#[inline(always)]
fn lost_marker(start: i32, end: i32) -> bool {
    end - (start & !7) == 64
}

impl Entry for u16 {
    const LOOKUPS: usize = LOOKUPS;
    const MAX_CODES: usize = 1;
    const ALARM_BIT: u64 = 64;
    type Found = Backwards;

    /// The marker comes straight after the loaded bits, so it is shifted out of the word exactly when
    /// a round uses more bits than there are. The length `TOO_LONG` always does that.
    #[inline(always)]
    fn begin_round(loaded: u64, start: u64) -> u64 {
        (loaded | 1) << (start % 8)
    }

    #[inline(always)]
    fn end_round(word: u64, start: u64, _: usize, alarm: &mut u64) -> u32 {
        *alarm |= u64::from(word.trailing_zeros());
        // Settling this makes the compiler reuse the byte's number from the load, on aarch64.
        let mut byte = start / 8;
        settle!(*alarm, byte);
        byte as u32 * 8 + word.trailing_zeros()
    }

    #[inline(always)]
    unsafe fn record(self, found: *mut Backwards, round: usize, lookup: usize) {
        let place = BATCH_CODES - 1 - (round * LOOKUPS + lookup);
        // SAFETY: both bytes are within `found`.
        unsafe { found.byte_add(place).cast::<u16>().write_unaligned(self.to_le()) }
    }

    #[inline(always)]
    fn is_stuck([start, a, b, c, d]: [i32; ROUNDS + 1]) -> bool {
        lost_marker(start, a) | lost_marker(a, b) | lost_marker(b, c) | lost_marker(c, d)
    }

    /// Decodes the batch again from its first bad round, so that every round has all six codes.
    #[inline(always)]
    fn repair(
        decoder: LookupDecoder<Self>,
        found: &mut Backwards,
        positions: &mut [i32; ROUNDS + 1],
    ) {
        let is_good = |&round: &usize| !lost_marker(positions[round], positions[round + 1]);
        for round in (0..ROUNDS).take_while(is_good).count()..ROUNDS {
            let mut position = positions[round] as usize;
            for code in round * LOOKUPS..(round + 1) * LOOKUPS {
                (found.0[BATCH_CODES - code], position) =
                    decoder.table.decode_one(decoder.payload, position);
            }
            positions[round + 1] = position as i32;
        }
    }

    #[inline(always)]
    fn append<const LANES: usize>(
        cpu: Cpu,
        batches: &mut [Batch<Self, LANES>],
        lane: usize,
        rounds: Range<usize>,
        output: &mut Appender,
    ) {
        let batches = &batches[rounds.start / ROUNDS..rounds.end.div_ceil(ROUNDS)];
        let Some((first, others)) = batches.split_first() else { return };
        let skipped = rounds.start % ROUNDS * LOOKUPS;
        let start = output.reserve(batches.len() * BATCH_CODES);
        // SAFETY: there is room for every batch, and the bytes of `rounds` are all written.
        dispatch!(cpu, unsafe {
            let twice = [first.found[lane % LANES].forwards(); 2];
            start.copy_from_nonoverlapping(twice.as_flattened()[skipped..].as_ptr(), BATCH_CODES);
            let target = start.add(BATCH_CODES - skipped).cast::<[u8; BATCH_CODES]>();
            for (at, batch) in others.iter().enumerate() {
                target.add(at).write(batch.found[lane % LANES].forwards());
            }
            output.advance_to(start.add(rounds.len() * LOOKUPS));
        })
    }
}
