//! A program under test: its habits, the tasks that it is set, and the time that it is allowed.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::format::detect;
use crate::grade::build::{Recipe, Submission};
use crate::grade::plan::texts::{BANANA, COURSE_FILE_BYTES, mirrored, usual_tree};
use crate::grade::run::allowance::Allowance;
use crate::grade::run::printed::{contains, has_exception};
use crate::grade::run::sanitizer;
use crate::grade::run::{End, Run, Task, run};
use crate::huffman::Tree;
use crate::lab::check::note_on_tree;
use crate::lab::courses::serial::Bits;
use crate::os::command::Ending;
use crate::value::{Format, Result};

/// A run under valgrind gets this many times as long. Valgrind takes a second or more to start.
const VALGRIND_FACTOR: f64 = 6.0;
/// Once a program's runs have taken this many timeouts in all, no more experiments are made on it.
/// That is 120 s by default. If 60 cases then took 5 s each, they would still end inside the 600 s
/// that Gradescope allows.
const EXPERIMENT_TIMEOUTS: u32 = 24;

/// The two things that a zap program does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Half {
    Encoder,
    Decoder,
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

/// What a zap program may do in more than one way.
#[derive(Clone, Copy)]
pub(crate) struct Habits {
    /// `unzap` or `unzip`.
    pub verb: &'static str,
    pub edition: Format,
    pub mirroring: Mirroring,
}

/// What is kept from all of a program's runs.
#[derive(Default)]
pub(crate) struct Log {
    /// How long each has taken, in order.
    pub times: Vec<Duration>,
    pub notes: Vec<String>,
}

impl Log {
    pub(crate) fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Program<'a> {
    pub path: &'a Path,
    /// How to build it again, if its source is at hand.
    pub source: Option<(&'a Submission<'a>, Recipe)>,
    pub habits: Habits,
    /// For a run on a short text.
    pub timeout: Duration,
    pub allowance: &'a Allowance,
    pub log: &'a RefCell<Log>,
}

impl<'a> Program<'a> {
    /// A program with the usual habits.
    pub(crate) fn new(
        path: &'a Path,
        source: Option<(&'a Submission<'a>, Recipe)>,
        allowance: &'a Allowance,
        log: &'a RefCell<Log>,
    ) -> Self {
        let habits = Habits { verb: "unzap", edition: Format::Zap, mirroring: Mirroring::Absent };
        Self { path, source, habits, timeout: allowance.timeout, allowance, log }
    }

    fn with_mirroring(self, mirroring: Mirroring) -> Self {
        Self { habits: Habits { mirroring, ..self.habits }, ..self }
    }

    /// Finds the program's habits by running it.
    pub(crate) fn find_habits(self) -> Result<Habits> {
        let (program, run) = self.find_verb_and_edition()?;
        // The last byte is left out, because other mistakes often spoil it.
        let reads_banana = |run: &Run| {
            run.output.as_ref().is_some_and(|text| text.starts_with(&BANANA[..BANANA.len() - 1]))
        };
        let cancelled = program.with_mirroring(Mirroring::Cancelled);
        let mirrors = !reads_banana(&run)
            && !run.end.was_stopped()
            && reads_banana(&cancelled.run(cancelled.task(Half::Decoder, BANANA)?)?);
        Ok(if mirrors { program.with_mirroring(Mirroring::Present) } else { program }.habits)
    }

    /// Takes the edition from the file that the encoder writes, or else tries both, and takes the
    /// verb with which the decoder gets furthest. It gives that run of the decoder too.
    fn find_verb_and_edition(self) -> Result<(Self, Run)> {
        let written = self.run(self.task(Half::Encoder, BANANA)?)?.output;
        let editions = match written.map(|file| detect(&file)) {
            Some(Ok(edition @ (Format::Zap | Format::Zap2022))) => vec![edition],
            _ => vec![Format::Zap, Format::Zap2022],
        };
        let mut tried = Vec::new();
        for edition in editions {
            for verb in ["unzap", "unzip"] {
                let candidate = Self { habits: Habits { verb, edition, ..self.habits }, ..self };
                let run = candidate.run(candidate.task(Half::Decoder, BANANA)?)?;
                if run.output.as_deref() == Some(BANANA) {
                    return Ok((candidate, run));
                }
                tried.push((candidate, run));
            }
        }
        // Among equals, `max_by_key` takes the last, and the first is the more usual.
        Ok(tried.into_iter().rev().max_by_key(|(_, run)| reach(run)).expect("some were tried"))
    }

