//! Comparing the decoded text with the original, and recognising how it was read wrongly.

use super::report::{Diagnosis, Difference, Excerpt, Mistake, list};
use crate::lab::count;
use crate::lab::text::line_at;

const CONTEXT_BYTES: usize = 20;

pub(super) fn first_difference(original: &[u8], decoded: &[u8]) -> Option<Difference> {
    if original == decoded {
        return None;
    }
    let offset = original.iter().zip(decoded).take_while(|(a, b)| a == b).count();
    let excerpt = |text: &[u8]| {
        let around = offset.saturating_sub(CONTEXT_BYTES)..text.len().min(offset + CONTEXT_BYTES);
        let context = text[around].escape_ascii().to_string().replace("\\'", "'");
        Excerpt { byte: text.get(offset).copied(), context, total_bytes: text.len() }
    };
    Some(Difference {
        offset,
        line: line_at(original, offset),
        column: 1 + original[..offset].iter().rev().take_while(|&&byte| byte != b'\n').count(),
        original: excerpt(original),
        decoded: excerpt(decoded),
    })
}

pub(crate) fn last_byte_doubled() -> Diagnosis {
    Mistake::LastByteDoubled.because(
        "the text's last byte was coded twice, as when a loop tests eof() before reading and so reuses the last character",
    )
}

/// The mistakes that turn `original` into exactly `decoded`, if known ones do.
pub(super) fn diagnose(original: &[u8], decoded: &[u8]) -> Vec<Diagnosis> {
    if let Some(diagnosis) = diagnose_ending(original, decoded) {
        return vec![diagnosis];
    }
    let present = count(decoded);
    let kept: Vec<u8> =
        original.iter().copied().filter(|&byte| present[usize::from(byte)] > 0).collect();
    let absent = crate::huffman::occurring(&count(original))
        .map(|(byte, _)| byte)
        .filter(|&byte| present[usize::from(byte)] == 0)
        .collect::<Vec<_>>();
    let (high, low): (Vec<u8>, Vec<u8>) = absent.into_iter().partition(|byte| !byte.is_ascii());
    let is_space = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0x0B;
    let ending = diagnose_ending(&kept, decoded);
    if !low.iter().all(is_space) || (kept != decoded && ending.is_none()) {
        return diagnose_early_end(original, decoded).into_iter().collect();
    }
    let whitespace = (!low.is_empty()).then(|| {
        let cause = match low.iter().all(|byte| matches!(byte, b'\n' | b'\r')) {
            true => "getline() drops line ends",
            false => "reading with >> skips white space",
        };
        Mistake::WhitespaceDropped
            .because(format!("every {} is missing; {cause}, so read with get()", list(&low)))
    });
    let high_bytes = (!high.is_empty()).then(|| {
        let cause = "a signed char makes them negative, so use unsigned char";
        Mistake::HighBytesDropped
            .because(format!("bytes above 127 are missing ({}); {cause}", list(&high)))
    });
    [whitespace, high_bytes, ending].into_iter().flatten().collect()
}

fn diagnose_ending(original: &[u8], decoded: &[u8]) -> Option<Diagnosis> {
    match (original.strip_prefix(decoded), decoded.strip_prefix(original)) {
        // Where the only line end is the last byte, dropping line ends is the likelier cause.
        (Some(b"\n"), _) if !decoded.contains(&b'\n') => None,
        (Some([_]), _) => Some(
            Mistake::LastByteLost
                .because("the text's last byte was never coded; check the loop's bound"),
        ),
        (_, Some([extra])) if original.last() == Some(extra) => Some(last_byte_doubled()),
        (_, Some(b"\n")) => Some(Mistake::NewlineAdded.because(
            "a line end was added to the last line, as when one is put back after every getline()",
        )),
        _ => None,
    }
}

fn diagnose_early_end(original: &[u8], decoded: &[u8]) -> Option<Diagnosis> {
    original.strip_prefix(decoded)?.starts_with(&[0xFF]).then(|| {
        Mistake::HighBytesDropped
            .because("the text stops at the first byte 255, which equals EOF when held in a char")
    })
}
