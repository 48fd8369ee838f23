//! A program under test: its habits, and whether one run of it is right.

use std::path::Path;
use std::time::Duration;

use super::cases::{HANDOUT_TREE, PROBE, optimal_trees};
use super::failure::{Failure, describe, show};
use super::run::{End, Run, Task, run};
use crate::format::detect;
use crate::huffman::{Ties, Tree, coded_bits};
use crate::lab::check::{
    Demands, Diagnosis, Fault, Kind, Mistake, check_compressed, check_decoded,
};
use crate::lab::count;
use crate::lab::courses::serial::Bits;
use crate::lab::stored::Stored;
use crate::os::Ending;
use crate::value::{Format, Result};

/// Bits that end inside a code of the handout's tree, even if it is mirrored.
const MISMATCHED_DIGITS: &[u8] = b"1000";

#[derive(Clone, Copy)]
pub(crate) struct Program<'a> {
    pub path: &'a Path,
    /// `unzap` or `unzip`.
    pub verb: &'static str,
    pub edition: Format,
    pub timeout: Duration,
}

/// `None` is a pass.
pub(crate) type Verdict = Result<Option<Failure>>;

fn contains(printed: &[u8], wanted: &str) -> bool {
    printed.windows(wanted.len()).any(|window| window == wanted.as_bytes())
}

fn has_line(printed: &[u8], wanted: &str) -> bool {
    printed
        .split(|&byte| byte == b'\n')
        .any(|line| line.strip_suffix(b"\r").unwrap_or(line) == wanted.as_bytes())
}

impl<'a> Program<'a> {
    /// Finds the edition from the file that it writes, or else by trying both, and the verb by
    /// which gets furthest.
    pub(crate) fn probe(path: &'a Path, timeout: Duration) -> Result<Self> {
        let usual = Self { path, verb: "unzap", edition: Format::Zap, timeout };
        let written = usual.run(&["zap", "in.txt", "out.zap"], Some(PROBE), PROBE.len())?.output;
        let editions = match written.map(|file| detect(&file)) {
            Some(Ok(edition @ (Format::Zap | Format::Zap2022))) => vec![edition],
            _ => vec![Format::Zap, Format::Zap2022],
        };
        let mut best = (0, Self { edition: editions[0], ..usual });
        for candidate in editions
            .iter()
            .flat_map(|&edition| ["unzap", "unzip"].map(|verb| Self { verb, edition, ..usual }))
        {
            let run = candidate.run_decoder(PROBE, optimal_trees(PROBE)[0].as_ref(), None)?;
            let is_refused = [&run.stdout, &run.stderr]
                .iter()
                .any(|printed| contains(&printed.to_ascii_lowercase(), "usage"));
            let reach = match run.output.as_deref() {
                Some(PROBE) => return Ok(candidate),
                _ if is_refused => 0,
                Some([_, ..]) => 4,
                Some([]) => 3,
                None => 1 + u8::from(!matches!(run.end, End::Own(Ending::Exit(_)))),
            };
            best = if reach > best.0 { (reach, candidate) } else { best };
        }
        Ok(best.1)
    }

    fn run(&self, arguments: &[&str], input: Option<&[u8]>, text_bytes: usize) -> Result<Run> {
        run(self.path, Task { arguments, input, text_bytes, timeout: self.timeout })
    }

    fn decoder_arguments(&self) -> [&'static str; 3] {
        [self.verb, "in.zap", "out.txt"]
    }

    /// The file has the codes that `tree` gives, and holds the `stored` tree if that is another.
    pub(super) fn run_decoder(
        &self,
        text: &[u8],
        tree: Option<&Tree<u8>>,
        stored: Option<&Tree<u8>>,
    ) -> Result<Run> {
        let bits = tree.map_or_else(|| Bits::parse(b""), |tree| Bits::encode(tree, text))?;
        self.run(
            &self.decoder_arguments(),
            Some(&bits.zap_file(stored.or(tree), self.edition)?),
            text.len(),
        )
    }

    pub(crate) fn encode(&self, text: &[u8]) -> Verdict {
        let arguments = ["zap", "in.txt", "out.zap"];
        let run = self.run(&arguments, Some(text), text.len())?;
        let counts = count(text);
        let bits = Tree::from_counts(&counts, Ties::Stable)
            .map_or(0, |tree| coded_bits(&counts, &tree.codebook()));
        let fail = |expected, actual, diagnoses| {
            Ok(Some(Failure {
                text: Some(text.into()),
                ..Failure::new(&arguments, &run, expected, actual, diagnoses)
            }))
        };
        let right_file =
            format!("exit 0, and a zap file that decodes to the input, with {bits} bits");
        let file = match (&run.output, run.end == End::SUCCESS) {
            (_, true)
                if text.is_empty()
                    && contains(&run.stdout, "is empty and cannot be compressed") =>
            {
                return Ok(None);
            }
            (Some(file), true) => file,
            (None, true) => {
                return fail(right_file, format!("no file; {}", describe(&run)), vec![no_output()]);
            }
            (_, false) => return fail(right_file, describe(&run), Vec::new()),
        };
        let mut report = check_compressed(
            &Stored::of(file),
            &Demands { original: Some(&Stored::of(text)), ties: None },
        )?;
        if let Some(Kind::Compressed(other @ (Format::Blocks | Format::Fast | Format::Huf))) =
            report.kind
        {
            return fail(right_file, format!("a file in the {other} format"), Vec::new());
        }
        if let Some(fault) = report.faults.first() {
            if matches!(fault, Fault::NotOptimal(_)) {
                report.diagnoses.push(Mistake::PoorTree.because("the tree is not optimal; count each byte once, and always merge the two lightest nodes"));
            }
            return fail(right_file, fault.to_string(), report.diagnoses);
        }
        let line = format!("Success! Encoded given text using {bits} bits.");
        if has_line(&run.stdout, &line) {
            return Ok(None);
        }
        let cause = "the file is right, but not the line on stdout; it counts the codes' bits, without the tree or the padding";
        fail(
            format!("stdout \"{line}\\n\""),
            describe(&run),
            vec![Mistake::SuccessLine.because(cause)],
        )
    }