    pub(crate) fn with_mirroring_cancelled(self) -> Self {
        match self.habits.mirroring {
            Mirroring::Absent => self,
            _ => self.with_mirroring(Mirroring::Cancelled),
        }
    }

    pub(crate) fn has_time_for_experiments(&self) -> bool {
        // A long text is allowed more time, which must not use up that for experiments.
        let spent: Duration =
            self.log.borrow().times.iter().map(|&time| time.min(self.timeout)).sum();
        spent / EXPERIMENT_TIMEOUTS < self.timeout
    }

    /// The time allowed grows in step with the text, and is doubled at the size of the course's
    /// largest files. By default those get 10 s, as they do from the course.
    pub(crate) fn run(&self, task: Task) -> Result<Run> {
        let factor = match task.is_under_valgrind {
            true => VALGRIND_FACTOR,
            false => 1.0 + task.text_bytes as f64 / COURSE_FILE_BYTES as f64,
        };
        let allowed = Duration::try_from_secs_f64(self.timeout.as_secs_f64() * factor);
        let allowed = allowed.unwrap_or(Duration::MAX);
        let mut run = run(self.path, task, allowed, self.allowance)?;
        self.log.borrow_mut().times.push(run.time);
        if let Some(note) = run.output.as_deref().and_then(note_on_tree) {
            self.log.borrow_mut().note(note.words(&crate::lab::Terms::PLAIN));
        }
        // A sanitizer's report says where the crash was, and so tells one crash from another.
        let has_crashed = matches!(run.end, End::Own(Ending::Crash(_) | Ending::Abort))
            && !has_exception(&run.stderr)
            && !run.task.is_under_valgrind;
        if has_crashed && self.source.is_some() && self.has_time_for_experiments() {
            if let Some(path) = self.sanitized()? {
                let again = Program { path: &path, source: None, ..*self }.run(run.task.clone())?;
                if sanitizer::Report::find(&again.stderr).is_some() {
                    run.stderr = again.stderr;
                }
            }
        }
        Ok(run)
    }

    /// The program as built with AddressSanitizer, if it was, or can be.
    pub(crate) fn sanitized(&self) -> Result<Option<PathBuf>> {
        let path = match self.source {
            Some((submission, recipe)) => submission.build(recipe, true)?.ok(),
            None => Some(self.path.into()),
        };
        Ok(path.filter(|path| sanitizer::is_built_into(path)))
    }

    /// To encode `text`, or to decode it from a file that has its usual tree.
    pub(crate) fn task(&self, half: Half, text: &[u8]) -> Result<Task> {
        match half {
            Half::Encoder => Ok(Task {
                arguments: vec!["zap", "in.txt", "out.zap"],
                files: vec![("in.txt", text.into())],
                text_bytes: text.len(),
                ..Task::default()
            }),
            Half::Decoder => self.decoder_task(text, usual_tree(text).as_ref()),
        }
    }

    /// To decode `text` from a file that has `tree`.
    pub(crate) fn decoder_task(&self, text: &[u8], tree: Option<&Tree<u8>>) -> Result<Task> {
        let bits = tree.map_or_else(|| Bits::parse(b""), |tree| Bits::encode(tree, text))?;
        let cancelling =
            tree.filter(|_| self.habits.mirroring == Mirroring::Cancelled).map(mirrored);
        let file = bits.zap_file(cancelling.as_ref().or(tree), self.habits.edition)?;
        Ok(self.unzip_task(file, text.len()))
    }

    /// To decode `file`, whose text has `text_bytes`.
    pub(crate) fn unzip_task(&self, file: Vec<u8>, text_bytes: usize) -> Task {
        let arguments = vec![self.habits.verb, "in.zap", "out.txt"];
        Task { arguments, files: vec![("in.zap", file)], text_bytes, ..Task::default() }
    }
}

/// How far a decoder got that did not get the text right. More is further.
fn reach(run: &Run) -> u8 {
    let is_refused = [&run.stdout, &run.stderr]
        .iter()
        .any(|printed| contains(&printed.to_ascii_lowercase(), "usage"));
    match (run.output.as_deref(), &run.end) {
        _ if is_refused => 0,
        (None, End::Own(Ending::Exit(_))) => 1,
        (None, _) => 2,
        (Some([]), _) => 3,
        (Some(_), _) => 4,
    }
}
