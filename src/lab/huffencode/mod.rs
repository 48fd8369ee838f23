//! UCT's huffencode files. docs/courses/huffencode.md has the formats.

mod table;

use std::io::{self, Write};

use super::code_table::CodeTable;
use super::text;
use crate::format::payload::{self, BitOrder, Packing};
use crate::huffman::{Code, Tree, coded_bits};
use crate::kernel::{Packer, plain};
use crate::stream::{Input, Sink};
use crate::value::{Error, Result, Settings};

/// The packed file counts its bits in a signed int.
const MAX_BITS: u64 = i32::MAX as u64;

/// Everything needed to write the three files.
pub(crate) struct Encoding {
    pub input_bytes: u64,
    pub bits: u32,
    table: Vec<u8>,
    codes: Vec<u8>,
}

impl Encoding {
    pub(crate) fn new(input: &mut Input, settings: &Settings) -> Result<Self> {
        let too_large =
            || Error::invalid("its codes pass 2^31 - 1 bits, which the packed file cannot count");
        let input_bytes = input.store(MAX_BITS + 1)?;
        if input_bytes > MAX_BITS {
            return Err(too_large());
        }
        let counts = payload::count(input, settings)?;
        let tree = Tree::from_counts(&counts, settings.ties);
        let codebook =
            tree.map_or_else(|| Box::new([Code::default(); 256]), |tree| tree.codebook());
        let bits = coded_bits(&counts, &codebook);
        if bits > MAX_BITS {
            return Err(too_large());
        }
        let (table, mut codes) = (table::write(&codebook), Vec::new());
        let packer = &Packer::with_codebook(settings.cpu, codebook, input_bytes, bits);
        let packing =
            &Packing { packer, end_marker: Code::default(), bits, order: BitOrder::HighFirst };
        payload::pack(input, &mut Sink::memory(&mut codes), packing, settings)?;
        input.check_unchanged()?;
        Ok(Self { input_bytes, bits: bits as u32, table, codes })
    }

    pub(crate) fn write_digits(&self, output: &mut impl Write) -> io::Result<()> {
        text::write_digits(output, &self.codes, self.bits as usize, 4096, b"")
    }

    pub(crate) fn write_table(&self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(&self.table)
    }

    pub(crate) fn write_packed(&self, output: &mut impl Write) -> io::Result<()> {
        output.write_all(&self.bits.to_le_bytes())?;
        output.write_all(&self.codes)
    }
}

/// A `.hdr` file.
pub(crate) struct Table(CodeTable<u8>);

impl Table {
    pub(crate) fn parse(file: &[u8]) -> Result<Self> {
        table::parse(file).map(Self)
    }

    /// Decodes a bit string or a packed file.
    pub(crate) fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
        let mut data = Vec::new();
        let emit = |&byte: &u8| data.push(byte);
        let as_text = text::decode(file);
        let is_one_line =
            as_text.as_ref().is_ok_and(|text| text.trim_ascii().iter().copied().all(text::is_bit));
        match unpacked(file).filter(|_| !is_one_line) {
            Some((codes, bits)) => {
                if plain::to_bits(&codes[bits / 8..]).skip(bits % 8).any(|bit| bit) {
                    return Err(Error::invalid("the padding after the last bit is not zero"));
                }
                self.0.decode_bits(plain::to_bits(codes).take(bits), emit)?;
            }
            None if as_text.as_ref().is_ok_and(|text| is_binary(text)) => {
                return Err(Error::invalid(
                    "it is neither a string of 0 and 1, nor a bit count followed by exactly that many packed bits",
                ));
            }
            None => self.0.decode_text(&as_text?, emit)?,
        }
        Ok(data)
    }
}

fn is_binary(file: &[u8]) -> bool {
    file.iter().any(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace())
        || std::str::from_utf8(file).is_err()
}

/// The codes and bit count of a packed file, if its size fits a count in either form.
pub(crate) fn unpacked(file: &[u8]) -> Option<(&[u8], usize)> {
    let binary = file
        .split_first_chunk()
        .and_then(|(count, codes)| Some((codes, i32::from_le_bytes(*count).try_into().ok()?)));
    let digits = file.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let decimal = file[digits..]
        .strip_prefix(b"\n")
        .zip(text::parse_count(&file[..digits]).ok().map(|bits| bits as usize));
    [binary, decimal]
        .into_iter()
        .flatten()
        .find(|&(codes, bits): &(&[u8], usize)| codes.len() == bits.div_ceil(8))
}
