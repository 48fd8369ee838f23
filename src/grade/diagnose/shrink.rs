//! Cutting a failing text down to a small one that fails in the same way.

use std::time::Instant;

use super::explain_on_text;
use crate::grade::plan::routine::Shape;
use crate::grade::plan::texts::distinct_bytes;
use crate::grade::plan::trial::{TextTrial, Trial};
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::Stop;
use crate::grade::score::program::Program;
use crate::grade::score::trials;
use crate::grade::trouble::Result;

/// Cuts ever smaller pieces out of the trial's text for as long as the same cause shows, or for
/// half the time that one run may take. Each smaller failure takes the place of `failure`.
pub(super) fn shrink(program: Program, trial: &Trial, failure: &mut Failure) -> Result<()> {
    let Trial::Text(trial, text) = trial else { return Ok(()) };
    let ignores_text = matches!(trial, TextTrial::Call(_, Shape::Handout));
    if ignores_text || matches!(failure.stop, Stop::TimedOut(_)) {
        return Ok(());
    }
    let mut text = text.to_vec();
    // One distinct byte is a case apart, which would show other faults or hide this one.
    let fewest_distinct = distinct_bytes(&text).len().clamp(1, 2);
    let started = Instant::now();
    let has_time = || started.elapsed() < program.timeout / 2 && program.has_time_for_experiments();
    let (mut piece, mut start) = (text.len().div_ceil(2), 0);
    while piece > 0 && has_time() {
        let end = text.len().min(start + piece);
        let shorter = [&text[..start], &text[end..]].concat();
        let is_alike = distinct_bytes(&shorter).len() >= fewest_distinct
            && shorter.is_ascii() == text.is_ascii();
        let other = if is_alike { attempt(program, trial, &shorter)? } else { None };
        match other {
            Some(other) if other.cause() == failure.cause() => (*failure, text) = (other, shorter),
            _ => start = end,
        }
        if start >= text.len() {
            piece = (piece / 2).min(text.len().div_ceil(2));
            start = 0;
        }
    }
    Ok(())
}

fn attempt(program: Program, trial: &TextTrial, text: &[u8]) -> Attempt {
    let Some(mut failure) = trials::on_text(program, trial, text)? else { return Ok(None) };
    explain_on_text(program, trial, &mut failure)?;
    Ok(Some(failure))
}
