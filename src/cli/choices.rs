//! Options whose value is one of a few names.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command, Error};

use crate::huffman::Ties;
use crate::value::Format;

/// Each value that an option can have, with its name and its help.
pub(super) type Choices<T> = &'static [(T, &'static str, &'static str)];

/// The two editions of the zap format, which come first in [`FORMATS`].
#[cfg(feature = "zaplab")]
pub(super) const ZAP_EDITIONS: Choices<Format> = FORMATS.split_at(2).0;

pub(super) const FORMATS: Choices<Format> = &[
    (Format::Zap, "zap", "The CS 15 format"),
    (Format::Zap2022, "zap-2022", "Its 2022 edition, without the ZAP stamp"),
    (Format::Blocks, "blocks", "One pass, any size, checksummed"),
    (Format::Huf, "huf", "Stanford's Shrink-It format"),
    (
        Format::Fast,
        "fast",
        "As blocks, but much faster, slightly off optimal, and smaller on arrays of numbers",
    ),
];

pub(super) const TIES: Choices<Ties> = &[
    (Ties::Stable, "stable", "Oldest first"),
    (
        Ties::Reference,
        "reference",
        "As the CS 15 reference program, and libstdc++'s priority_queue",
    ),
    (Ties::Llvm, "llvm", "As libc++'s priority_queue"),
    (Ties::Newest, "newest", "Newest first"),
];

pub(super) fn named<T: Copy>(choices: Choices<T>, name: &str) -> Option<T> {
    choices.iter().find(|&&(_, known, _)| known == name).map(|&(value, _, _)| value)
}

/// The parser that clap needs for such an option.
#[derive(Clone)]
pub(super) struct OneOf<T: 'static>(pub(super) Choices<T>);

impl<T: Copy + Send + Sync> TypedValueParser for OneOf<T> {
    type Value = T;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<T, Error> {
        let names = PossibleValuesParser::new(self.possible_values().into_iter().flatten());
        // A value that is not UTF-8 is refused as any other is, with the list of names.
        let name = names.parse_ref(command, arg, OsStr::new(&*value.to_string_lossy()))?;
        Ok(named(self.0, &name).expect("clap has found it"))
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help))))
    }
}
