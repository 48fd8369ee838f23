//! What is special about a text that is coded word by word.

use super::MAX_HELD_BYTES;
use super::compare::Profile;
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
        match pending.len() {
            ..MAX_HELD_BYTES => Ok(()),
            _ => Err(Error::invalid("it has a word of over 12 MiB").in_file(&name)),
        }
    })?;
    tokens.append(&words::tokens(&pending))?;
    Stored::new(tokens)
}

/// The text has a word on each line.
pub(super) fn diagnose_words(difference: &Difference, text: &Profile) -> Option<Diagnosis> {
    let Difference { offset, original, decoded, .. } = difference;
    let mut last_words = text.tail.split_inclusive(|&byte| byte == b'\n').rev();
    let (last, before) = (last_words.next()?, last_words.next());
    if original.byte.is_none()
        && decoded.total_bytes - offset == last.len() as u64
        && before == Some(last)
    {
        let cause = "the last word was coded twice, as when a loop tests eof() before reading";
        return Some(Mistake::LastByteDoubled.because(cause));
    }
    let is_one_word = original.context.ends_with("\\n")
        && original
            .context
            .strip_prefix(&decoded.context)
            .is_some_and(|rest| rest.matches("\\n").count() == 1)
        && original.total_bytes - offset
            == (original.context.len() - decoded.context.len() - 1) as u64;
    (decoded.byte.is_none() && is_one_word).then(|| {
        Mistake::LastByteLost
            .because("the last word was never coded; a word can end at the end of the file")
    })
}
