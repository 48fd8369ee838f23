//! Decoding a whole byte of the payload at a time, by an automaton whose states are a tree's inner
//! nodes.
//!
//! A step reads one byte, outputs the codes that end in it, and moves to the node where it stops. So
//! all lanes move at the same speed and no code is too long, and a short message costs few branches.
//! The table is too large for the L1 cache, so this does not pay on long streams.

mod lanes;
mod rows;
mod table;

use super::leaves::Leaves;
use crate::kernel::{Appender, Cpu};
use table::{State, Transitions, TransitionsRef};

/// The lanes reserve room for the most that their input could yield, so they take only this much at
/// a time.
const SECTION_BYTES: usize = 4 << 10;

pub(super) struct Automaton {
    cpu: Cpu,
    table: Width,
}

/// A table's width is the most codes that can end in one byte.
enum Width {
    Four(Transitions<4>),
    Eight(Transitions<8>),
}

impl Automaton {
    pub(super) fn new(cpu: Cpu, leaves: &Leaves) -> Self {
        let table = match leaves.shortest {
            1 => Width::Eight(Transitions::new(leaves.outline.leaves())),
            _ => Width::Four(Transitions::new(leaves.outline.leaves())),
        };
        Self { cpu, table }
    }

    /// Appends the bytes whose codes end in the first `bits` bits of `payload`, which must have that many,
    /// and returns whether the last of them ends there.
    #[inline]
    pub(super) fn unpack(&self, payload: &[u8], bits: usize, output: &mut Appender) -> bool {
        match &self.table {
            Width::Four(table) => unpack(self.cpu, table.entries(), payload, bits, output),
            Width::Eight(table) => unpack(self.cpu, table.entries(), payload, bits, output),
        }
    }
}

fn unpack<const WIDTH: usize>(
    cpu: Cpu,
    table: TransitionsRef<WIDTH>,
    payload: &[u8],
    bits: usize,
    output: &mut Appender,
) -> bool {
    let Some(last_bit) = bits.checked_sub(1) else { return true };
    let (last_byte, mut state) = (payload[last_bit / 8], State::ROOT);
    // SAFETY: each state is the root or comes from this table.
    let (_, text) = unsafe {
        for section in payload[..last_bit / 8].chunks(SECTION_BYTES) {
            state = lanes::decode(cpu, table, state, section, output);
        }
        table.get(state, last_byte)
    };
    // The shift drops the padding's bits, and leaves the flag of the last real bit at the top.
    let ends = table.ends(state, last_byte) << (7 - last_bit % 8);
    let target = output.reserve(WIDTH);
    // SAFETY: the room was just reserved, and no more than `WIDTH` codes end in a byte.
    unsafe {
        target.cast::<[u8; WIDTH]>().write(text);
        output.advance_to(target.add(ends.count_ones() as usize));
    }
    ends >> 7 == 1
}
