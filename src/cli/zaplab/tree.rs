//! `zaplab tree`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::lab::draw::Picture;
use crate::lab::inspect::Inspection;
use crate::stream::Input;
use crate::value::InFile;
use crate::value::Result;
use crate::value::escape::ShownPath;
use clap::ValueEnum;

use super::inspect::Reading;
use crate::cli::messages::warn;
use crate::cli::zaplab::files;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The kind of picture
    #[arg(long = "as", value_name = "KIND", default_value = "text")]
    kind: Kind,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    reading: Reading,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Source {
    /// A compressed or plain file, or - for standard input
    file: Option<PathBuf>,
    /// Draw a serialized tree, such as IIILaLbILeLfILcLd
    #[arg(long, value_name = "STRING")]
    serial: Option<OsString>,
    /// Draw the tree for this text
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    text: Option<OsString>,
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

pub(crate) fn run(Args { kind, source, reading }: Args) -> Result<()> {
    files::expect_printing();
    let picture = if let Some(serial) = source.serial {
        Picture::from_serial(serial.as_encoded_bytes()).in_file(Path::new("--serial"))?
    } else if let Some(path) = source.file {
        let inspection = reading.inspect(&path)?;
        if !inspection.is_own_tree {
            let note = "note: it is not one coded block, so this is one tree for its whole text";
            warn(format_args!("zaplab: {}: {note}", ShownPath(&path)));
        }
        Picture::of(&inspection)
    } else {
        let text = source.text.unwrap_or_default();
        Picture::of(&Inspection::of_plain(
            &mut Input::from_slice(text.as_encoded_bytes()),
            &reading.settings(),
        )?)
    };
    files::print(match kind {
        Kind::Text => picture.text(),
        Kind::Svg => picture.svg(),
        Kind::Dot => picture.dot(),
        Kind::Serial => picture.serial(),
    })
}
