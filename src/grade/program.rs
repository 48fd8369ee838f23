//! A program under test: its habits, the tasks that it is set, and the time that it is allowed.

use std::cell::RefCell;
use std::path::Path;
use std::time::Duration;

use super::printed::contains;
use super::run::{End, Run, Task, run};
use super::texts::{BANANA, COURSE_FILE_BYTES, mirrored, usual_tree};
use crate::format::detect;
use crate::huffman::Tree;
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
pub(super) enum Half {
    Encoder,
    Decoder,
}

/// Whether a decoder takes left for right. That fails nearly every case, so experiments give such
/// a decoder mirrored trees, which lets its other mistakes show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mirroring {
    Absent,
    Present,
    /// It is present, and the trees in the decoder's files are mirrored to cancel it.
    Cancelled,
}

/// How long each of a program's runs has taken, in order.
pub(super) type RunTimes = RefCell<Vec<Duration>>;

#[derive(Clone, Copy)]
pub(super) struct Program<'a> {
    pub path: &'a Path,
    /// `unzap` or `unzip`.
    pub verb: &'static str,
    pub edition: Format,
    pub mirroring: Mirroring,
    /// For a run on a short text.
    pub timeout: Duration,
    pub times: &'a RunTimes,
}

impl<'a> Program<'a> {
    /// Finds the program's habits by running it.
    pub(super) fn probe(path: &'a Path, timeout: Duration, times: &'a RunTimes) -> Result<Self> {
        let (verb, edition, mirroring) = ("unzap", Format::Zap, Mirroring::Absent);
        let usual = Self { path, verb, edition, mirroring, timeout, times };
        let (program, run) = usual.find_verb_and_edition()?;
        // The last byte is left out, because other mistakes often spoil it.
        let reads_banana = |run: &Run| {
            run.output.as_ref().is_some_and(|text| text.starts_with(&BANANA[..BANANA.len() - 1]))
        };
        let cancelled = Self { mirroring: Mirroring::Cancelled, ..program };
        let mirrors = !reads_banana(&run)
            && !run.end.was_stopped()
            && reads_banana(&cancelled.run(cancelled.task(Half::Decoder, BANANA)?)?);
        Ok(Self { mirroring: if mirrors { Mirroring::Present } else { mirroring }, ..program })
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
                let candidate = Self { verb, edition, ..self };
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

    pub(super) fn with_mirroring_cancelled(self) -> Self {
        match self.mirroring {
            Mirroring::Absent => self,
            _ => Self { mirroring: Mirroring::Cancelled, ..self },
        }
    }

    pub(super) fn has_time_for_experiments(&self) -> bool {
        // A long text is allowed more time, which must not use up that for experiments.
        let spent: Duration = self.times.borrow().iter().map(|&time| time.min(self.timeout)).sum();
        spent / EXPERIMENT_TIMEOUTS < self.timeout
    }

    /// The time allowed grows in step with the text, and is doubled at the size of the course's
    /// largest files. By default those get 10 s, as they do from the course.
    pub(super) fn run(&self, task: Task) -> Result<Run> {
        let factor = match task.is_under_valgrind {
            true => VALGRIND_FACTOR,
            false => 1.0 + task.text_bytes as f64 / COURSE_FILE_BYTES as f64,
        };
        let allowed = Duration::try_from_secs_f64(self.timeout.as_secs_f64() * factor);
        let run = run(self.path, task, allowed.unwrap_or(Duration::MAX))?;
        self.times.borrow_mut().push(run.time);
        Ok(run)
    }

    /// To encode `text`, or to decode it from a file that has its usual tree.
    pub(super) fn task(&self, half: Half, text: &[u8]) -> Result<Task> {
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
    pub(super) fn decoder_task(&self, text: &[u8], tree: Option<&Tree<u8>>) -> Result<Task> {
        let bits = tree.map_or_else(|| Bits::parse(b""), |tree| Bits::encode(tree, text))?;
        let cancelling = tree.filter(|_| self.mirroring == Mirroring::Cancelled).map(mirrored);
        let file = bits.zap_file(cancelling.as_ref().or(tree), self.edition)?;
        Ok(self.unzip_task(file, text.len()))
    }

    /// To decode `file`, whose text has `text_bytes`.
    pub(super) fn unzip_task(&self, file: Vec<u8>, text_bytes: usize) -> Task {
        let arguments = vec![self.verb, "in.zap", "out.txt"];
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
