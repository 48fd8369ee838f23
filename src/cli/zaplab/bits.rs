//! `zaplab bits`.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::ArgGroup;

use super::files::{self, Contents, Loaded};
use super::inspect::{conclude, warn_if_not_own_tree};
use super::tree::TextOrTree;
use crate::cli::choices::{OneOf, ZAP_EDITIONS};
use crate::cli::messages::{self, warn};
use crate::cli::paths::{is_standard, refuse_terminal};
use crate::huffman::Tree;
use crate::lab::courses::serial::Bits;
use crate::lab::stored::Stored;
use crate::lab::view::bits::spell;
use crate::value::{Format, InFile, Result};

const EXAMPLES: &str = "\
Examples:
  zaplab bits banana.zap
  zaplab bits --serial IIILaLbILeLfILcLd --text cafe
  zaplab bits --serial IIILaLbILeLfILcLd --digits 10000011010
  zaplab bits --serial IIILaLbILeLfILcLd --digits 00101 --output bad.zap";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, group = ArgGroup::new("subject").args(["file", "text", "digits"]).required(true))]
pub(crate) struct Args {
    #[command(flatten)]
    source: TextOrTree,
    /// Decode these 0s and 1s under --serial, or those on standard input for -
    #[arg(long, value_name = "DIGITS", requires = "serial", alias = "decode")]
    digits: Option<OsString>,
    /// Write a zap file with --serial's tree and these bits, even if they do not fit it
    #[arg(short, long, value_name = "FILE", requires = "serial", conflicts_with = "file")]
    output: Option<PathBuf>,
    /// The format of --output
    #[arg(long, default_value = "zap", requires = "output", value_parser = OneOf(ZAP_EDITIONS))]
    format: Format,
}

pub(crate) fn run(Args { source, digits, output, format }: Args) -> Result<()> {
    let given = source.given_tree()?;
    let text = source.text.as_deref().unwrap_or_default().as_encoded_bytes();
    let typed = digits.map(read_digits).transpose()?;
    match (&given, typed, output) {
        (Some(tree), typed, Some(output)) => {
            let bits = match typed {
                Some(bits) => bits,
                None => Bits::encode(tree, text)?,
            };
            write_zap_file(tree, &bits, format, output)
        }
        (Some(tree), Some(bits), None) => {
            let (mut text, ending) = bits.decode(tree);
            if io::stdout().is_terminal() {
                text.push(b'\n');
            }
            files::print(text)?;
            ending
        }
        _ => print_bits(&source, given.as_ref(), text),
    }
}

fn read_digits(typed: OsString) -> Result<Bits> {
    let path = Path::new(&typed);
    if is_standard(path) {
        return Loaded::read(path)?.parse(Bits::parse);
    }
    Bits::parse(typed.as_encoded_bytes()).in_file(Path::new("--digits"))
}

fn write_zap_file(tree: &Tree<u8>, bits: &Bits, edition: Format, path: PathBuf) -> Result<()> {
    let file = bits.zap_file(Some(tree), edition)?;
    let contents: Contents =
        &|output| refuse_terminal(output.get_ref()).and_then(|()| output.write_all(&file));
    files::write_together(&[], &[(path, contents)])?;
    if bits.decode(tree).1.is_err() {
        warn("zaplab: warning: the bits end inside a code, so the file will not unzip");
    }
    Ok(())
}

fn print_bits(source: &TextOrTree, tree: Option<&Tree<u8>>, text: &[u8]) -> Result<()> {
    files::expect_printing();
    let (file, inspection) = match &source.file {
        Some(path) => {
            let mut file = Stored::new(files::open(path)?)?;
            let inspection = source.reading.inspect(file.input.get_mut())?;
            if tree.is_none() {
                warn_if_not_own_tree(&inspection, path);
            }
            (file, inspection)
        }
        None => (Stored::of(text), source.reading.inspect_text(text)?),
    };
    let name = if source.file.is_some() { file.name() } else { "--text".into() };
    spell(&file, &inspection, tree, |digits| messages::print(digits)).in_file(&name)?;
    messages::print("\n")?;
    conclude(inspection)
}
