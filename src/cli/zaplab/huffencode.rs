//! `zaplab huffencode` and `zaplab huffdecode`.

use std::io::{self, Write};
use std::path::PathBuf;

use super::FLAGS;
use crate::cli::choices::{OneOf, TIES};
use crate::cli::messages::announce;
use crate::cli::paths::is_standard;
use crate::cli::zaplab::files::{self, Loaded};
use crate::huffman::Ties;
use crate::lab::courses::huffencode::{Encoding, Table};
use crate::lab::files::table_beside;
use crate::value::{Error, InFile, Result, Settings, suffixed};

#[derive(clap::Args)]
pub(crate) struct EncodeArgs {
    /// The file to encode, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where the bit string goes; the table goes to OUT.hdr and the packed bits to OUT.bin
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// How equal weights are ordered when building a tree
    #[arg(long, default_value = "stable", value_parser = OneOf(TIES))]
    ties: Ties,
}

#[derive(clap::Args)]
pub(crate) struct DecodeArgs {
    /// The bit string or the packed bits
    bits: PathBuf,
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The code table [default: BITS.hdr, or else BITS with its extension changed to .hdr]
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
}

pub(crate) fn encode(EncodeArgs { input, output, ties }: EncodeArgs) -> Result<()> {
    if is_standard(&output) {
        let cause = io::Error::other("there are three outputs, so OUT must be a file name");
        return Err(Error::Write(cause).in_file(&output));
    }
    let mut input = files::open(&input)?;
    let encoding = Encoding::new(&mut input, &Settings { ties, ..Settings::default() })
        .in_file(input.name())?;
    files::write_together(
        &[&input],
        &[
            (output.clone(), &|output| encoding.write_digits(output)),
            (suffixed(&output, ".hdr"), &|output| encoding.write_table(output)),
            (suffixed(&output, ".bin"), &|output| encoding.write_packed(output)),
        ],
    )?;
    let (original, bits) = (encoding.input_bytes, encoding.bits);
    let packed = bits.div_ceil(8);
    let ratio = match packed {
        0 => "none".into(),
        _ => format!("{:.3}", original as f64 / f64::from(packed)),
    };
    announce(format_args!(
        "Packed size: {packed} bytes ({bits} bits)\nCompression ratio: {ratio} ({original} bytes to {packed})"
    ))
}

pub(crate) fn decode(DecodeArgs { bits, output, table }: DecodeArgs) -> Result<()> {
    let bits_file = Loaded::read(&bits)?;
    let table_path = match table {
        Some(path) => path,
        None => table_beside(&bits, &files::OnDisk).map_err(|trouble| trouble.worded(&FLAGS))?,
    };
    let table_file = Loaded::read(&table_path)?;
    let table = table_file.parse(Table::parse)?;
    let data = bits_file.parse(|bits| table.decode(bits))?;
    if is_standard(&output) {
        files::expect_printing();
    }
    if data.is_empty() && !table.is_empty() {
        files::warn_of_no_bits(&bits_file);
    }
    if is_standard(&output) {
        return files::print(data);
    }
    files::write_together(
        &[&bits_file.input, &table_file.input],
        &[(output, &|output| output.write_all(&data))],
    )
}
