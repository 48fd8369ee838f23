//! Finding a program's *habits*: the things that a zap program may do in more than one way.

use super::program::Program;
use crate::format::detect;
use crate::grade::plan::Rules;
use crate::grade::plan::routine::Half;
use crate::grade::plan::texts::BANANA;
use crate::grade::run::printed::contains;
use crate::grade::run::{Run, Stop};
use crate::grade::trouble::Result;
use crate::value::Format;

/// Those that a program is tested with.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// `unzap` or `unzip`.
    pub verb: &'static str,
    pub edition: Format,
    pub mirroring: Mirroring,
    /// The verb and edition that the decoder works with, if the course's rules forbid them.
    pub forbidden: Option<(&'static str, Format)>,
}

impl Habits {
    pub(super) const USUAL: Self =
        Self { verb: "unzap", edition: Format::Zap, mirroring: Mirroring::Absent, forbidden: None };
}

/// Whether a decoder takes left for right. That fails nearly every case, so experiments give such
/// a decoder mirrored trees, which lets its other mistakes show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mirroring {
    Absent,
    Present,
    /// It is present, and the trees in the decoder's files are mirrored to cancel it.
    Cancelled,
}

impl Program<'_, '_> {
    /// The verbs for decoding that the course accepts.
    pub(super) fn verbs(&self) -> Vec<&'static str> {
        self.rules.verb.map_or(vec!["unzap", "unzip"], |verb| vec![verb])
    }

    /// Finds them by running the program.
    pub(super) fn find_habits(self) -> Result<Habits> {
        let (mut program, run) = self.find_verb_and_edition()?;
        if reads_banana(&run) {
            return Ok(program.habits);
        }
        let cancelled = program.with_mirroring(Mirroring::Cancelled);
        if !run.stop.was_forced() && reads_banana(&cancelled.decode_banana()?) {
            return Ok(program.with_mirroring(Mirroring::Present).habits);
        }
        if self.rules.verb.is_some() || self.rules.edition.is_some() {
            let mut unruled = self;
            unruled.rules = Rules::default();
            let (own, run) = unruled.find_verb_and_edition()?;
            if reads_banana(&run) {
                program.habits.forbidden = Some((own.habits.verb, own.habits.edition));
            }
        }
        Ok(program.habits)
    }

    /// Takes the edition from the rules or from the file that the encoder writes, or else tries
    /// both. It takes the verb with which the decoder gets furthest, and gives that run too.
    fn find_verb_and_edition(self) -> Result<(Self, Run)> {
        let written = self.run(self.task(Half::Encoder, BANANA)?)?.output;
        let editions = match self.rules.edition.or_else(|| detect(&written?).ok()) {
            Some(edition @ (Format::Zap | Format::Zap2022)) => vec![edition],
            _ => vec![Format::Zap, Format::Zap2022],
        };
        let mut tried = Vec::new();
        for edition in editions {
            for verb in self.verbs() {
                let mut candidate = self;
                (candidate.habits.verb, candidate.habits.edition) = (verb, edition);
                let run = candidate.decode_banana()?;
                if run.output.as_deref() == Some(BANANA) {
                    return Ok((candidate, run));
                }
                tried.push((candidate, run));
            }
        }
        // Among equals, `max_by_key` takes the last, and the first is the more usual.
        Ok(tried
            .into_iter()
            .rev()
            .max_by_key(|(_, run)| decoding_progress(run))
            .expect("some were tried"))
    }

    fn decode_banana(&self) -> Result<Run> {
        self.run(self.task(Half::Decoder, BANANA)?)
    }
}

/// The last byte is left out, because other mistakes often spoil it.
fn reads_banana(run: &Run) -> bool {
    run.output.as_ref().is_some_and(|text| text.starts_with(&BANANA[..BANANA.len() - 1]))
}

/// How far a decoder got that did not get the text right. More is further.
fn decoding_progress(run: &Run) -> u8 {
    let is_refused = [&run.stdout, &run.stderr]
        .iter()
        .any(|printed| contains(&printed.to_ascii_lowercase(), "usage"));
    match (run.output.as_deref(), &run.stop) {
        _ if is_refused => 0,
        (None, Stop::Exit(_)) => 1,
        (None, _) => 2,
        (Some([]), _) => 3,
        (Some(_), _) => 4,
    }
}
