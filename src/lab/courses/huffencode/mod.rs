//! UCT's huffencode files. docs/courses/huffencode.md has the formats.

mod table;

pub(crate) use table::{lacks_its_count, starts_with_count};

use std::io::{self, Write};

use super::code_table::CodeTable;
use crate::format::bits::high_first;
use crate::format::coding;
use crate::huffman::{Code, Tree, coded_bits};
use crate::lab::text;
use crate::stream::Input;
use crate::value::{Error, Result, Settings};

/// The packed file counts its bits in a signed int.
const MAX_BITS: u64 = i32::MAX as u64;

pub(crate) const NEITHER_FORM: &str =
    "it is neither a string of 0 and 1, nor a bit count followed by exactly that many packed bits";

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
        let counts = coding::count_input(input, settings)?;
        let tree = Tree::from_counts(&counts, settings.ties);
        let codebook =
            tree.map_or_else(|| Box::new([Code::default(); 256]), |tree| tree.codebook());
        let bits = coded_bits(&counts, &codebook);
        if bits > MAX_BITS {
            return Err(too_large());
        }
        let table = table::write(&codebook);
        let codes = coding::encode_input(input, codebook, bits, settings)?;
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
pub(crate) struct Table(pub(crate) CodeTable<u8>);

impl Table {
    pub(crate) fn parse(file: &[u8]) -> Result<Self> {
        table::parse(file).map(Self)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.entries().is_empty()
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
                if high_first(&codes[bits / 8..]).skip(bits % 8).any(|bit| bit) {
                    return Err(Error::invalid("the padding after the last bit is not zero"));
                }
                self.0.decode_bits(high_first(codes).take(bits), emit)?;
            }
            None if as_text.as_ref().is_ok_and(|text| is_binary(text)) => {
                return Err(Error::invalid(NEITHER_FORM));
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

/// The codes and the number of bits, if `file` is a packed file.
pub(crate) fn unpacked(file: &[u8]) -> Option<(&[u8], usize)> {
    packed_layout(file, file.len() as u64).map(|(start, bits)| (&file[start..], bits))
}

/// Where the codes start, and the number of bits, if a file of `length` bytes that starts with `head`
/// is a packed file. Such a file is a count of bits, and then just enough bytes to hold them. The count
/// is either a little-endian `int` or a line of decimal digits.
pub(crate) fn packed_layout(head: &[u8], length: u64) -> Option<(usize, usize)> {
    let fits = |start: usize, bits: usize| (start + bits.div_ceil(8)) as u64 == length;
    if let Some(&int) = head.first_chunk() {
        let bits = i32::from_le_bytes(int);
        if bits >= 0 && fits(4, bits as usize) {
            return Some((4, bits as usize));
        }
    }
    let digits = head.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let bits = text::parse_count(&head[..digits]).ok()? as usize;
    if head.get(digits) == Some(&b'\n') && fits(digits + 1, bits) {
        return Some((digits + 1, bits));
    }
    None
}
