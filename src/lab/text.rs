//! Text that people edit, and bits spelled as digits. Data to be compressed never comes through here.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::value::escape::quoted;
use crate::value::{Error, Result};

pub(super) const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// How much of a file without a byte-order mark is examined.
const SAMPLE_BYTES: usize = 4096;

/// Whether `bytes` start with the mark of UTF-8, or with either of those of UTF-16.
pub(crate) fn has_byte_order_mark(bytes: &[u8]) -> bool {
    [UTF8_MARK, b"\xFF\xFE", b"\xFE\xFF"].iter().any(|mark| bytes.starts_with(mark))
}

/// A UTF-16 or UTF-32 encoding.
#[derive(Clone, Copy)]
struct Wide {
    unit_bytes: usize,
    is_big_endian: bool,
}

impl Wide {
    fn unit(self, bytes: &[u8]) -> u32 {
        let shift_in = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, shift_in)
        } else {
            bytes.iter().rev().fold(0, shift_in)
        }
    }

    /// Goes by a byte-order mark, or else by whether over a third of the units are ASCII characters.
    /// At least two must be, since a code table with a raw NUL among its symbols could give one.
    fn detect(bytes: &[u8]) -> Option<Self> {
        let encodings = [(4, false), (4, true), (2, false), (2, true)]
            .map(|(unit_bytes, is_big_endian)| Self { unit_bytes, is_big_endian });
        let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
        let units =
            |wide: Self| sample.chunks_exact(wide.unit_bytes).map(move |bytes| wide.unit(bytes));
        let is_mostly_ascii = |&wide: &Self| {
            let ascii = units(wide).filter(|unit| (1..128).contains(unit)).count();
            ascii >= 2 && ascii * 3 > units(wide).len()
        };
        let is_marked = |&wide: &Self| units(wide).next() == Some(0xFEFF);
        encodings
            .into_iter()
            .find(is_marked)
            .or_else(|| encodings.into_iter().find(is_mostly_ascii))
    }

    fn to_utf8(self, bytes: &[u8]) -> Option<String> {
        let chunks = bytes.chunks_exact(self.unit_bytes);
        if !chunks.remainder().is_empty() {
            return None;
        }
        let units = chunks.map(|bytes| self.unit(bytes));
        match self.unit_bytes {
            2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
            _ => units.map(char::from_u32).collect(),
        }
    }
}

/// Whether `bytes` start like UTF-16 or UTF-32.
pub(crate) fn is_wide(bytes: &[u8]) -> bool {
    Wide::detect(bytes).is_some()
}

/// Drops byte-order marks, and turns UTF-16 and UTF-32 into UTF-8. Other bytes pass unchanged.
pub(crate) fn decode(mut bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    let Some(wide) = Wide::detect(bytes) else {
        while let Some(rest) = bytes.strip_prefix(UTF8_MARK) {
            bytes = rest;
        }
        return Ok(bytes.into());
    };
    let text = wide.to_utf8(bytes).ok_or_else(|| {
        let bits = wide.unit_bytes * 8;
        Error::invalid(format!(
            "it looks like UTF-{bits} but is malformed or cut short; save it as UTF-8"
        ))
    })?;
    Ok(text.trim_start_matches('\u{FEFF}').as_bytes().to_vec().into())
}

/// The lines that hold more than white space, numbered from 1. A line ends with LF, CR or CR LF.
pub(crate) fn lines(text: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let by_line_feed =
        text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let all = by_line_feed.flat_map(|line| line.split(|&byte| byte == b'\r'));
    (1..).zip(all).filter(|(_, line)| !line.trim_ascii().is_empty())
}

/// `bytes` with each CR LF turned into LF.
pub(crate) fn without_crlf(bytes: &[u8]) -> Vec<u8> {
    (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| bytes[at]).collect()
}

/// The number of the line that holds byte `offset`.
pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text[..offset].iter().filter(|&&byte| byte == b'\n').count()
}

/// The lines of a bit string, without the white space around them. Each is all `0` and `1`.
pub(super) fn bit_lines(text: &[u8]) -> impl Iterator<Item = Result<(usize, &[u8])>> {
    lines(text).map(|(number, line)| {
        let digits = line.trim_ascii();
        check_bits(digits).map_err(|problem| Error::on_line(number, problem))?;
        Ok((number, digits))
    })
}

/// Says what is wrong unless `digits` is all `0` and `1`.
pub(super) fn check_bits(digits: &[u8]) -> Result<(), String> {
    match digits.iter().position(|&digit| !is_bit(digit)) {
        None => Ok(()),
        Some(at) => Err(format!("expected 0 or 1 but found {}", quoted(&digits[at..]))),
    }
}

pub(super) fn is_bit(digit: u8) -> bool {
    matches!(digit, b'0' | b'1')
}

/// The bits that `0` and `1` digits stand for.
pub(crate) fn bits(digits: &[u8]) -> impl Iterator<Item = bool> + '_ {
    digits.iter().map(|&digit| digit == b'1')
}

/// The `0` or `1` that stands for a bit.
pub(crate) fn digit(bit: bool) -> u8 {
    b'0' + u8::from(bit)
}

/// Writes the first `bits` bits of `packed` as digits, with `separator` after each `group_bytes`
/// bytes' worth and after the last.
pub(crate) fn write_digits(
    output: &mut impl Write,
    packed: &[u8],
    mut bits: usize,
    group_bytes: usize,
    separator: &[u8],
) -> io::Result<()> {
    let spelled: [[u8; 8]; 256] =
        std::array::from_fn(|byte| std::array::from_fn(|at| digit(byte << at & 0x80 != 0)));
    let mut group = Vec::new();
    packed.chunks(group_bytes).try_for_each(|bytes| {
        group.clear();
        group.extend(bytes.iter().map(|&byte| spelled[usize::from(byte)]));
        let used = bits.min(8 * bytes.len());
        bits -= used;
        output.write_all(&group.as_flattened()[..used])?;
        output.write_all(separator)
    })
}

/// A number from 0 to the largest 32-bit int, or else what is wrong with it.
pub(super) fn parse_count(field: &[u8]) -> Result<u32, String> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    let field = field.trim_ascii();
    let problem = match String::from_utf8_lossy(field).parse::<i32>() {
        Ok(count @ 0..) => return Ok(count as u32),
        Err(error) if *error.kind() == PosOverflow => "overflows a 32-bit int",
        Err(error) if *error.kind() != NegOverflow => "is not a whole number",
        _ => "is negative",
    };
    Err(format!("the count {} {problem}", quoted(field)))
}
