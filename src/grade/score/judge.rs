//! Whether one run that encodes or decodes a text was right.

use crate::format::coding::count;
use crate::format::detect;
use crate::grade::plan::routine::Half;
use crate::grade::plan::texts::usual_tree;
use crate::grade::report::failure::{Attempt, Failure};
use crate::grade::run::printed::{contains, describe, has_exception, has_line, lines, show};
use crate::grade::run::sanitizer;
use crate::grade::run::{Run, Stop};
use crate::grade::trouble::Result;
use crate::huffman::{Tree, coded_bits};
use crate::lab::check::{
    Demands, Diagnosis, Fault, Kind, Mistake, check_compressed, check_decoded,
};
use crate::lab::quantity;
use crate::lab::stored::Stored;
use crate::value::{Format, success_line};

/// The bits of a text are shown if there are no more than this.
const SHOWN_BITS: usize = 64;
/// A decoder's output of more bytes than this is shown with the place where it first goes wrong.
const PLAIN_TO_SEE_BYTES: usize = 40;

pub(crate) const READS_MIRRORED: &str = "it takes each left subtree for the right one. The usual cause is two recursive calls as arguments of one call, which C++ may make in either order, so the result can depend on the compiler: it may be right with clang++ and wrong with g++. Read the left subtree in a statement of its own";

/// Judges a run of the task that `Program::task` gives.
pub(crate) fn usual(half: Half, run: &Run, text: &[u8]) -> Attempt {
    match half {
        Half::Encoder => encoding(run, text),
        Half::Decoder => decoding(run, text, usual_tree(text).as_ref()),
    }
}

fn optimal_bits(text: &[u8]) -> u64 {
    usual_tree(text).map_or(0, |tree| coded_bits(&count(text), &tree.codebook()))
}

/// The output of a run that ended with success, or else how it failed to give one.
fn output<'a>(run: &'a Run, expected: &str) -> Result<&'a [u8], Box<Failure>> {
    match (&run.output, run.succeeded()) {
        (Some(output), true) => Ok(output),
        (None, true) => {
            let cause =
                "it did not make the output file; write to the file that the last argument names";
            let failure = Failure::of(run, expected, [Mistake::NoOutput.because(cause)]);
            Err(Box::new(Failure { actual: format!("no file; {}", describe(run)), ..failure }))
        }
        (_, false) => Err(Box::new(Failure::of(run, expected, []))),
    }
}

fn encoding(run: &Run, text: &[u8]) -> Attempt {
    if text.is_empty() && is_refusal(run) {
        return Ok(None);
    }
    let bits = optimal_bits(text);
    let expected = match text {
        [] => "a message that the text is empty, or an exception".into(),
        _ => format!("exit 0, and a zap file that holds the text in {}", quantity(bits, "bit")),
    };
    let failure = match output(run, &expected) {
        Err(failure) => Some(*failure),
        Ok(file) => match file_fault(file, text)? {
            Some((actual, diagnoses)) => {
                Some(Failure { actual, ..Failure::of(run, expected, diagnoses) })
            }
            None => wrong_edition(run, file).or_else(|| wrong_success_line(run, bits)),
        },
    };
    Ok(failure.map(|failure| Failure { text: Some(text.into()), ..failure }))
}

/// Whether an encoder declined its text, as the course's program declines an empty one. It may
/// print the course's sentence, complain on stderr, or throw an exception.
fn is_refusal(run: &Run) -> bool {
    let has_sentence = [&run.stdout, &run.stderr]
        .iter()
        .any(|printed| contains(printed, "is empty and cannot be compressed"));
    let complains = !run.stderr.is_empty()
        && sanitizer::Report::find(&run.stderr).is_none()
        && (!run.succeeded() || run.output.as_ref().is_none_or(Vec::is_empty));
    match run.stop {
        Stop::Exit(_) => has_sentence || complains,
        Stop::Abort => has_sentence || has_exception(&run.stderr),
        _ => false,
    }
}

/// What is wrong with an encoder's file, in words, and the diagnoses for it.
fn file_fault(file: &[u8], text: &[u8]) -> Result<Option<(String, Vec<Diagnosis>)>> {
    let original = Stored::of(text);
    let demands = Demands { original: Some(&original), ties: None };
    let mut report = check_compressed(&Stored::of(file), &demands)?;
    if let Some(Kind::Compressed(other @ (Format::Blocks | Format::Fast | Format::Huf))) =
        report.kind
    {
        return Ok(Some((format!("a file in the {other} format"), Vec::new())));
    }
    let Some(fault) = report.faults.first() else { return Ok(None) };
    let actual = match fault {
        Fault::Differs(_) => format!("a file that holds another text\n{fault}"),
        _ => fault.to_string(),
    };
    if matches!(fault, Fault::NotOptimal(_)) {
        let cause = "another tree would need fewer bits; check the counts, and always join the two nodes with the lowest counts";
        report.diagnoses.push(Mistake::PoorTree.because(cause));
    }
    Ok(Some((actual, report.diagnoses)))
}

