//! Recognising a good file that was then treated as text.

use super::mistake::{Diagnosis, Mistake};
use crate::format::detect;
use crate::format::parts::BLOCKS_FIRST_BYTE;
use crate::lab::text;

/// Coded bits do not show a pattern this many times running by chance.
const CONCLUSIVE: usize = 4;

fn looks_compressed(file: &[u8]) -> bool {
    detect(file).is_ok()
}

/// Diagnoses a malformed file. `is_well_formed` judges a repaired one, and `intact` gives the
/// files that it might have been.
pub(super) fn diagnose(
    file: &[u8],
    is_well_formed: impl Fn(&[u8]) -> bool,
    mut intact: impl Iterator<Item = Vec<u8>>,
) -> Option<Diagnosis> {
    const ADVICE: &str = "open and copy compressed files as binary";
    let line_feeds = file.iter().filter(|&&byte| byte == b'\n').count();
    let repaired = text::without_crlf(file);
    let every_lf_has_a_cr = line_feeds > 0 && repaired.len() + line_feeds == file.len();
    if every_lf_has_a_cr
        && looks_compressed(&repaired)
        && (line_feeds >= CONCLUSIVE || is_well_formed(&repaired))
    {
        return Some(
            Mistake::CrlfMangled
                .because(format!("every byte 0x0A was turned into CR LF; {ADVICE}")),
        );
    }
    drop(repaired);
    if let Some(change) = unicode_change(file, is_well_formed) {
        return Some(
            Mistake::Utf8Mangled
                .because(format!("the file was saved as Unicode text, and {change}; {ADVICE}")),
        );
    }
    if line_feeds > 0 && intact.any(|intact| text::without_crlf(&intact) == file) {
        return Some(
            Mistake::CrlfMangled.because(format!("every CR LF was turned into LF; {ADVICE}")),
        );
    }
    None
}

/// What saving `file` as Unicode text did to it, if that is what happened.
fn unicode_change(file: &[u8], is_well_formed: impl Fn(&[u8]) -> bool) -> Option<&'static str> {
    const GAINED_MARK: &str = "gained a byte-order mark";
    let has_mark = text::has_byte_order_mark(file);
    let unmarked = if has_mark { text::decode(file).ok()? } else { file.into() };
    let characters = std::str::from_utf8(&unmarked).map(str::chars);
    let Ok(characters) = characters else {
        return if has_mark && looks_compressed(&unmarked) { Some(GAINED_MARK) } else { None };
    };
    // A byte that cannot be recovered might have been the first of a blocks file.
    let repaired: Vec<u8> = characters
        .clone()
        .map(|character| u8::try_from(character).unwrap_or(BLOCKS_FIRST_BYTE))
        .collect();
    let widened = characters.clone().filter(|character| !character.is_ascii()).count();
    if !looks_compressed(&repaired) {
        None
    } else if characters.clone().any(|character| character == char::REPLACEMENT_CHARACTER) {
        Some("bytes that were not UTF-8 were replaced by U+FFFD")
    } else if widened >= 2 * CONCLUSIVE || (widened > 0 && is_well_formed(&repaired)) {
        Some("each byte above 127 became a character of several bytes")
    } else if has_mark {
        Some(GAINED_MARK)
    } else {
        None
    }
}
