//! What `check` finds.

use std::fmt;

use super::mistake::Diagnosis;
use super::note::Note;
use super::waste::Usage;
use crate::huffman::{Symbol, Ties};
use crate::lab::{Terms, label, quantity};
use crate::value::Format;
use crate::value::escape::quoted;

/// Each answer is `None` where an earlier failure, or the lack of an original, leaves it open.
#[derive(Debug, Default)]
pub(crate) struct Report {
    pub kind: Option<Kind>,
    pub well_formed: bool,
    pub decodes: Option<bool>,
    pub equals_original: Option<bool>,
    pub optimal: Option<bool>,
    pub bits: Option<u64>,
    /// The rule that a huf file decodes under.
    pub ties: Option<Ties>,
    /// Where the file is wrong. It passes if there are none.
    pub faults: Vec<Fault>,
    /// Why, if the cause is a known mistake.
    pub diagnoses: Vec<Diagnosis>,
    pub notes: Vec<Note>,
}

/// What `check` says of a file, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum FileVerdict {
    Ok,
    Wrong,
    /// The file could not be judged.
    Trouble,
}

impl FileVerdict {
    pub(crate) fn of<E>(outcome: &Result<Report, E>) -> Self {
        match outcome {
            Ok(report) if report.passes() => Self::Ok,
            Ok(_) => Self::Wrong,
            Err(_) => Self::Trouble,
        }
    }
}

/// How a decoded text stands to the original.
#[derive(Debug)]
pub(super) enum Comparison {
    NoOriginal,
    Same,
    Differs(Difference),
}

impl Report {
    pub(crate) fn passes(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether the file decodes, and to the original if there is one. It may still be wasteful.
    pub(super) fn holds_its_text(&self) -> bool {
        self.decodes == Some(true) && self.equals_original != Some(false)
    }

    /// For a file that decodes.
    pub(super) fn decoded(kind: Option<Kind>, bits: u64, comparison: Comparison) -> Self {
        let (equals_original, faults) = match comparison {
            Comparison::NoOriginal => (None, Vec::new()),
            Comparison::Same => (Some(true), Vec::new()),
            Comparison::Differs(difference) => (Some(false), vec![Fault::Differs(difference)]),
        };
        Self {
            kind,
            well_formed: true,
            decodes: Some(true),
            equals_original,
            bits: Some(bits),
            faults,
            ..Self::default()
        }
    }

    /// For a file that is malformed, or in which decoding stops.
    pub(super) fn unreadable(kind: Option<Kind>, fault: Fault) -> Self {
        let well_formed = matches!(fault, Fault::DecodingStops { .. });
        let decodes = well_formed.then_some(false);
        Self { kind, well_formed, decodes, faults: vec![fault], ..Self::default() }
    }

    pub(super) fn malformed(kind: Kind, offset: u64, problem: String) -> Self {
        Self::unreadable(Some(kind), Fault::Malformed { offset, problem })
    }

    /// Waste that is found after other waste only adds to its bits.
    pub(super) fn add_waste(&mut self, more: Waste) {
        self.optimal = Some(false);
        match self.faults.iter_mut().find(|fault| matches!(fault, Fault::NotOptimal(_))) {
            Some(Fault::NotOptimal(waste)) => waste.extra_bits += more.extra_bits,
            _ => self.faults.push(Fault::NotOptimal(more)),
        }
    }

    /// Notes that this `kind` of file has no tie rules, if one was demanded.
    pub(super) fn disregard_ties(&mut self, demanded: Option<Ties>, kind: Kind) {
        if demanded.is_some() {
            self.notes.push(Note::TiesDoNotApply(kind));
        }
    }

    pub(super) fn difference(&self) -> Option<&Difference> {
        self.faults.iter().find_map(|fault| match fault {
            Fault::Differs(difference) => Some(difference),
            _ => None,
        })
    }
}

/// What a file was taken to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Kind {
    #[strum(transparent)]
    Compressed(Format),
    Words,
    Huffencode,
    Spec,
    Legend,
    /// A decoder's output.
    Decoded,
}

/// What a code stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Name {
    Symbol(Symbol),
    Word(Box<[u8]>),
}

impl Name {
    pub(crate) fn byte(&self) -> Option<u8> {
        if let Self::Symbol(Symbol::Byte(byte)) = self { Some(*byte) } else { None }
    }

    /// Appends it as a decoder would, a word with a line of its own.
    pub(super) fn spell(&self, text: &mut Vec<u8>) {
        match self {
            Self::Word(word) => text.extend(word.iter().chain(b"\n")),
            symbol => text.extend(symbol.byte()),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self {
            Self::Symbol(symbol) => label(*symbol),
            Self::Word(word) => quoted(word),
        })
    }
}

