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

/// `file` with every code bit inverted, if it has room for just those.
pub(super) fn inverted(file: &[u8], payload: Payload) -> Option<Vec<u8>> {
    if payload.end() != file.len() as u64 || payload.bits == 0 {
        return None;
    }
    let mut file = file.to_vec();
    file[payload.offset as usize..].iter_mut().for_each(|byte| *byte = !*byte);
    let padding = payload.bits.wrapping_neg() % 8;
    *file.last_mut()? &= match payload.order {
        BitOrder::HighFirst => 0xFF << padding,
        BitOrder::LowFirst => 0xFF >> padding,
    };
    Some(file)
}

pub(super) fn bits_swapped() -> Diagnosis {
    Mistake::BitsSwapped
        .because("it decodes correctly with 0 and 1 exchanged; left must be 0 and right must be 1")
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
