//! `zaplab tree`.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use zap::Result;
use zap::internal::InFile;
use zap::internal::escape::ShownPath;
use zap::internal::explain::draw::Picture;
use zap::internal::explain::inspect::Inspection;
use zap::internal::file::Input;

use crate::common::print_stderr;
use crate::files;
use crate::inspect::Reading;

#[derive(clap::Args)]
pub struct Args {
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

pub fn run(Args { kind, source, reading }: Args) -> Result<()> {
    let picture = if let Some(serial) = source.serial {
        Picture::from_serial(serial.as_bytes()).in_file(Path::new("--serial"))?
    } else if let Some(path) = source.file {
        let inspection = reading.inspect(&path)?;
        if !inspection.is_own_tree {
            let note = "note: it is not one coded block, so this is one tree for its whole text";
            print_stderr(format_args!("zaplab: {}: {note}", ShownPath(&path)));
        }
        Picture::of(&inspection)
    } else {
        let text = source.text.unwrap_or_default();
        Picture::of(&Inspection::of_plain(
            &mut Input::from_slice(text.as_bytes()),
            &reading.options(),
        )?)
    };
    files::print(match kind {
        Kind::Text => picture.text(),
        Kind::Svg => picture.svg(),
        Kind::Dot => picture.dot(),
        Kind::Serial => picture.serial(),
    })
}