fn wrong_edition(run: &Run, file: &[u8]) -> Option<Failure> {
    let (taught, own) = (run.task.edition?, detect(file).ok()?);
    if own == taught {
        return None;
    }
    let failure =
        Failure::of(run, format!("a file in the {taught} format"), [other_edition(own, taught)]);
    Some(Failure { actual: format!("a file in the {own} format"), ..failure })
}

pub(crate) fn other_edition(own: Format, taught: Format) -> Diagnosis {
    Mistake::WrongEdition.because(format!(
        "its files are in the {own} format, but this course's are in the {taught} format; read and write them with the files that the course provides this term"
    ))
}

fn wrong_success_line(run: &Run, bits: u64) -> Option<Failure> {
    let (line, stdout) = (success_line(bits), String::from_utf8_lossy(&run.stdout));
    let attempt = stdout.lines().find(|line| line.to_ascii_lowercase().contains("bits"));
    let numbers = attempt.iter().flat_map(|line| line.split(|sign: char| !sign.is_ascii_digit()));
    let numbers: Vec<u64> = numbers.flat_map(str::parse).collect();
    let problem = match attempt {
        _ if has_line(&run.stdout, &line) => return None,
        _ if contains(&run.stderr, &line) => "the Success line went to stderr; print it with cout",
        None => "the Success line is missing; print it with cout after saving the file",
        Some(_) if numbers.is_empty() || numbers.contains(&bits) => {
            "the Success line differs from the handout's; copy it letter for letter, on a line of its own"
        }
        Some(_) => {
            "the number in the Success line is wrong; count only the bits of the encoded text, without the tree or the zeros that fill the last byte"
        }
    };
    let diagnosis = Mistake::SuccessLine.because(format!("the file is right, but {problem}"));
    Some(Failure::of(run, format!("stdout \"{line}\\n\""), [diagnosis]))
}

/// `tree` is that of the decoder's file, if we made the file.
pub(crate) fn decoding(run: &Run, text: &[u8], tree: Option<&Tree<u8>>) -> Attempt {
    let failure = match output(run, &show(text)) {
        Err(failure) => *failure,
        Ok(output) if output == text => return Ok(None),
        Ok(output) => {
            let report = check_decoded(&Stored::of(output), &Stored::of(text))?;
            let mut failure = Failure::of(run, show(text), report.diagnoses);
            failure.actual = show(output);
            if output.len() > PLAIN_TO_SEE_BYTES {
                failure.add_rows(report.faults.first().map(ToString::to_string));
            }
            failure
        }
    };
    let bits = tree.and_then(|tree| few_bits(tree, text));
    Ok(Some(Failure { text: Some(text.into()), tree: tree.cloned(), bits, ..failure }))
}

/// The bits of `text` as digits, if they are few enough to show.
fn few_bits(tree: &Tree<u8>, text: &[u8]) -> Option<String> {
    // Each byte takes a bit at least.
    if text.len() > SHOWN_BITS {
        return None;
    }
    let codes = tree.codebook();
    let digits: String = text.iter().map(|&byte| codes[usize::from(byte)].to_string()).collect();
    (digits.len() <= SHOWN_BITS).then_some(digits)
}

/// Whether a run that worked printed more than the handout has it print. A Success line that is
/// wrong or missing is left to the encoder's other cases.
pub(crate) fn extra_output(half: Half, run: &Run, text: &[u8]) -> Option<Failure> {
    let line = success_line(optimal_bits(text));
    let (lines_due, expected) = match half {
        Half::Encoder => (1, format!("only stdout \"{line}\\n\"")),
        Half::Decoder => (0, "nothing on stdout or stderr".into()),
    };
    let diagnosis = if lines(&run.stdout).count() > lines_due || !run.stderr.is_empty() {
        Mistake::ExtraOutput.because("it prints more than the handout asks for, and the course compares all that is printed; remove any debugging output")
    } else if run.stdout == line.as_bytes() {
        Mistake::SuccessLine.because("the Success line has no line end; finish it with endl")
    } else {
        return None;
    };
    Some(Failure::of(run, expected, [diagnosis]))
}
