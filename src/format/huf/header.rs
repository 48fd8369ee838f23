//! The frequency table that opens a huf file, such as `{32:2, 97:3, 256:1}`.

use std::fmt;

use crate::huffman::{Counts, Symbol, Ties, Tree, occurring};
use crate::value::{Error, Result};

/// The largest count, since the course keeps each in a C `int`.
pub(super) const MAX_COUNT: u64 = i32::MAX as u64;
/// The longest header that is read. The course's programs never write a quarter of this, and the
/// rest allows for extra white space.
pub(crate) const MAX_HEADER_BYTES: usize = 32 << 10;

/// A header's entries: distinct symbols with positive counts, exactly one of which is the end
/// marker. They are in the order in which they join the queue that builds the tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frequencies(Vec<(Symbol, u64)>);

impl Frequencies {
    pub(crate) fn from_counts(counts: &Counts) -> Self {
        let bytes = occurring(counts).map(|(byte, count)| (Symbol::Byte(byte), count));
        Self(bytes.chain([(Symbol::End, 1)]).collect())
    }

    pub(crate) fn entries(&self) -> &[(Symbol, u64)] {
        &self.0
    }

    pub(crate) fn byte_counts(&self) -> Counts {
        byte_counts(&self.0)
    }

    pub(crate) fn tree(&self, ties: Ties) -> Tree<Symbol> {
        Tree::with_ties(self.0.iter().copied(), ties).expect("the end marker is always there")
    }

    /// Reads the header at the start of `file`, and returns it with its length.
    pub(crate) fn parse(file: &[u8]) -> Result<(Self, usize)> {
        let (entries, length) = parse_entries(file)?;
        match entries.iter().find(|(symbol, _)| *symbol == Symbol::End) {
            Some((_, 1)) => Ok((Self(entries), length)),
            Some((_, count)) => {
                Err(Error::damaged(0, format!("the header counts the end marker {count} times")))
            }
            None => Err(Error::damaged(0, "the header lacks the end marker, 256:1")),
        }
    }
}

impl fmt::Display for Frequencies {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<_> =
            self.0.iter().map(|(symbol, count)| format!("{}:{count}", symbol.key())).collect();
        write!(f, "{{{}}}", pairs.join(", "))
    }
}

pub(crate) fn byte_counts(entries: &[(Symbol, u64)]) -> Counts {
    let mut counts = [0; 256];
    for &(symbol, count) in entries {
        if let Symbol::Byte(byte) = symbol {
            counts[usize::from(byte)] = count;
        }
    }
    counts
}

/// Reads the entries of the header at the start of `file`, and returns them with the header's
/// length. Unlike `Frequencies::parse`, it accepts a header that lacks the end marker.
pub(crate) fn parse_entries(file: &[u8]) -> Result<(Vec<(Symbol, u64)>, usize)> {
    let mut scanner = Scanner { text: &file[..file.len().min(MAX_HEADER_BYTES)], offset: 0 };
    let mut entries: Vec<(Symbol, u64)> = Vec::new();
    scanner.expect(b"{")?;
    if scanner.peek()? == b'}' {
        return Ok((entries, scanner.offset + 1));
    }
    loop {
        scanner.peek()?;
        let start = scanner.offset as u64;
        let damaged = |problem| Err(Error::damaged(start, problem));
        let key = scanner.number()?;
        let symbol = match key {
            256 => Symbol::End,
            // Programs that count signed chars write byte 200 as -56.
            -128..=255 => Symbol::Byte(key as u8),
            _ => return damaged(format!("the header's key {key} is outside -128 to 256")),
        };
        if entries.iter().any(|&(seen, _)| seen == symbol) {
            return damaged(format!("the header repeats key {key}"));
        }
        scanner.expect(b":")?;
        match scanner.number()? {
            0 => return damaged(format!("the header's count for key {key} is zero")),
            ..0 => return damaged(format!("the header's count for key {key} is negative")),
            count if count as u64 > MAX_COUNT => {
                return damaged(format!("the header's count for key {key} overflows a 32-bit int"));
            }
            count => entries.push((symbol, count as u64)),
        }
        if scanner.expect(b",}")? == b'}' {
            return Ok((entries, scanner.offset));
        }
    }
}

struct Scanner<'a> {
    text: &'a [u8],
    offset: usize,
}

impl Scanner<'_> {
    /// Skips white space, and gives the byte after it.
    fn peek(&mut self) -> Result<u8> {
        let rest = self.text[self.offset..].trim_ascii_start();
        self.offset = self.text.len() - rest.len();
        rest.first().copied().ok_or_else(|| match self.offset {
            MAX_HEADER_BYTES => {
                Error::damaged(0, format!("the header is over {MAX_HEADER_BYTES} bytes long"))
            }
            length => Error::Truncated { length: length as u64, part: "the header" },
        })
    }

    fn expect(&mut self, allowed: &[u8]) -> Result<u8> {
        let found = self.peek()?;
        if !allowed.contains(&found) {
            let names: Vec<_> =
                allowed.iter().map(|&byte| format!("'{}'", char::from(byte))).collect();
            return Err(self.unexpected(found, &names.join(" or ")));
        }
        self.offset += 1;
        Ok(found)
    }

    /// Reads a decimal number with an optional sign. One that does not fit becomes the nearest that
    /// does.
    fn number(&mut self) -> Result<i64> {
        let first = self.peek()?;
        let start = self.offset + usize::from(matches!(first, b'-' | b'+'));
        let digits = self.text[start..].iter().take_while(|byte| byte.is_ascii_digit());
        let (size, length) = digits.fold((0i64, 0), |(size, length), digit| {
            (size.saturating_mul(10).saturating_add((digit - b'0').into()), length + 1)
        });
        if length == 0 {
            return Err(self.unexpected(first, "a number"));
        }
        self.offset = start + length;
        Ok(if first == b'-' { -size } else { size })
    }

    fn unexpected(&self, found: u8, wanted: &str) -> Error {
        let problem = format!("the header has '{}' where {wanted} should be", found.escape_ascii());
        Error::damaged(self.offset as u64, problem)
    }
}
