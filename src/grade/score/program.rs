//! A program under test: the tasks that it is set, and the time that it is allowed.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::habits::{Habits, Mirroring};
use crate::grade::build::{Flavour, Submission, Warning};
use crate::grade::plan::Rules;
use crate::grade::plan::routine::Half;
use crate::grade::plan::texts::{COURSE_FILE_BYTES, LONG_BYTES, mirrored, usual_tree};
use crate::grade::plan::trial::{Recipe, Trial};
use crate::grade::report::Note;
use crate::grade::run::{Run, Runner, Stop, Task, Topic, sanitizer};
use crate::grade::trouble::Result;
use crate::huffman::Tree;
use crate::lab::check::note_on_tree;
use crate::lab::courses::serial::Bits;

/// A run under valgrind gets this many times as long. Valgrind takes a second or more to start.
const VALGRIND_FACTOR: f64 = 6.0;
/// Once a program's runs have taken this many timeouts in all, no more are made to diagnose it.
/// That is 120 s by default.
const EXPERIMENT_TIMEOUTS: u32 = 24;
/// After so many hangs, a run on a short text gets less time. See [`Program::time_for`].
const HANGS_BEFORE_HURRYING: usize = 6;
const LEAST_HURRIED_TIME: Duration = Duration::from_secs(1);

/// What is kept from all of a program's runs.
#[derive(Default)]
pub(crate) struct Log {
    /// How long each has taken, in order.
    pub times: Vec<Duration>,
    pub notes: Vec<Note>,
    /// The runs on short texts that had to be stopped for time, with their programs.
    hangs: Vec<(PathBuf, Run)>,
    /// The longest of the runs on short texts that ended.
    slowest: Duration,
}

impl Log {
    pub(crate) fn note(&mut self, note: Note) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }
}

/// `'s` is how long the submission that it was built from lives.
#[derive(Clone, Copy)]
pub(crate) struct Program<'a, 's> {
    pub path: &'a Path,
    /// How to build it again, if its source is at hand.
    built_from: Option<(&'a Submission<'s>, Recipe)>,
    pub rules: Rules,
    pub habits: Habits,
    /// For a run on a short text.
    pub timeout: Duration,
    pub runner: &'a Runner<'a>,
    pub log: &'a RefCell<Log>,
}

impl<'a, 's> Program<'a, 's> {
    /// A program with the usual habits.
    pub(crate) fn new(
        path: &'a Path,
        built_from: Option<(&'a Submission<'s>, Recipe)>,
        rules: Rules,
        runner: &'a Runner,
        log: &'a RefCell<Log>,
    ) -> Self {
        Self {
            path,
            built_from,
            rules,
            habits: Habits::USUAL,
            timeout: runner.allowance.timeout,
            runner,
            log,
        }
    }

    /// Another build of the same program.
    pub(crate) fn at(self, path: &'a Path) -> Self {
        Self { path, ..self }
    }

    /// A decoder that mirrors its tree has lost enough cases for that, and may throw before it gets
    /// as far as what some trials are about. Those give it mirrored trees.
    pub(crate) fn for_trial(self, trial: &Trial) -> Self {
        match trial {
            Trial::ExistingOutput(_)
            | Trial::NothingExtra
            | Trial::Memory(..)
            | Trial::Sanitizer(_) => self.with_mirroring_cancelled(),
            _ => self,
        }
    }

