//! The cases: what each is called, what it tries, and what it is worth.

use std::sync::Arc;

use super::points::Points;
use super::routine::{Function, Half, Routine, Shape};
use super::texts::{self, APPLE, MOST_VALGRIND_BYTES, handout_tree, ladder_of, rungs};
use super::trial::{BadInput, Recipe, StrictRule, TextTrial, Trial};

/// A case reports its time if its text has at least this many bytes.
const TIMED_BYTES: usize = 1_000_000;
/// The name of the text that is as large as the course's files, and is tried only on request.
const LARGE_NAME: &str = "5-mb";
/// The built-in texts that a program must also get back from its own file.
const ROUND_TRIP_TEXTS: [&str; 3] = ["apple", "one-distinct-byte", "printable"];

pub(crate) struct Case {
    /// Such as `decode/one-byte`.
    pub name: String,
    pub(crate) trial: Trial,
    pub(crate) worth: Worth,
    /// Whether students are to see nothing of it for now.
    pub is_hidden: bool,
}

pub(crate) enum Worth {
    Points(Points),
    /// With the reason, which is printed after the word "because".
    NotCounted(&'static str),
}

impl Case {
    fn new(name: impl Into<String>, trial: Trial) -> Self {
        let worth =
            trial.outside_the_course().map_or(Worth::Points(Points::ONE), Worth::NotCounted);
        Self { name: name.into(), trial, worth, is_hidden: false }
    }

    /// The start of its name, such as `decode`.
    pub(crate) fn part(&self) -> &str {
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

    /// The reason is printed after the word "because".
    pub(crate) fn why_not_counted(&self) -> Option<&'static str> {
        if let Worth::NotCounted(reason) = self.worth { Some(reason) } else { None }
    }

    /// Whether it has a short text that the course does not ask for, and earns nothing. Even a
    /// right program may hang on such a text.
    pub(crate) fn may_hang_innocently(&self) -> bool {
        let is_short = self.text().is_some_and(|text| text.len() < texts::LONG_BYTES);
        is_short && !self.is_counted() && self.trial.outside_the_course().is_some()
    }

    pub(crate) fn is_timed(&self) -> bool {
        self.text().is_some_and(|text| text.len() >= TIMED_BYTES)
    }

    /// Whether it has the text called `LARGE_NAME`.
    pub(crate) fn is_large(&self) -> bool {
        self.name.split_once('/').is_some_and(|(_, text)| text == LARGE_NAME)
    }

    /// The name of the file that it requires, if it is such a case.
    pub(crate) fn required_file(&self) -> Option<&str> {
        if let Trial::Required(name) = &self.trial { Some(name) } else { None }
    }

