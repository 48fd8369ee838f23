//! What a case asks of a program.

use std::sync::Arc;

use super::routine::{Function, Half, Routine, Shape};
use super::texts::{APPLE, BANANA, CONTROL_CHARACTERS};
use crate::huffman::Tree;

pub(crate) enum Trial {
    Text(TextTrial, Arc<[u8]>),
    /// It must replace an output file that exists.
    ExistingOutput(Half),
    /// Neither half may print more than the handout says.
    NothingExtra,
    /// It must refuse these arguments.
    Usage(&'static [&'static str]),
    Error(BadInput),
    /// Under valgrind, on a text.
    Memory(Routine, Arc<[u8]>),
    /// Under valgrind, on the way to an exception.
    MemoryOnError(BadInput),
    /// Built with AddressSanitizer, on many texts.
    Sanitizer(Routine),
    /// This must give the program.
    Build(Recipe),
    /// The submission must hold a file of this name.
    Required(String),
    /// It must follow the handout to the letter, where the other trials are lenient.
    Strict(StrictRule),
}

#[derive(Clone, Copy)]
pub(crate) enum StrictRule {
    /// The error is a `runtime_error` that nothing catches, with exactly the handout's message.
    Throws(BadInput),
    /// The usage line is all that is printed.
    OnlyUsage,
}

/// What is done with a text.
pub(crate) enum TextTrial {
    Encode,
    /// From our files, under the text's optimal trees.
    Decode,
    /// From our file, under this tree, which need not be optimal.
    DecodeUnder(Tree<u8>),
    /// From the file that the program itself makes.
    RoundTrip,
    /// It, or a tree that is made from it, is given to a function of phase one.
    Call(Function, Shape),
}

/// An input for which the handout has the program throw an exception.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BadInput {
    MissingFile(Half),
    /// These bits, which end inside a code of the handout's tree.
    Mismatch(&'static str),
}

impl BadInput {
    /// These bits end inside a code even if the tree is read mirrored.
    pub(crate) const MISMATCH: Self = Self::Mismatch("1000");
    pub(crate) const MISMATCH_OF_ZEROS: Self = Self::Mismatch("00000");

    /// The half of the program that is given it.
    pub(crate) fn half(self) -> Half {
        match self {
            Self::MissingFile(half) => half,
            Self::Mismatch(_) => Half::Decoder,
        }
    }
}

/// A way to get a program from a submission.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Recipe {
    Make,
    MakeZap,
    /// Our own build of the whole program, for when the Makefile gives none.
    Fallback,
    /// Our own `main` for one function of phase one.
    Driver(Function),
}

impl Trial {
    /// Why the course does not hold a program to this, if it does not. It is printed after the word "because".
    pub(crate) fn outside_the_course(&self) -> Option<&'static str> {
        match self {
            _ if self.decodes_empty_text() => {
                Some("the course defines no zap file for an empty text")
            }
            Self::Text(_, text) | Self::Memory(_, text) if text.is_empty() => {
                Some("the handout does not say what to do with an empty text")
            }
            Self::Text(_, text) if !text.is_ascii() => {
                Some("the handout promises to test only ASCII text")
            }
            Self::Text(_, text) if **text == *CONTROL_CHARACTERS => {
                Some("the course's own tests have no NUL or DEL character")
            }
            Self::Memory(_, text) if **text != *APPLE => Some("memory is graded on one text only"),
            Self::Strict(_) => Some("the grader has not given it points"),
            Self::Sanitizer(_) => Some("the course checks memory only with valgrind"),
            _ => None,
        }
    }

    /// The text of another case that it runs the program on, if it always uses the same one.
    pub(crate) fn borrowed_text(&self) -> Option<&[u8]> {
        match self {
            Self::ExistingOutput(_) | Self::NothingExtra => Some(BANANA),
            Self::Memory(_, text) => Some(text),
            _ => None,
        }
    }

    /// The one routine that it tries, if there is one.
    pub(crate) fn routine(&self) -> Option<Routine> {
        Some(match *self {
            Self::Text(TextTrial::Encode, _) => Routine::Half(Half::Encoder),
            Self::Text(TextTrial::Decode, _) => Routine::Half(Half::Decoder),
            Self::Text(TextTrial::Call(function, shape), _) => Routine::Function(function, shape),
            Self::Memory(routine, _) | Self::Sanitizer(routine) => routine,
            _ => return None,
        })
    }

    /// How the program that it needs is built from a submission.
    pub(crate) fn recipe(&self) -> Recipe {
        match (self, self.routine()) {
            (Self::Build(recipe), _) => *recipe,
            (_, Some(Routine::Function(function, _))) => Recipe::Driver(function),
            _ => Recipe::MakeZap,
        }
    }

    /// Whether it needs valgrind or a sanitizer, which may be unable to check a sound program.
    pub(crate) fn needs_a_tool(&self) -> bool {
        matches!(self, Self::Memory(..) | Self::MemoryOnError(_) | Self::Sanitizer(_))
    }

    /// Even right programs crash on the file of such a text.
    pub(crate) fn decodes_empty_text(&self) -> bool {
        matches!(self, Self::Text(TextTrial::Decode | TextTrial::RoundTrip, text) if text.is_empty())
    }
}
