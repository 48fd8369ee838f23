//! `zaplab huffencode` and `zaplab huffdecode`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::lab::huffencode::{Encoding, Table};
use crate::value::InFile;
use crate::value::{Error, Result, Settings};

use crate::cli::messages::announce;
use crate::cli::zaplab::files::{self, Loaded, suffixed};

#[derive(clap::Args)]
pub(crate) struct EncodeArgs {
    /// The file to encode, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// Where the bit string goes; the table goes to OUT.hdr and the packed bits to OUT.bin
    #[arg(value_name = "OUT")]
    output: PathBuf,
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

pub(crate) fn encode(EncodeArgs { input, output }: EncodeArgs) -> Result<()> {
    if output == Path::new("-") {
        let cause = io::Error::other("there are three outputs, so OUT must be a file name");
        return Err(Error::Write(cause).in_file(&output));
    }
    let mut input = files::open(&input)?;
    let encoding = Encoding::new(&mut input, &Settings::default()).in_file(input.name())?;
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
    let table_file = Loaded::read(&table.map_or_else(|| table_beside(&bits), Ok)?)?;
    let table = table_file.parse(Table::parse)?;
    let data = bits_file.parse(|bits| table.decode(bits))?;
    if output == Path::new("-") {
        return files::print(data);
    }
    files::write_together(
        &[&bits_file.input, &table_file.input],
        &[(output, &|output| output.write_all(&data))],
    )
}

fn table_beside(bits: &Path) -> Result<PathBuf> {
    let (appended, replaced) = (suffixed(bits, ".hdr"), bits.with_extension("hdr"));
    [appended, replaced.clone()].into_iter().find(|path| path.exists()).ok_or_else(|| {
        let cause = io::Error::new(
            io::ErrorKind::NotFound,
            "the code table is not there; name it with --table",
        );
        Error::Read(cause).in_file(&replaced)
    })
}