#[derive(Debug)]
pub(crate) enum Fault {
    Malformed {
        offset: u64,
        problem: String,
    },
    /// `bit` counts from the start of the codes.
    DecodingStops {
        bit: u64,
        problem: String,
    },
    Differs(Difference),
    NotOptimal(Waste),
    /// A huf file's bits decode, but not to what its header counts.
    CountsDiffer(Vec<CountGap>),
    /// The tree is not that of the rule that was demanded.
    OtherTree {
        ties: Ties,
        problem: String,
    },
    /// These symbols are needed but have no code.
    Uncoded(Vec<Name>),
}

#[derive(Debug)]
pub(crate) struct CountGap {
    pub byte: u8,
    pub header: u64,
    pub text: u64,
}

/// The first byte at which the decoded text leaves the original.
#[derive(Debug)]
pub(crate) struct Difference {
    pub offset: u64,
    pub line: u64,
    /// In bytes, from 1.
    pub column: u64,
    pub(super) byte_before: Option<u8>,
    pub original: Excerpt,
    pub decoded: Excerpt,
}

/// One text around a difference.
#[derive(Debug)]
pub(crate) struct Excerpt {
    /// `None` at the text's end.
    pub byte: Option<u8>,
    /// In printable ASCII.
    pub context: String,
    pub total_bytes: u64,
}

#[derive(Debug)]
pub(crate) struct Waste {
    pub extra_bits: u64,
    /// The costliest first.
    pub culprits: Vec<Culprit>,
    /// Leaves that the text never needs.
    pub spare_leaves: Vec<Name>,
    /// All the leaves, from which the tree can be drawn.
    pub leaves: Vec<Usage>,
}

/// A symbol whose code is longer than in an optimal tree.
#[derive(Debug)]
pub(crate) struct Culprit {
    pub name: Name,
    pub count: u64,
    pub length: usize,
    pub optimal_length: usize,
}

/// Names the first few of `bytes`.
pub(super) fn list(bytes: &[u8]) -> String {
    list_of(bytes.iter().map(|&byte| label(Symbol::Byte(byte))))
}

fn list_of(items: impl ExactSizeIterator<Item = impl fmt::Display>) -> String {
    const SHOWN: usize = 8;
    let hidden = items.len().saturating_sub(SHOWN);
    let names: Vec<_> = items.take(SHOWN).map(|item| item.to_string()).collect();
    match hidden {
        0 => names.join(", "),
        more => format!("{} and {more} more", names.join(", ")),
    }
}

impl Fault {
    /// What is wrong, on one or more lines.
    pub(crate) fn words(&self, terms: &Terms) -> String {
        match self {
            Self::Malformed { problem, .. } => problem.clone(),
            Self::DecodingStops { bit, problem } => {
                format!("decoding stops at bit {bit} of the codes: {problem}")
            }
            Self::Differs(difference) => difference.to_string(),
            Self::NotOptimal(waste) => waste.to_string(),
            Self::CountsDiffer(gaps) => {
                let gap = |CountGap { byte, header, text }: &CountGap| {
                    format!("{header} for {} and the text {text}", label(Symbol::Byte(*byte)))
                };
                format!("the header has {}", list_of(gaps.iter().map(gap)))
            }
            Self::OtherTree { ties, problem } => {
                format!("it is not the tree of {} {ties}: {problem}", terms.ties)
            }
            Self::Uncoded(names) => format!("there is no code for {}", list_of(names.iter())),
        }
    }
}

/// Its words in plain terms.
impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words(&Terms::PLAIN))
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { offset, line, column, original, decoded, .. } = self;
        let [expected, found] = [original, decoded]
            .map(|excerpt| excerpt.byte.map_or("the end".into(), |byte| label(Symbol::Byte(byte))));
        write!(
            f,
            "first difference at byte {offset} (line {line}, column {column}): expected {expected}, found {found}"
        )?;
        for (name, excerpt) in [("original:", original), ("decoded: ", decoded)] {
            let size = quantity(excerpt.total_bytes, "byte");
            write!(f, "\n  {name} \"{}\" ({size} in all)", excerpt.context)?;
        }
        Ok(())
    }
}

impl fmt::Display for Waste {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 6;
        write!(f, "valid but {} longer than optimal", quantity(self.extra_bits, "bit"))?;
        for Culprit { name, count, length, optimal_length } in self.culprits.iter().take(SHOWN) {
            write!(
                f,
                "\n  {name} (count {count}) has a {length}-bit code where {optimal_length} would do"
            )?;
        }
        let others: Vec<_> =
            self.culprits.iter().skip(SHOWN).map(|culprit| &culprit.name).collect();
        if !others.is_empty() {
            write!(f, "\n  also too long: {}", list_of(others.iter()))?;
        }
        if !self.spare_leaves.is_empty() {
            write!(
                f,
                "\n  the tree has leaves that the text does not need: {}",
                list_of(self.spare_leaves.iter())
            )?;
        }
        Ok(())
    }
}
