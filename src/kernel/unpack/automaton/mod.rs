//! Decoding a whole byte of the payload at a time, by an automaton whose states are a tree's inner
//! nodes.
//!
//! Its lanes all move at the same pace and take long codes in their stride, so a short message
//! costs few branches. Its table does not stay in the L1 cache, so it does not pay on long streams.

mod lanes;
mod rows;
mod table;

use super::leaves::Leaves;
use crate::value::Cpu;
use table::{Entries, Step, Table};

/// With no code this short, lanes are slow to fall into step, and visit too many nodes for the cache.
const MAX_SHORTEST: usize = 4;
/// The lanes reserve room for the most that their input could yield, so they take only so much.
const LEG_BYTES: usize = 4 << 10;

pub(super) struct Automaton {
    cpu: Cpu,
    table: Width,
}

/// The most codes that one byte can finish.
enum Width {
    Four(Table<4>),
    Eight(Table<8>),
}

impl Automaton {
    /// Gives `None` for a tree that does not suit.
    pub(super) fn new(cpu: Cpu, leaves: &Leaves) -> Option<Self> {
        let table = match leaves.shortest {
            1 => Width::Eight(Table::new(leaves.outline.leaves())),
            2..=MAX_SHORTEST => Width::Four(Table::new(leaves.outline.leaves())),
            _ => return None,
        };
        Some(Self { cpu, table })
    }

    /// Appends the bytes whose codes end in the first `bits` bits of `payload`, which has so many,
    /// and returns whether the last of them ends there.
    #[inline]
    pub(super) fn unpack(&self, payload: &[u8], bits: usize, output: &mut Vec<u8>) -> bool {
        match &self.table {
            Width::Four(table) => unpack(self.cpu, table.entries(), payload, bits, output),
            Width::Eight(table) => unpack(self.cpu, table.entries(), payload, bits, output),
        }
    }
}

fn unpack<const WIDTH: usize>(
    cpu: Cpu,
    table: Entries<WIDTH>,
    payload: &[u8],
    bits: usize,
    output: &mut Vec<u8>,
) -> bool {
    let Some(last_bit) = bits.checked_sub(1) else { return true };
    let (last_byte, mut step) = (payload[last_bit / 8], Step::ROOT);
    // SAFETY: each step is the root or comes from this table.
    let (_, text) = unsafe {
        for leg in payload[..last_bit / 8].chunks(LEG_BYTES) {
            step = lanes::decode(cpu, table, step, leg, output);
        }
        table.get(step, last_byte)
    };
    // The last bit's place is now at the top.
    let ends = table.ends(step, last_byte) << (7 - last_bit % 8);
    let length = output.len() + ends.count_ones() as usize;
    output.extend_from_slice(&text);
    output.truncate(length);
    ends >> 7 == 1
}