    pub(super) fn with_mirroring(self, mirroring: Mirroring) -> Self {
        Self { habits: Habits { mirroring, ..self.habits }, ..self }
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
    ///
    /// A program that keeps hanging must still be graded within the ten minutes that Gradescope
    /// allows. So its short texts then get a fifth of the time, but no less than a second, nor than
    /// four times what any has needed.
    fn time_for(&self, task: &Task) -> Duration {
        let factor = if task.is_under_valgrind {
            VALGRIND_FACTOR
        } else {
            1.0 + task.text_bytes as f64 / COURSE_FILE_BYTES as f64
        };
        let usual = Duration::try_from_secs_f64(self.timeout.as_secs_f64() * factor);
        let usual = usual.unwrap_or(Duration::MAX);
        let log = self.log.borrow();
        if !is_short(task) || log.hangs.len() < HANGS_BEFORE_HURRYING {
            return usual;
        }
        let hurried = self.runner.allowance.timeout / 5;
        usual.min(hurried.max(LEAST_HURRIED_TIME).max(4 * log.slowest))
    }

    pub(crate) fn run(&self, task: Task) -> Result<Run> {
        let allowed = self.time_for(&task);
        // The same hang is certain only for the very same task, with no more time.
        for (path, run) in &self.log.borrow().hangs {
            let had_as_long = matches!(run.stop, Stop::TimedOut(time) if time >= allowed);
            if path == self.path && run.task == task && had_as_long {
                return Ok(run.clone());
            }
        }
        let run = self.runner.run(self.path, task, allowed)?;
        let mut log = self.log.borrow_mut();
        log.times.push(run.time);
        if is_short(&run.task) {
            match run.stop {
                Stop::TimedOut(_) => log.hangs.push((self.path.into(), run.clone())),
                _ => log.slowest = log.slowest.max(run.time),
            }
        }
        if let Some(note) = run.output.as_deref().and_then(note_on_tree) {
            log.note(Note::OddTree(note));
        }
        Ok(run)
    }

    pub(crate) fn has_source(&self) -> bool {
        self.built_from.is_some()
    }

    /// The program as built with AddressSanitizer, if it was, or can be.
    pub(crate) fn sanitized(&self) -> Result<Option<PathBuf>> {
        let path = match self.built_from {
            Some((submission, recipe)) => submission.program(recipe, Flavour::Sanitized)?.ok(),
            None => Some(self.path.into()),
        };
        Ok(path.filter(|path| sanitizer::is_built_into(path, self.runner.allowance.account)))
    }

    /// The compiler's, if the source is at hand.
    pub(crate) fn warnings(&self) -> Result<Vec<Warning>> {
        match self.built_from {
            Some((submission, recipe)) => submission.warnings(recipe),
            None => Ok(Vec::new()),
        }
    }

    /// To encode `text`, or to decode it from a file that has its usual tree.
    pub(crate) fn task(&self, half: Half, text: &[u8]) -> Result<Task> {
        match half {
            Half::Encoder => Ok(Task {
                topic: Topic::Half(Half::Encoder),
                arguments: vec!["zap", "in.txt", "out.zap"],
                files: vec![("in.txt", text.into())],
                text_bytes: text.len(),
                edition: self.rules.edition,
                ..Task::default()
            }),
            Half::Decoder => self.decoder_task(text, usual_tree(text).as_ref()),
        }
    }

    /// To decode `text` from a file that has `tree`.
    pub(crate) fn decoder_task(&self, text: &[u8], tree: Option<&Tree<u8>>) -> Result<Task> {
        let file = match tree {
            None => Bits::parse(b"")?.zap_file(None, self.habits.edition)?,
            Some(tree) if self.habits.mirroring == Mirroring::Cancelled => {
                Bits::encode(tree, text)?.zap_file(Some(&mirrored(tree)), self.habits.edition)?
            }
            Some(tree) => Bits::encode(tree, text)?.zap_file(Some(tree), self.habits.edition)?,
        };
        Ok(self.task_to_decode_file(file, text.len()))
    }

    /// To decode `file`, whose text has `text_bytes`.
    pub(crate) fn task_to_decode_file(&self, file: Vec<u8>, text_bytes: usize) -> Task {
        let arguments = vec![self.habits.verb, "in.zap", "out.txt"];
        Task {
            topic: Topic::Half(Half::Decoder),
            arguments,
            files: vec![("in.zap", file)],
            text_bytes,
            ..Task::default()
        }
    }
}

/// Whether any right program does `task` in a moment.
fn is_short(task: &Task) -> bool {
    task.text_bytes < LONG_BYTES && !task.is_under_valgrind
}
