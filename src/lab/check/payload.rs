//! Recognising mistakes in how the bits were stored, which zap and huf files share.

use super::mistake::{Diagnosis, Mistake};
use crate::format::bits::BitOrder;
use crate::format::parts::Payload;
use crate::lab::text::is_bit;

pub(super) fn ascii_digits() -> Diagnosis {
    Mistake::AsciiDigits.because(
        "the bits are stored as the characters '0' and '1', a byte each; pack them eight to a byte",
    )
}

pub(super) fn one_symbol_no_bits() -> Diagnosis {
    Mistake::OneSymbolNoBits.because(
        "the text has one distinct byte and no bits were written for it; its code must not be empty",
    )
}

/// Whether what should be packed bits is digits, perhaps spaced out.
pub(super) fn is_digits(stored: &[u8]) -> bool {
    let digits = stored.iter().filter(|&&byte| is_bit(byte)).count();
    digits >= 2 && stored.iter().all(|&byte| is_bit(byte) || byte.is_ascii_whitespace())
}

/// Whether a file in no known format is digits, after at most a serialized tree.
pub(super) fn is_headless_digits(file: &[u8]) -> bool {
    let mut rest = file;
    while let [b'I', after @ ..] | [b'L', _, after @ ..] = rest {
        rest = after;
    }
    is_digits(rest)
}

/// For each known mistake in packing bits, its diagnosis and `file` with that mistake undone. There
/// are none unless the file has room for just its codes.
pub(super) fn repackings(
    file: &[u8],
    payload: Payload,
) -> impl Iterator<Item = (Diagnosis, Vec<u8>)> {
    let repairs: [Repair; 3] = [undo_swap, undo_reversal, undo_misplaced_end];
    let has_only_codes = payload.end() == file.len() as u64 && payload.bits > 0;
    repairs.into_iter().filter(move |_| has_only_codes).filter_map(move |repair| {
        let mut repaired = file.to_vec();
        let diagnosis = repair(&mut repaired[payload.offset as usize..], payload)?;
        Some((diagnosis, repaired))
    })
}

/// Undoes one mistake in a file's codes, unless they cannot have come from that mistake.
type Repair = fn(&mut [u8], Payload) -> Option<Diagnosis>;

fn padding_bits(payload: Payload) -> u32 {
    (payload.bits.wrapping_neg() % 8) as u32
}

fn undo_swap(codes: &mut [u8], payload: Payload) -> Option<Diagnosis> {
    codes.iter_mut().for_each(|byte| *byte = !*byte);
    *codes.last_mut()? &= match payload.order {
        BitOrder::HighFirst => 0xFF << padding_bits(payload),
        BitOrder::LowFirst => 0xFF >> padding_bits(payload),
    };
    Some(bits_swapped())
}

pub(super) fn bits_swapped() -> Diagnosis {
    Mistake::BitsSwapped
        .because("it decodes correctly with 0 and 1 exchanged; left must be 0 and right must be 1")
}

fn undo_reversal(codes: &mut [u8], payload: Payload) -> Option<Diagnosis> {
    codes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    let end = if payload.order == BitOrder::HighFirst { "highest" } else { "lowest" };
    Some(Mistake::BitsReversed.because(format!(
        "it decodes correctly with each byte's bits in the opposite order; fill each byte from its {end} bit"
    )))
}

fn undo_misplaced_end(codes: &mut [u8], payload: Payload) -> Option<Diagnosis> {
    let (last, padding) = (codes.last_mut()?, padding_bits(payload));
    if payload.order == BitOrder::LowFirst || last.leading_zeros() < padding {
        return None;
    }
    *last <<= padding;
    Some(Mistake::LastBitsMisplaced.because(format!(
        "the last byte has its padding before its bits; shift that byte left by {padding}, so that the padding comes last"
    )))
}

/// Recognises a file that is one byte short or long.
pub(super) fn diagnose_length(file: &[u8], payload: Payload) -> Option<Diagnosis> {
    let length = file.len() as u64;
    if length + 1 == payload.end() {
        Some(
            Mistake::LastByteLost
                .because("the file's last byte is missing; flush the bits that do not fill a byte"),
        )
    } else if length == payload.end() + 1 && matches!(file, [.., a, b] if a == b) {
        Some(
            Mistake::LastByteDoubled
                .because("the file's last byte was written twice; flush the last bits only once"),
        )
    } else {
        None
    }
}