    pub(crate) fn needs_valgrind(&self) -> bool {
        matches!(self.trial, Trial::Memory(..) | Trial::MemoryOnError(_))
    }
}

/// A grader's own texts, with their names.
type Inputs<'a> = &'a [(String, Vec<u8>)];

/// The cases for a whole program that need no tool.
pub(crate) fn ordinary(inputs: Inputs, with_large: bool) -> Vec<Case> {
    let mut built_in = texts::built_in();
    if with_large {
        built_in.push((LARGE_NAME, texts::numbered_lines(texts::COURSE_FILE_BYTES)));
    }
    let built_in = built_in
        .into_iter()
        .map(|(name, text)| (name.to_owned(), text, ROUND_TRIP_TEXTS.contains(&name)));
    let inputs = inputs.iter().cloned().map(|(name, text)| (name, text, true));

    let (mut encodes, mut decodes, mut round_trips) = (Vec::new(), Vec::new(), Vec::new());
    for (name, text, has_round_trip) in built_in.chain(inputs) {
        let text: Arc<[u8]> = text.into();
        let case =
            |part, trial| Case::new(format!("{part}/{name}"), Trial::Text(trial, text.clone()));
        encodes.push(case("encode", TextTrial::Encode));
        decodes.push(case("decode", TextTrial::Decode));
        if has_round_trip {
            round_trips.push(case("round-trip", TextTrial::RoundTrip));
        }
    }
    let under = |tree, text: &[u8]| Trial::Text(TextTrial::DecodeUnder(tree), text.into());
    encodes.push(Case::new("encode/existing-output", Trial::ExistingOutput(Half::Encoder)));
    decodes.extend([
        Case::new("decode/handout-tree", under(handout_tree(), b"cafe")),
        Case::new("decode/all-zeros", under(handout_tree(), b"aa")),
        Case::new(
            "decode/long-codes",
            under(ladder_of(&rungs()).expect("it has leaves"), b"!~a}A"),
        ),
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
        Case::new("error/mismatch", Trial::Error(BadInput::MISMATCH)),
        Case::new("error/mismatch-all-zeros", Trial::Error(BadInput::MISMATCH_OF_ZEROS)),
    ];
    [encodes, decodes, round_trips, others].into_iter().flatten().collect()
}

/// The cases for a whole program that need valgrind.
pub(crate) fn under_valgrind(inputs: Inputs) -> Vec<Case> {
    let on = |half, text: &[u8]| Trial::Memory(Routine::Half(half), text.into());
    let missing_text = Trial::MemoryOnError(BadInput::MissingFile(Half::Encoder));
    let built_in = [
        Case::new("memory/encode", on(Half::Encoder, APPLE)),
        Case::new("memory/decode", on(Half::Decoder, APPLE)),
        Case::new("memory/missing-text", missing_text),
        Case::new("memory/mismatch", Trial::MemoryOnError(BadInput::MISMATCH)),
        Case::new("memory/empty", on(Half::Encoder, b"")),
    ];
    let inputs =
        inputs.iter().filter(|(_, text)| text.len() <= MOST_VALGRIND_BYTES && text != APPLE);
    let inputs =
        inputs.map(|(name, text)| Case::new(format!("memory/{name}"), on(Half::Encoder, text)));
    built_in.into_iter().chain(inputs).collect()
}

/// The part that has the cases of [`strict`].
pub(crate) const STRICT_PART: &str = "strict";

/// The cases that hold a whole program to the letter of the handout.
pub(crate) fn strict() -> [Case; 4] {
    [
        ("missing-text", StrictRule::Throws(BadInput::MissingFile(Half::Encoder))),
        ("missing-zap", StrictRule::Throws(BadInput::MissingFile(Half::Decoder))),
        ("mismatch", StrictRule::Throws(BadInput::MISMATCH)),
        ("usage", StrictRule::OnlyUsage),
    ]
    .map(|(name, rule)| Case::new(format!("{STRICT_PART}/{name}"), Trial::Strict(rule)))
}

/// A case for each file that must be handed in.
pub(crate) fn for_required(names: &[String]) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for name in names {
        if !cases.iter().any(|case| case.required_file() == Some(name)) {
            cases.push(Case::new(format!("require/{name}"), Trial::Required(name.clone())));
        }
    }
    cases
}

/// The cases that go before and after a whole program's, when it is built from its source.
pub(crate) fn for_source() -> [[Case; 2]; 2] {
    let sanitizer = |half| Trial::Sanitizer(Routine::Half(half));
    [
        [
            Case::new("build/make", Trial::Build(Recipe::Make)),
            Case::new("build/make-zap", Trial::Build(Recipe::MakeZap)),
        ],
        [
            Case::new("sanitizer/encode", sanitizer(Half::Encoder)),
            Case::new("sanitizer/decode", sanitizer(Half::Decoder)),
        ],
    ]
}

/// All the cases of phase one.
pub(crate) fn for_phase_one(inputs: Inputs, with_large: bool, with_valgrind: bool) -> Vec<Case> {
    let (mut calls, mut memory, mut sanitizer) = (Vec::new(), Vec::new(), Vec::new());
    for function in Function::ALL {
        let part = function.name();
        for (name, shape, text) in arguments_for(function, inputs, with_large) {
            let trial = Trial::Text(TextTrial::Call(function, shape), text.into());
            calls.push(Case::new(format!("{part}/{name}"), trial));
        }
        let routine = Routine::Function(function, Shape::Huffman);
        if with_valgrind {
            memory.push(Case::new(format!("memory/{part}"), Trial::Memory(routine, APPLE.into())));
        }
        sanitizer.push(Case::new(format!("sanitizer/{part}"), Trial::Sanitizer(routine)));
    }
    [calls, memory, sanitizer].into_iter().flatten().collect()
}

/// The texts that `function` is tried on, each with its name and the shape of the tree made from it.
fn arguments_for(
    function: Function,
    inputs: Inputs<'_>,
    with_large: bool,
) -> Vec<(&str, Shape, Vec<u8>)> {
    const SHARED: [&str; 8] = [
        "banana",
        "hi",
        "apple",
        "white-space",
        "i-and-l",
        "printable",
        "non-ascii",
        "nul-and-del",
    ];
    let is_counting = function == Function::CountFreqs;
    let own: &[_] = if is_counting {
        &["final-newline", "only-spaces", "large", "empty"]
    } else {
        &["one-byte", "digits"]
    };
    let mut texts = texts::built_in();
    texts.retain(|(name, _)| SHARED.contains(name) || own.contains(name));
    if with_large && is_counting {
        texts.push((LARGE_NAME, texts::numbered_lines(texts::COURSE_FILE_BYTES)));
    }
    for (name, text) in inputs {
        // An empty text has no tree.
        if is_counting || !text.is_empty() {
            texts.push((name, text.clone()));
        }
    }
    let mut arguments: Vec<_> =
        texts.into_iter().map(|(name, text)| (name, Shape::Huffman, text)).collect();
    if !is_counting {
        arguments.push(("handout-tree", Shape::Handout, b"abcdef".into()));
        arguments.push(("deep-tree", Shape::Ladder, rungs()));
    }
    arguments
}