    pub(crate) fn decode(&self, text: &[u8], tree: Option<&Tree<u8>>) -> Verdict {
        let run = self.run_decoder(text, tree, None)?;
        let (actual, diagnoses) = match (&run.output, run.end == End::SUCCESS) {
            (Some(output), true) if output == text => return Ok(None),
            (Some(output), true) => {
                let report = check_decoded(&Stored::of(output), &Stored::of(text))?;
                let place = report
                    .faults
                    .first()
                    .filter(|_| show(output).len() > 60)
                    .map(|fault| format!("\n{fault}"));
                (show(output) + &place.unwrap_or_default(), report.diagnoses)
            }
            (None, true) => (format!("no file; {}", describe(&run)), vec![no_output()]),
            (_, false) => (describe(&run), Vec::new()),
        };
        let failure = Failure::new(&self.decoder_arguments(), &run, show(text), actual, diagnoses);
        Ok(Some(Failure { text: Some(text.into()), tree: tree.cloned(), ..failure }))
    }

    /// Under each of the text's optimal trees, until one fails.
    pub(super) fn decode_optimal(&self, text: &[u8]) -> Verdict {
        optimal_trees(text)
            .iter()
            .find_map(|tree| self.decode(text, tree.as_ref()).transpose())
            .transpose()
    }

    pub(super) fn refuse_usage(&self, arguments: &[&str]) -> Verdict {
        let run = self.run(arguments, Some(PROBE).filter(|_| arguments.len() > 1), 0)?;
        let line = |verb: &str| format!("Usage: ./zap [zap | {verb}] inputFile outputFile");
        let cause = match &run.end {
            End::Own(Ending::Exit(1))
                if ["unzap", "unzip"].iter().any(|verb| has_line(&run.stderr, &line(verb))) =>
            {
                return Ok(None);
            }
            End::Own(Ending::Exit(1)) => {
                Some("the usage line must be on stderr, letter for letter")
            }
            End::Own(Ending::Exit(_)) => {
                Some("a wrong verb or number of arguments must end in EXIT_FAILURE")
            }
            End::Own(Ending::Abort | Ending::Crash(_)) => {
                Some("it fails before it refuses the arguments; check argc before reading argv")
            }
            _ => None,
        };
        let expected = format!("exit 1\nstderr \"{}\\n\"", line(self.verb));
        Ok(Some(Failure::new(
            arguments,
            &run,
            expected,
            describe(&run),
            Vec::from_iter(cause.map(|cause| Mistake::Usage.because(cause))),
        )))
    }

    pub(super) fn refuse_missing_file(&self, is_encoding: bool) -> Verdict {
        let arguments = if is_encoding {
            ["zap", "missing.txt", "out.zap"]
        } else {
            [self.verb, "missing.zap", "out.txt"]
        };
        let run = self.run(&arguments, None, 0)?;
        Ok(judge_error(&arguments, &run, &format!("Unable to open file {}", arguments[1])))
    }

    pub(super) fn refuse_mismatch(&self) -> Verdict {
        let (arguments, tree) =
            (self.decoder_arguments(), Tree::deserialize(HANDOUT_TREE).expect("it is whole"));
        let run = self.run(
            &arguments,
            Some(&Bits::parse(MISMATCHED_DIGITS)?.zap_file(Some(&tree), self.edition)?),
            0,
        )?;
        let mut failure = judge_error(&arguments, &run, "Encoding did not match Huffman tree.");
        if let Some(failure) =
            failure.as_mut().filter(|_| run.end == End::SUCCESS && run.stderr.is_empty())
        {
            let cause = "bits that end inside a code were accepted; after the last bit, the walk must be back at the root";
            failure.diagnoses = vec![Mistake::MismatchAccepted.because(cause)];
        }
        Ok(failure)
    }
}

fn no_output() -> Diagnosis {
    Mistake::NoOutput.because("it wrote no regular file under the name that it was given last")
}

/// The course's own program leaves its exceptions uncaught, so an abort is right too.
fn judge_error(arguments: &[&str], run: &Run, message: &str) -> Option<Failure> {
    let cause = match (&run.end, contains(&run.stderr, message)) {
        (End::Own(Ending::Exit(0)), true) => Some("it reports the error, but must not exit with 0"),
        (End::Own(Ending::Exit(_) | Ending::Abort), true) => return None,
        (End::Own(Ending::Exit(_) | Ending::Abort), false) => Some(
            "the handout's message must be on stderr, letter for letter; throw a runtime_error with it",
        ),
        _ => None,
    };
    let expected = format!("an abort or a nonzero exit\nstderr with \"{message}\"");
    Some(Failure::new(
        arguments,
        run,
        expected,
        describe(run),
        Vec::from_iter(cause.map(|cause| Mistake::ErrorText.because(cause))),
    ))
}
