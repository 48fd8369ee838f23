//! What is special about a text that is coded word by word.

use super::MAX_HELD_BYTES;
use super::compare::{Profile, Replay};
use super::mistake::{Diagnosis, Mistake};
use super::report::Difference;
use crate::lab::courses::words;
use crate::lab::stored::Stored;
use crate::lab::text as lab_text;
use crate::stream::Input;
use crate::value::{Error, InFile, Result};

/// How much of a text shows its encoding.
const HEAD_BYTES: usize = 4096;

/// The original as a `.tokens` file, which is what its words decode to.
pub(super) fn tokens_of(original: &Stored) -> Result<Stored<'static>> {
    let mut tokens = Input::growing();
    let name = original.name();
    if lab_text::is_wide(&original.head(HEAD_BYTES)?) {
        let too_large = || Error::invalid("it is over 12 MiB and not UTF-8; save it as UTF-8");
        let whole = original.whole(MAX_HELD_BYTES)?.ok_or_else(too_large).in_file(&name)?;
        tokens.append(&words::tokens(&lab_text::decode(&whole).in_file(&name)?))?;
        return Stored::new(tokens);
    }
    let mut pending = Vec::new();
    original.replay(0, |piece| {
        // A word may go on in the next piece.
        let unfinished = piece
            .iter()
            .rev()
            .take_while(|&&byte| byte.is_ascii_alphabetic() || byte == b'\'')
            .count();
        let (finished, unfinished) = piece.split_at(piece.len() - unfinished);
        if !finished.is_empty() {
            pending.extend_from_slice(finished);
            tokens.append(&words::tokens(&std::mem::take(&mut pending)))?;
        }
        pending.extend_from_slice(unfinished);
        if pending.len() >= MAX_HELD_BYTES {
            return Err(Error::invalid("it has a word of over 12 MiB").in_file(&name));
        }
        Ok(())
    })?;
    tokens.append(&words::tokens(&pending))?;
    Stored::new(tokens)
}

/// The mistake that turns the `original` into the `text`, if it concerns just the last word. Both
/// have a word on each line, and `difference` is the first between them.
pub(super) fn diagnose_words(
    original: &Stored,
    text: Replay,
    difference: &Difference,
) -> Result<Option<Diagnosis>> {
    let original_words = Profile::of(&mut |visit| original.replay(0, visit))?.count(b'\n');
    let text_has_ended = difference.decoded.byte.is_none();
    if text_has_ended && difference.line == original_words {
        let cause = "the last word was never coded; a word can end at the end of the file";
        return Ok(Some(Mistake::LastByteLost.because(cause)));
    }
    let original_has_ended = difference.original.byte.is_none();
    if original_has_ended {
        let ending = last_two_lines(text)?;
        let (before, last) = ending.split_at(ending.len() / 2);
        let extra_bytes = difference.decoded.total_bytes - difference.offset;
        if before == last && extra_bytes == last.len() as u64 {
            let cause = "the last word was coded twice, as when a loop tests eof() before reading";
            return Ok(Some(Mistake::LastByteDoubled.because(cause)));
        }
    }
    Ok(None)
}

fn last_two_lines(text: Replay) -> Result<Vec<u8>> {
    let mut kept = Vec::new();
    text(&mut |piece| {
        kept.extend_from_slice(piece);
        let lines = kept.split_inclusive(|&byte| byte == b'\n');
        let length: usize = lines.rev().take(2).map(<[u8]>::len).sum();
        kept.drain(..kept.len() - length);
        Ok(())
    })?;
    Ok(kept)
}
