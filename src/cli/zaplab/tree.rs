//! `zaplab tree`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::files;
use super::inspect::{Reading, conclude, warn_if_not_own_tree};
use crate::cli::messages::warn;
use crate::huffman::Tree;
use crate::lab::check::bits_if_optimal;
use crate::lab::courses::serial::parse_tree;
use crate::lab::view::draw::Picture;
use crate::lab::view::inspect::Inspection;
use crate::value::{Error, InFile, Result};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").args(["file", "text", "serial"]).required(true).multiple(true))]
pub(crate) struct Args {
    /// The kind of picture
    #[arg(long = "as", value_name = "KIND", default_value = "text")]
    kind: Kind,
    /// With --as serial, print the bytes as a zap file holds them, with no escapes or line end
    #[arg(long)]
    raw: bool,
    #[command(flatten)]
    source: TextOrTree,
}

/// A text, a tree, or both.
#[derive(clap::Args)]
pub(crate) struct TextOrTree {
    /// A compressed or plain file, or - for standard input
    pub file: Option<PathBuf>,
    /// Use this serialized tree, such as IIILaLbILeLfILcLd
    #[arg(long, value_name = "TREE")]
    serial: Option<OsString>,
    /// Use this text in place of a file
    #[arg(long, value_name = "STRING", allow_hyphen_values = true, conflicts_with = "file")]
    pub text: Option<OsString>,
    #[command(flatten)]
    pub reading: Reading,
}

impl TextOrTree {
    pub(super) fn given_tree(&self) -> Result<Option<Tree<u8>>> {
        let typed = self.serial.as_ref().map(|serial| parse_tree(serial.as_encoded_bytes()));
        typed.transpose().in_file(Path::new("--serial"))
    }

    fn inspect(&self) -> Result<Option<Inspection>> {
        let Some(path) = &self.file else {
            return self
                .text
                .as_ref()
                .map(|text| self.reading.inspect_text(text.as_encoded_bytes()))
                .transpose();
        };
        let inspection = self.reading.inspect(&mut files::open(path)?)?;
        if self.serial.is_none() {
            warn_if_not_own_tree(&inspection, path);
        }
        Ok(Some(inspection))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// An outline for the terminal
    Text,
    /// A picture for a browser or a document
    Svg,
    /// A graph for Graphviz
    Dot,
    /// The handout's I and L string
    Serial,
}

pub(crate) fn run(Args { kind, raw, source }: Args) -> Result<()> {
    if raw && !matches!(kind, Kind::Serial) {
        return Err(Error::invalid("--raw goes with --as serial"));
    }
    files::expect_printing();
    let (given, inspection) = (source.given_tree()?, source.inspect()?);
    let counts = inspection.as_ref().map(|inspection| &inspection.counts);
    let picture = match (&given, &inspection) {
        (Some(tree), _) => Picture::of_tree(tree, counts),
        (None, Some(inspection)) => Picture::of(inspection),
        (None, None) => unreachable!("clap demands a source"),
    };
    files::print(match kind {
        Kind::Text => picture.text().into(),
        Kind::Svg => picture.svg().into(),
        Kind::Dot => picture.dot().into(),
        Kind::Serial if raw => picture
            .raw_serial()
            .ok_or_else(|| Error::invalid("the end marker has no raw byte; leave out --raw"))?,
        Kind::Serial => picture.serial().into(),
    })?;
    if let (Some(tree), Some(counts)) = (&given, counts) {
        let verdict = match bits_if_optimal(tree, counts) {
            Ok(bits) => format!("optimal for this text: {bits} bits"),
            Err(fault) => format!("not optimal for this text: {fault}"),
        };
        match kind {
            Kind::Text => files::print(verdict + "\n")?,
            _ => warn(format_args!("zaplab: {verdict}")),
        }
    }
    inspection.map_or(Ok(()), conclude)
}
