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
    let whitespace = (!low.is_empty()).then(|| {
        let cause = match low.iter().all(|byte| matches!(byte, b'\n' | b'\r')) {
            true => stage.says(
                "getline() drops line ends, so read with get()",
                "write every leaf's byte as it is",
            ),
            false => stage.says(
                "reading with >> skips white space, so read with get()",
                "reading a leaf with >> skips white space",
            ),
        };
        Mistake::WhitespaceDropped.because(format!("every {} is missing; {cause}", list(&low)))
    });
    let high_bytes = (!high.is_empty()).then(|| {
        let cause = "a signed char makes them negative, so use unsigned char";
        Mistake::HighBytesDropped
            .because(format!("bytes above 127 are missing ({}); {cause}", list(&high)))
    });
    low.iter().all(is_space).then(|| whitespace.into_iter().chain(high_bytes).collect())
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
    let absent: Vec<u8> = (0..=u8::MAX)
        .filter(|&byte| profiles[0].count(byte) > 0 && profiles[1].count(byte) == 0)
        .collect();
    let as_dropped =
        [Filter { dropped_bytes: absent.clone(), ..Filter::default() }, Filter::default()];
    let theories = [
        as_saved_differently(&profiles),
        (Vec::new(), Default::default()),
        (dropped(&absent, stage).unwrap_or_default(), as_dropped),
    ];
    for (index, (mut diagnoses, filters)) in theories.into_iter().enumerate() {
        // The middle theory is that only the ending is wrong.
        if diagnoses.is_empty() && index != 1 {
            continue;
        }
        match compare(original, text, filters)?.map(|rest| diagnose_ending(&rest, stage)) {
            Some(None) => continue,
            ending => diagnoses.extend(ending.flatten()),
        }
        return Ok(diagnoses);
    }
    Ok(Vec::from_iter(diagnose_early_end(difference, stage)))
}

/// The theory that the two texts are one, saved by different editors.
fn as_saved_differently(profiles: &[Profile; 2]) -> (Vec<Diagnosis>, [Filter; 2]) {
    let has_mark = profiles.each_ref().map(|profile| profile.head == UTF8_MARK);
    let [original_crs, own_crs] = profiles.each_ref().map(|profile| profile.count(b'\r'));
    let which = |is_original| if is_original { ("original", "text") } else { ("text", "original") };
    let mark = (has_mark[0] != has_mark[1]).then(|| {
        let (with, without) = which(has_mark[0]);
        Mistake::ByteOrderMark.because(format!(
            "the {with} starts with a byte-order mark, and the {without} does not"
        ))
    });
    let line_ends = (original_crs != own_crs).then(|| {
        let (with, without) = which(original_crs > own_crs);
        Mistake::LineEnds.because(format!(
            "the line ends differ: the {with} has CR LF where the {without} has LF"
        ))
    });
    let filter = |has_mark: bool| Filter {
        skipped: if has_mark { UTF8_MARK.len() } else { 0 },
        drops_crs: line_ends.is_some(),
        ..Filter::default()
    };
    let filters = has_mark.map(filter);
    (mark.into_iter().chain(line_ends).collect(), filters)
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
