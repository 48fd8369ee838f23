//! Whether a program refuses wrong arguments and bad input as the handout says.

use super::program::Program;
use crate::grade::plan::routine::Half;
use crate::grade::plan::texts::handout_tree;
use crate::grade::plan::trial::BadInput;
use crate::grade::report::cause::{Detail, UsageFault};
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::printed::{contains, has_exception, has_line, lines, replaced, show};
use crate::grade::run::{Run, Stop, Task, Topic};
use crate::grade::trouble::Result;
use crate::lab::check::Mistake;
use crate::lab::courses::serial::Bits;

fn usage_line(verb: &str) -> String {
    format!("Usage: ./zap [zap | {verb}] inputFile outputFile")
}

fn usage_task(arguments: &[&'static str]) -> Task {
    let mut task = Task { topic: Topic::Usage, arguments: arguments.into(), ..Task::default() };
    if let Some(input) = arguments.get(1) {
        // It is no case's text, since a grader may hide those.
        task.files.push((input, b"some text".into()));
    }
    task
}

/// The course starts the program as `./zap`, so one that prints the name it was started by is right.
fn run_for_usage(program: Program, arguments: &[&'static str]) -> Result<Run> {
    let mut run = program.run(usage_task(arguments))?;
    if program.path.is_absolute() {
        let own_name = format!("Usage: {} ", program.path.display());
        run.stderr = replaced(&run.stderr, &own_name, "Usage: ./zap ");
    }
    Ok(run)
}

/// How the usage line that `run` printed differs from the handout's, if it printed one.
fn usage_difference(run: &Run, verbs: &[&str], usual_verb: &str) -> Option<String> {
    if verbs.iter().any(|verb| has_line(&run.stdout, &usage_line(verb))) {
        return Some("the usage line went to stdout".into());
    }
    let mut printed = lines(&run.stderr).chain(lines(&run.stdout));
    let line = printed.find(|line| contains(&line.to_ascii_lowercase(), "usage"))?;
    let verb = verbs.iter().copied().find(|verb| contains(line, verb)).unwrap_or(usual_verb);
    let right = usage_line(verb);
    let mut words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    for wanted in right.split(' ') {
        match words.next() {
            Some(word) if word == wanted.as_bytes() => {}
            Some(word) => {
                return Some(format!(
                    "its usage line has {} where the handout's has \"{wanted}\"",
                    show(word)
                ));
            }
            None => return Some(format!("its usage line ends before \"{wanted}\"")),
        }
    }
    Some(match words.next() {
        Some(word) => {
            format!("its usage line goes on with {}, where the handout's ends", show(word))
        }
        None => "its usage line has the right words, but other spaces than the handout's".into(),
    })
}

pub(super) fn usage(program: Program, arguments: &[&'static str]) -> Attempt {
    let run = run_for_usage(program, arguments)?;
    let has_usage = program.verbs().iter().any(|verb| has_line(&run.stderr, &usage_line(verb)));
    let expected = format!("exit 1\nstderr \"{}\\n\"", usage_line(program.habits.verb));
    let fault = match (&run.stop, has_usage) {
        (Stop::Exit(1), true) => return Ok(None),
        (Stop::Exit(_) | Stop::Abort, true) => UsageFault::ExitCode,
        (Stop::Exit(_), false) => UsageFault::Line,
        (Stop::Abort | Stop::Crash(_), _) => UsageFault::Crash,
        _ => return Ok(Some(Failure::of(&run, expected, []))),
    };
    let advice = match fault {
        UsageFault::ExitCode => {
            "after the usage line, the program must exit with code 1 (EXIT_FAILURE)"
        }
        UsageFault::Line => {
            "for a wrong verb or number of arguments, print the usage line to cerr, letter for letter, and exit with code 1 (EXIT_FAILURE)"
        }
        UsageFault::Crash => {
            "it fails before it refuses the arguments; check argc before reading argv"
        }
    };
    let diagnosis = match usage_difference(&run, &program.verbs(), program.habits.verb) {
        Some(difference) if fault == UsageFault::Line => {
            Mistake::Usage.because(format!("{difference}; {advice}"))
        }
        _ => Mistake::Usage.because(advice),
    };
    Ok(Some(Failure { detail: Detail::Usage(fault), ..Failure::of(&run, expected, [diagnosis]) }))
}

pub(super) fn only_usage(program: Program) -> Attempt {
    if let Some(failure) = usage(program, &[])? {
        return Ok(Some(failure));
    }
    let run = run_for_usage(program, &[])?;
    if run.stdout.is_empty() && lines(&run.stderr).count() == 1 && run.stderr.ends_with(b"\n") {
        return Ok(None);
    }
    let expected = format!("exit 1, and only stderr \"{}\\n\"", usage_line(program.habits.verb));
    let advice = "for wrong arguments, print the usage line and a line end, and nothing else";
    Ok(Some(Failure::of(&run, expected, [Mistake::Usage.because(advice)])))
}

/// The C++ library reports an exception that nothing catches: its type, and last its message.
pub(super) fn throws(program: Program, input: BadInput) -> Attempt {
    let run = program.run(task(program, input)?)?;
    if let Some(failure) = judge(input, &run) {
        return Ok(Some(failure));
    }
    let message = message(input, &run);
    let stderr = String::from_utf8_lossy(&run.stderr).replace("\r\n", "\n");
    let is_exact = ["what():  ", "runtime_error: "]
        .iter()
        .any(|lead| stderr.ends_with(&format!("{lead}{message}\n")));
    let diagnosis = if run.stop != Stop::Abort || !has_exception(&run.stderr) {
        Mistake::NotThrown.because("the error must be thrown, as a runtime_error that nothing catches; do not print it and exit")
    } else if !stderr.contains("std::runtime_error") {
        Mistake::NotThrown.because("the exception must be a runtime_error, and not of another type")
    } else if !is_exact {
        Mistake::ErrorText
            .because("the exception's message must be the handout's alone, with no line end")
    } else {
        return Ok(None);
    };
    let expected = format!("a runtime_error that nothing catches, with the message \"{message}\"");
    Ok(Some(with_bits(input, Failure::of(&run, expected, [diagnosis]))))
}

pub(crate) fn bad_input(program: Program, input: BadInput) -> Attempt {
    Ok(judge(input, &program.run(task(program, input)?)?))
}

pub(super) fn task(program: Program, input: BadInput) -> Result<Task> {
    let arguments = match input {
        BadInput::MissingFile(Half::Encoder) => vec!["zap", "missing.txt", "out.zap"],
        BadInput::MissingFile(Half::Decoder) => vec![program.habits.verb, "missing.zap", "out.txt"],
        BadInput::Mismatch(digits) => {
            let bits = Bits::parse(digits.as_bytes())?;
            let file = bits.zap_file(Some(&handout_tree()), program.habits.edition)?;
            return Ok(Task { topic: Topic::Mismatch, ..program.task_to_decode_file(file, 0) });
        }
    };
    Ok(Task { topic: Topic::MissingFile(input.half()), arguments, ..Task::default() })
}

/// What the handout has the program say.
fn message(input: BadInput, run: &Run) -> String {
    match input {
        BadInput::MissingFile(_) => format!("Unable to open file {}", run.task.arguments[1]),
        BadInput::Mismatch(_) => "Encoding did not match Huffman tree.".into(),
    }
}

/// Whether the handout's message is on either stream.
pub(super) fn has_message(input: BadInput, run: &Run) -> bool {
    let message = message(input, run);
    contains(&run.stderr, &message) || contains(&run.stdout, &message)
}

pub(super) fn judge(input: BadInput, run: &Run) -> Option<Failure> {
    let message = message(input, run);
    let is_mismatch = matches!(input, BadInput::Mismatch(_));
    let diagnosis = match (&run.stop, contains(&run.stderr, &message)) {
        (Stop::Exit(0), true) => Some(Mistake::ErrorText.because(
            "it reports the error but then exits with 0, which means success",
        )),
        // The course's own program leaves its exceptions uncaught, so an abort is right too.
        (Stop::Exit(_) | Stop::Abort, true) => return None,
        _ if is_mismatch && saw_nothing_wrong(run, &message) => Some(Mistake::MismatchAccepted.because(
            "these bits end in the middle of the tree, and it gave no error; after the last bit, check that the walk has just reached a leaf",
        )),
        // An abort with no exception is a crash, such as a second delete, on the way to the error.
        (Stop::Abort, false) if !has_exception(&run.stderr) => None,
        (Stop::Exit(_) | Stop::Abort, false) => Some(Mistake::ErrorText.because(
            "the handout's message must be on stderr, letter for letter; throw a runtime_error with it",
        )),
        _ => None,
    };
    let expected = format!("an exception, or an exit code other than 0\nstderr with \"{message}\"");
    Some(with_bits(input, Failure::of(run, expected, diagnosis)))
}

fn with_bits(input: BadInput, failure: Failure) -> Failure {
    match input {
        BadInput::MissingFile(_) => failure,
        BadInput::Mismatch(digits) => {
            Failure { tree: Some(handout_tree()), bits: Some(digits.into()), ..failure }
        }
    }
}

/// Whether a decoder went on to its normal end. If it also wrote a text, then whatever is on its
/// stderr is taken for debugging output.
fn saw_nothing_wrong(run: &Run, message: &str) -> bool {
    let wrote_text = run.output.as_ref().is_some_and(|text| !text.is_empty());
    run.succeeded() && !contains(&run.stdout, message) && (run.stderr.is_empty() || wrote_text)
}
