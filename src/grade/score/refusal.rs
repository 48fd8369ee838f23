//! Whether a program refuses wrong arguments and bad input as the handout says.

use crate::grade::plan::texts::{BANANA, handout_tree};
use crate::grade::report::failure::{Failure, Verdict};
use crate::grade::run::printed::{contains, has_line};
use crate::grade::run::{End, Run, Task};
use crate::grade::score::program::{Half, Program};
use crate::lab::check::{Diagnosis, Mistake};
use crate::lab::courses::serial::Bits;
use crate::os::command::Ending;
use crate::value::Result;

pub(crate) fn usage(program: Program, arguments: &[&'static str]) -> Verdict {
    let files = Vec::from_iter(arguments.get(1).map(|&name| (name, BANANA.into())));
    let run = program.run(Task { arguments: arguments.into(), files, ..Task::default() })?;
    let line = |verb: &str| format!("Usage: ./zap [zap | {verb}] inputFile outputFile");
    let has_usage = ["unzap", "unzip"].iter().any(|verb| has_line(&run.stderr, &line(verb)));
    let cause = match (&run.end, has_usage) {
        (End::Own(Ending::Exit(1)), true) => return Ok(None),
        (End::Own(Ending::Exit(_) | Ending::Abort), true) => {
            Some("after the usage line, the program must exit with code 1 (EXIT_FAILURE)")
        }
        (End::Own(Ending::Exit(_)), false) => Some(
            "for a wrong verb or number of arguments, print the usage line to cerr, letter for letter, and exit with code 1 (EXIT_FAILURE)",
        ),
        (End::Own(Ending::Abort | Ending::Crash(_)), _) => {
            Some("it fails before it refuses the arguments; check argc before reading argv")
        }
        _ => None,
    };
    let expected = format!("exit 1\nstderr \"{}\\n\"", line(program.habits.verb));
    Ok(Some(Failure::of(&run, expected, cause.map(|cause| Mistake::Usage.because(cause)))))
}

/// An input for which the handout has the program throw an exception.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BadInput {
    MissingFile(Half),
    /// These bits, which end inside a code of the handout's tree.
    Mismatch(&'static str),
}

/// Under the handout's tree, these bits end inside a code, even if the tree is read mirrored.
pub(crate) const MISMATCH: BadInput = BadInput::Mismatch("1000");
pub(crate) const MISMATCH_OF_ZEROS: BadInput = BadInput::Mismatch("00000");

impl BadInput {
    pub(crate) fn task(self, program: Program) -> Result<Task> {
        let arguments = match self {
            Self::MissingFile(Half::Encoder) => vec!["zap", "missing.txt", "out.zap"],
            Self::MissingFile(Half::Decoder) => vec![program.habits.verb, "missing.zap", "out.txt"],
            Self::Mismatch(digits) => {
                let bits = Bits::parse(digits.as_bytes())?;
                return Ok(program
                    .unzip_task(bits.zap_file(Some(&handout_tree()), program.habits.edition)?, 0));
            }
        };
        Ok(Task { arguments, ..Task::default() })
    }

    pub(crate) fn attempt(self, program: Program) -> Verdict {
        let run = program.run(self.task(program)?)?;
        let (message, bits) = match self {
            Self::MissingFile(_) => {
                (format!("Unable to open file {}", run.task.arguments[1]), None)
            }
            Self::Mismatch(digits) => ("Encoding did not match Huffman tree.".into(), Some(digits)),
        };
        let error_text = |cause| Some(Mistake::ErrorText.because(cause));
        let diagnosis = match (&run.end, contains(&run.stderr, &message)) {
            (End::Own(Ending::Exit(0)), true) => {
                error_text("it reports the error but then exits with 0, which means success")
            }
            // The course's own program leaves its exceptions uncaught, so an abort is right too.
            (End::Own(Ending::Exit(_) | Ending::Abort), true) => return Ok(None),
            _ if bits.is_some() && saw_nothing_wrong(&run, &message) => Some(mismatch_accepted()),
            (End::Own(Ending::Exit(_) | Ending::Abort), false) => error_text(
                "the handout's message must be on stderr, letter for letter; throw a runtime_error with it",
            ),
            _ => None,
        };
        let expected =
            format!("an exception, or an exit code other than 0\nstderr with \"{message}\"");
        let (tree, bits) = (bits.map(|_| handout_tree()), bits.map(String::from));
        Ok(Some(Failure { tree, bits, ..Failure::of(&run, expected, diagnosis) }))
    }
}

/// Whether a decoder went on to its normal end. If it also wrote a text, then whatever is on its
/// stderr is taken for debugging output.
fn saw_nothing_wrong(run: &Run, message: &str) -> bool {
    let wrote_text = run.output.as_ref().is_some_and(|text| !text.is_empty());
    run.end == End::SUCCESS
        && !contains(&run.stdout, message)
        && (run.stderr.is_empty() || wrote_text)
}

fn mismatch_accepted() -> Diagnosis {
    Mistake::MismatchAccepted.because(
        "these bits end in the middle of the tree, and it gave no error; after the last bit, check that the walk has just reached a leaf",
    )
}
