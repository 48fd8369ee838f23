//! Recognising how a text was read, or written out, wrongly.

use super::compare::{Filter, Profile, Replay, compare};
use super::mistake::{Diagnosis, Mistake};
use super::report::{Difference, list};
use crate::lab::stored::Stored;
use crate::lab::text::UTF8_MARK;
use crate::value::Result;

/// Which half of a program made the text differ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Encoder,
    Decoder,
}

impl Stage {
    fn says(self, encoder: &'static str, decoder: &'static str) -> &'static str {
        if self == Self::Encoder { encoder } else { decoder }
    }
}

pub(crate) fn last_byte_doubled(stage: Stage) -> Diagnosis {
    Mistake::LastByteDoubled.because(stage.says(
        "the text's last byte was coded twice, as when a loop tests eof() before reading and so reuses the last character",
        "the text's last byte was written twice, as when a leaf is written again after the loop, or a padding bit is decoded",
    ))
}

pub(super) fn no_text_coded() -> Diagnosis {
    Mistake::NoTextCoded
        .because("no text was coded; the input was probably not rewound after counting")
}

/// The diagnoses for these bytes being absent altogether, if all are of kinds that programs drop.
pub(super) fn dropped(absent: &[u8], stage: Stage) -> Option<Vec<Diagnosis>> {
    let (high, low): (Vec<u8>, Vec<u8>) = absent.iter().partition(|byte| !byte.is_ascii());
    let is_space = |byte: &u8| byte.is_ascii_whitespace() || *byte == 0x0B;
    if !low.iter().all(is_space) {
        return None;
    }
    let mut diagnoses = Vec::new();
    if !low.is_empty() {
        let cause = if low.iter().all(|byte| matches!(byte, b'\n' | b'\r')) {
            stage.says(
                "getline() drops line ends and >> drops spaces too, so read with get()",
                "write every leaf's byte as it is",
            )
        } else {
            stage.says(
                "reading with >> skips white space, so read with get()",
                "reading a leaf with >> skips white space",
            )
        };
        let explanation = format!("every {} is missing; {cause}", list(&low));
        diagnoses.push(Mistake::WhitespaceDropped.because(explanation));
    }
    if !high.is_empty() {
        let cause = "a signed char makes them negative, so use unsigned char";
        let explanation = format!("bytes above 127 are missing ({}); {cause}", list(&high));
        diagnoses.push(Mistake::HighBytesDropped.because(explanation));
    }
    Some(diagnoses)
}

/// A guess at what went wrong all through a text. It holds if the two texts agree once they have
/// gone through its filters, apart from a known mistake at the very end. The default guess is that
/// nothing but the end is wrong.
#[derive(Default)]
struct Theory {
    diagnoses: Vec<Diagnosis>,
    /// For the original, and for the text.
    filters: [Filter; 2],
}

/// The mistakes that turn `original` into exactly `text`, if known ones do. `difference` is the
/// first between them.
pub(super) fn diagnose(
    original: &Stored,
    text: Replay,
    difference: &Difference,
    stage: Stage,
) -> Result<Vec<Diagnosis>> {
    // No known mistake more than doubles a text, and going through a huge one again takes long.
    if difference.decoded.total_bytes > 2 * original.length + 8 {
        return Ok(Vec::new());
    }
    let profiles = [Profile::of(&mut |visit| original.replay(0, visit))?, Profile::of(text)?];
    let theories =
        [as_saved_differently(&profiles), Some(Theory::default()), as_dropped(&profiles, stage)];
    for Theory { mut diagnoses, filters } in theories.into_iter().flatten() {
        let Some(remaining) = compare(original, text, filters)? else { return Ok(diagnoses) };
        if let Some(ending) = diagnose_ending(&remaining, stage) {
            diagnoses.push(ending);
            return Ok(diagnoses);
        }
    }
    Ok(diagnose_early_end(difference, stage).into_iter().collect())
}

/// The theory that the two texts are one, saved by different editors.
fn as_saved_differently([original, text]: &[Profile; 2]) -> Option<Theory> {
    let which = |is_original| if is_original { ("original", "text") } else { ("text", "original") };
    let mut diagnoses = Vec::new();
    if original.has_mark != text.has_mark {
        let (with, without) = which(original.has_mark);
        diagnoses.push(Mistake::ByteOrderMark.because(format!(
            "the {with} starts with a byte-order mark, and the {without} does not"
        )));
    }
    let line_ends_differ = original.count(b'\r') != text.count(b'\r');
    if line_ends_differ {
        let (with, without) = which(original.count(b'\r') > text.count(b'\r'));
        diagnoses.push(Mistake::LineEnds.because(format!(
            "the line ends differ: the {with} has CR LF where the {without} has LF"
        )));
    }
    if diagnoses.is_empty() {
        return None;
    }
    let filters = [original, text].map(|profile| Filter {
        skipped: if profile.has_mark { UTF8_MARK.len() } else { 0 },
        drops_crs: line_ends_differ,
        ..Filter::default()
    });
    Some(Theory { diagnoses, filters })
}

/// The theory that the program drops some bytes wherever they occur.
fn as_dropped([original, text]: &[Profile; 2], stage: Stage) -> Option<Theory> {
    let absent: Vec<u8> =
        (0..=u8::MAX).filter(|&byte| original.count(byte) > 0 && text.count(byte) == 0).collect();
    if absent.is_empty() {
        return None;
    }
    let diagnoses = dropped(&absent, stage)?;
    let filters = [Filter { dropped_bytes: absent, ..Filter::default() }, Filter::default()];
    Some(Theory { diagnoses, filters })
}

fn diagnose_ending(difference: &Difference, stage: Stage) -> Option<Diagnosis> {
    let Difference { offset, original, decoded, .. } = difference;
    match (original.total_bytes - offset, decoded.total_bytes - offset) {
        // Where the only line end is the last byte, dropping line ends is the likelier cause.
        (1, 0) if original.byte == Some(b'\n') && difference.line == 1 && stage == Stage::Encoder => None,
        (1, 0) => Some(Mistake::LastByteLost.because(stage.says(
            "the text's last byte was never coded; check the loop's bound",
            "the text's last byte is missing; a leaf that the last bit reaches must be written too",
        ))),
        (0, 1) if decoded.byte == difference.byte_before => Some(last_byte_doubled(stage)),
        (0, 1) if decoded.byte == Some(b'\n') => Some(Mistake::NewlineAdded.because(stage.says(
            "a line end was added to the last line, as when one is put back after every getline()",
            "a line end was added after the text; write it without endl",
        ))),
        (0, 1..=7) if stage == Stage::Decoder => Some(Mistake::PaddingDecoded.because(
            "a few bytes follow the text, as when the zeros that fill the last byte are decoded; stop at the bit count",
        )),
        _ => None,
    }
}

fn diagnose_early_end(difference: &Difference, stage: Stage) -> Option<Diagnosis> {
    match (difference.original.byte?, difference.decoded.byte, stage) {
        (0xFF, None, _) => {
            Some(Mistake::HighBytesDropped.because(
                "the text stops at the first byte 255, which equals EOF when held in a char",
            ))
        }
        (_, None, Stage::Encoder) if difference.offset == 0 => Some(no_text_coded()),
        (_, None, Stage::Decoder) if difference.offset == 0 => Some(
            Mistake::NoTextCoded
                .because("nothing was written; was the output opened, and flushed?"),
        ),
        _ => None,
    }
}
