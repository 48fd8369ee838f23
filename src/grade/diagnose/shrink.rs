//! Cutting a failing text down to a small one that fails in the same way.

use std::time::Instant;

use crate::grade::plan::texts::distinct_bytes;
use crate::grade::report::failure::Failure;
use crate::grade::run::End;
use crate::grade::score::phase_one::Shape;
use crate::grade::score::program::Program;
use crate::grade::score::trial::{TextTrial, Trial};
use crate::value::Result;

/// Cuts ever smaller pieces out of the trial's text for as long as the same cause shows, or for
/// half the time that one run may take. Each smaller failure takes the place of `failure`.
pub(crate) fn shrink(program: Program, trial: &Trial, failure: &mut Failure) -> Result<()> {
    let Trial::Text(trial, text) = trial else { return Ok(()) };
    if matches!(failure.end, End::TimedOut(_))
        || matches!(trial, TextTrial::Call(_, Shape::Handout))
    {
        return Ok(());
    }
    let mut text = text.to_vec();
    // One distinct byte is a case apart, which would show other faults or hide this one.
    let (fewest_distinct, started) = (distinct_bytes(&text).len().clamp(1, 2), Instant::now());
    let (mut piece, mut start) = (text.len().div_ceil(2), 0);
    while piece > 0 && started.elapsed() < program.timeout / 2 && program.has_time_for_experiments()
    {
        let end = text.len().min(start + piece);
        let shorter = [&text[..start], &text[end..]].concat();
        let is_alike = distinct_bytes(&shorter).len() >= fewest_distinct
            && shorter.is_ascii() == text.is_ascii();
        let outcome = if is_alike { trial.judge(program, &shorter)? } else { None };
        match outcome.filter(|other| other.has_cause_of(failure)) {
            Some(smaller) => (*failure, text) = (smaller, shorter),
            None => start = end,
        }
        if start >= text.len() {
            (piece, start) = ((piece / 2).min(text.len().div_ceil(2)), 0);
        }
    }
    Ok(())
}
