//! The cases: what each is called, what it tries, and what it is worth.

use std::sync::Arc;

use super::points::Points;
use super::program::{Half, Program};
use super::refusal::{BadInput, MISMATCH, MISMATCH_OF_ZEROS};
use super::texts::{self, handout_tree, ladder_tree};
use super::trial::{TextTrial, Trial};

/// A short text that the course does not ask for gets this fraction of the timeout, since even a
/// right program may hang on it.
const OUTSIDE_THE_COURSE_DIVISOR: u32 = 5;
/// A case reports its time if its text has at least this many bytes.
const TIMED_BYTES: usize = 1_000_000;
/// The name of the text that `--large` adds.
const LARGE_NAME: &str = "5-mb";
/// The built-in texts that a program must also get back from its own file.
const ROUND_TRIP_TEXTS: [&str; 3] = ["apple", "one-distinct-byte", "printable"];

pub(crate) struct Case {
    /// Such as `decode/one-byte`.
    pub name: String,
    pub(super) trial: Trial,
    pub(super) worth: Worth,
}

pub(super) enum Worth {
    Points(Points),
    /// With the reason, which reads on from "because".
    NotCounted(&'static str),
}

impl Case {
    fn new(name: impl Into<String>, trial: Trial) -> Self {
        let worth =
            trial.outside_the_course().map_or(Worth::Points(Points::ONE), Worth::NotCounted);
        Self { name: name.into(), trial, worth }
    }

    /// The start of its name, such as `decode`.
    pub(super) fn part(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }

    pub(crate) fn text(&self) -> Option<&[u8]> {
        if let Trial::Text(_, text) = &self.trial { Some(text) } else { None }
    }

    pub(crate) fn points(&self) -> Points {
        if let Worth::Points(points) = self.worth { points } else { Points::ZERO }
    }

    pub(crate) fn is_counted(&self) -> bool {
        self.why_not_counted().is_none()
    }

    /// The reason reads on from "because".
    pub(crate) fn why_not_counted(&self) -> Option<&'static str> {
        if let Worth::NotCounted(reason) = self.worth { Some(reason) } else { None }
    }

    /// `program`, with the timeout for this case.
    pub(super) fn pace<'a>(&self, program: Program<'a>) -> Program<'a> {
        let is_short = self.text().is_some_and(|text| text.len() < texts::LONG_BYTES);
        match is_short && !self.is_counted() && self.trial.outside_the_course().is_some() {
            true => Program { timeout: program.timeout / OUTSIDE_THE_COURSE_DIVISOR, ..program },
            false => program,
        }
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.text().is_some_and(|text| text.len() >= TIMED_BYTES)
    }

    /// Whether it is one of those that `--large` adds.
    pub(crate) fn is_large(&self) -> bool {
        self.name.split_once('/').is_some_and(|(_, text)| text == LARGE_NAME)
    }

    pub(crate) fn needs_valgrind(&self) -> bool {
        matches!(self.trial, Trial::Memory(_) | Trial::MemoryOnError(_))
    }
}

/// The cases that need no valgrind. `inputs` are a grader's own texts, with their names.
pub(super) fn ordinary(inputs: Vec<(String, Vec<u8>)>, with_large: bool) -> Vec<Case> {
    let large = with_large.then(|| (LARGE_NAME, texts::numbered_lines(texts::COURSE_FILE_BYTES)));
    let built_in = texts::built_in().into_iter().chain(large);
    let built_in =
        built_in.map(|(name, text)| (name.to_owned(), text, ROUND_TRIP_TEXTS.contains(&name)));
    let inputs = inputs.into_iter().map(|(name, text)| (name, text, true));

    let (mut encodes, mut decodes, mut round_trips) = (Vec::new(), Vec::new(), Vec::new());
    for (name, text, has_round_trip) in built_in.chain(inputs) {
        let text: Arc<[u8]> = text.into();
        let case =
            |part, trial| Case::new(format!("{part}/{name}"), Trial::Text(trial, text.clone()));
        encodes.push(case("encode", TextTrial::Encode));
        decodes.push(case("decode", TextTrial::Decode));
        round_trips.extend(has_round_trip.then(|| case("round-trip", TextTrial::RoundTrip)));
    }
    let under = |tree, text: &[u8]| Trial::Text(TextTrial::DecodeUnder(tree), text.into());
    encodes.push(Case::new("encode/existing-output", Trial::ExistingOutput(Half::Encoder)));
    decodes.extend([
        Case::new("decode/handout-tree", under(handout_tree(), b"cafe")),
        Case::new("decode/all-zeros", under(handout_tree(), b"aa")),
        Case::new("decode/long-codes", under(ladder_tree(), b"!~a}A")),
        Case::new("decode/existing-output", Trial::ExistingOutput(Half::Decoder)),
    ]);
    let others = vec![
        Case::new("output/nothing-extra", Trial::NothingExtra),
        Case::new("usage/no-arguments", Trial::Usage(&[])),
        Case::new("usage/too-few", Trial::Usage(&["zap", "in.txt"])),
        Case::new("usage/too-many", Trial::Usage(&["zap", "in.txt", "out.zap", "more"])),
        Case::new("usage/wrong-verb", Trial::Usage(&["squash", "in.txt", "out.zap"])),
        Case::new("error/missing-text", Trial::Error(BadInput::MissingFile(Half::Encoder))),
        Case::new("error/missing-zap", Trial::Error(BadInput::MissingFile(Half::Decoder))),
        Case::new("error/mismatch", Trial::Error(MISMATCH)),
        Case::new("error/mismatch-all-zeros", Trial::Error(MISMATCH_OF_ZEROS)),
    ];
    [encodes, decodes, round_trips, others].into_iter().flatten().collect()
}

/// The cases that `--valgrind` adds.
pub(super) fn under_valgrind() -> [Case; 4] {
    [
        Case::new("memory/encode", Trial::Memory(Half::Encoder)),
        Case::new("memory/decode", Trial::Memory(Half::Decoder)),
        Case::new(
            "memory/missing-text",
            Trial::MemoryOnError(BadInput::MissingFile(Half::Encoder)),
        ),
        Case::new("memory/mismatch", Trial::MemoryOnError(MISMATCH)),
    ]
}
