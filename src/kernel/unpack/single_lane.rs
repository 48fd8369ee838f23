//! Decoding from a known position alone: for small inputs, and streams where guessing fails.
//!
//! Only the delay from one look-up to the next matters here, so new input is loaded from an
//! address known a round earlier and merged below the bits still in hand.

use super::lanes::STORE_BYTES;
use super::run_table::{Entry, LOAD_BITS, RunTable, Runs};
use super::table::DecodeTable;
use crate::kernel::cpu::settle;

/// Appends the bytes of the codes from `position` until one ends at or after `limit`, and
/// returns where that one ends.
pub(crate) fn decode(
    table: &DecodeTable,
    payload: &[u8],
    mut position: usize,
    limit: usize,
    output: &mut Vec<u8>,
) -> usize {
    output.reserve(limit.saturating_sub(position) / table.shortest + STORE_BYTES);
    while position < limit {
        position = match &table.runs {
            Some(Runs::Narrow(runs)) => decode_runs(table, runs, payload, position, limit, output),
            Some(Runs::Wide(runs)) => decode_runs(table, runs, payload, position, limit, output),
            None => position,
        };
        if position < limit {
            let (byte, end) = table.decode_one(payload, position);
            output.push(byte);
            position = end;
        }
    }
    position
}

/// Decodes until a long code, or until near `limit`, and returns the position reached.
fn decode_runs<E: Entry, const SLOTS: usize>(
    table: &DecodeTable,
    runs: &RunTable<E, SLOTS>,
    payload: &[u8],
    start: usize,
    limit: usize,
    output: &mut Vec<u8>,
) -> usize {
    // Nothing is decoded beyond the bytes loaded, so cutting the payload enforces the limit.
    let payload = &payload[..payload.len().min(limit / 8)];
    let Some(&first_byte) = payload.get(start / 8) else {
        return start;
    };
    output.reserve((payload.len() * 8 - start) / table.shortest + STORE_BYTES);
    table.cpu.run(
        #[inline(always)]
        move || {
            let shift = runs.index_shift();
            let begin = output.as_mut_ptr();
            let mut next_output = begin.wrapping_add(output.len());
            let mut word = u64::from(first_byte) << (56 + start % 8);
            let mut held = 8 - start % 8;
            let mut next_byte = start / 8 + 1;
            while let Some(bytes) = payload.get(next_byte..).and_then(<[u8]>::first_chunk) {
                word |= u64::from_be_bytes(*bytes) >> held;
                next_byte += (63 - held) / 8;
                held |= LOAD_BITS;
                let mut used = 0;
                for _ in 0..E::LOOKUPS {
                    // SAFETY: the shift is the table's. Each byte so far used at least
                    // `shortest` bits of the payload, and the output has room for as many as
                    // the payload can hold and `STORE_BYTES` more.
                    used = unsafe { runs.step::<true>(shift, &mut word, &mut next_output) };
                    held -= usize::from(used);
                    settle!(word, held);
                }
                if used == 0 {
                    break;
                }
            }
            let decoded = next_output as usize - begin as usize;
            debug_assert!(decoded + STORE_BYTES <= output.capacity());
            // SAFETY: every byte passed was stored, within the capacity.
            unsafe { output.set_len(decoded) };
            next_byte * 8 - held
        },
    )
}
