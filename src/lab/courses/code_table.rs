//! A prefix code given as a list. Unlike a Huffman tree it may have gaps, and any depth.

use crate::lab::text;
use crate::value::{Error, Result};

/// Where a bit leads from a branch.
#[derive(Clone, Copy)]
enum Link {
    /// No code goes this way.
    Gap,
    /// An index into `branches`.
    Branch(u32),
    /// An index into `entries`.
    Leaf(u32),
}

pub(crate) struct CodeTable<S> {
    /// The root is first.
    branches: Vec<[Link; 2]>,
    entries: Vec<Entry<S>>,
}

pub(crate) struct Entry<S> {
    pub symbol: S,
    pub digits: Box<[u8]>,
    line: usize,
}

impl<S> Default for CodeTable<S> {
    fn default() -> Self {
        Self { branches: vec![[Link::Gap; 2]], entries: Vec::new() }
    }
}

impl<S> CodeTable<S> {
    /// Adds the symbol from `line`, whose code is given as `0` and `1` digits.
    pub(crate) fn insert(&mut self, line: usize, symbol: S, digits: &[u8]) -> Result<()> {
        if digits.is_empty() {
            return Err(Error::on_line(line, "the code is empty"));
        }
        if u32::try_from(self.branches.len() + digits.len()).is_err() {
            return Err(Error::on_line(line, "the table has 2^32 bits of codes"));
        }
        let mut branch = 0;
        for (at, bit) in text::bits(digits).enumerate() {
            let (side, is_last) = (usize::from(bit), at + 1 == digits.len());
            match self.branches[branch][side] {
                Link::Gap if is_last => {
                    self.branches[branch][side] = Link::Leaf(self.entries.len() as u32)
                }
                Link::Gap => {
                    self.branches[branch][side] = Link::Branch(self.branches.len() as u32);
                    branch = self.branches.len();
                    self.branches.push([Link::Gap; 2]);
                }
                Link::Branch(next) if !is_last => branch = next as usize,
                Link::Branch(_) => {
                    return Err(Error::on_line(line, "the code is the start of an earlier one"));
                }
                Link::Leaf(other) => {
                    let relation = if is_last { "is the same as" } else { "starts with" };
                    let other = self.entries[other as usize].line;
                    return Err(Error::on_line(
                        line,
                        format!("the code {relation} the one on line {other}"),
                    ));
                }
            }
        }
        self.entries.push(Entry { symbol, digits: digits.into(), line });
        Ok(())
    }

    pub(crate) fn entries(&self) -> &[Entry<S>] {
        &self.entries
    }

    /// The same codes for other symbols.
    pub(crate) fn map<T>(self, convert: impl Fn(S) -> T) -> CodeTable<T> {
        let entry =
            |Entry { symbol, digits, line }| Entry { symbol: convert(symbol), digits, line };
        CodeTable {
            branches: self.branches,
            entries: self.entries.into_iter().map(entry).collect(),
        }
    }

    /// Decodes a bit string saved as text.
    pub(crate) fn decode_text(&self, text: &[u8], mut emit: impl FnMut(&S)) -> Result<()> {
        let mut walk = Walk::new(self);
        for line in text::bit_lines(text) {
            let (number, digits) = line?;
            walk.line = Some(number);
            walk.take(text::bits(digits), &mut emit)?;
        }
        walk.finish()
    }

    pub(crate) fn decode_bits(
        &self,
        bits: impl Iterator<Item = bool>,
        mut emit: impl FnMut(&S),
    ) -> Result<()> {
        let mut walk = Walk::new(self);
        walk.take(bits, &mut emit)?;
        walk.finish()
    }
}

/// A decoder that is given one bit at a time, and remembers where it is in the table.
pub(crate) struct Walk<'a, S> {
    table: &'a CodeTable<S>,
    branch: usize,
    bits: u64,
    line: Option<usize>,
}

impl<'a, S> Walk<'a, S> {
    pub(crate) fn new(table: &'a CodeTable<S>) -> Self {
        Self { table, branch: 0, bits: 0, line: None }
    }

    /// How many bits it has taken.
    pub(crate) fn bits(&self) -> u64 {
        self.bits
    }

    /// Gives the index of any entry that `bit` completes.
    #[inline]
    pub(crate) fn step(&mut self, bit: bool) -> Result<Option<usize>> {
        let (branch, completed) = match self.table.branches[self.branch][usize::from(bit)] {
            Link::Branch(next) => (next as usize, None),
            Link::Leaf(index) => (0, Some(index as usize)),
            Link::Gap if self.table.entries.is_empty() => {
                return Err(self.fault("there are bits, but the code table is empty".into()));
            }
            Link::Gap => {
                return Err(self.fault(format!("bit {} leads to no code in the table", self.bits)));
            }
        };
        self.branch = branch;
        self.bits += 1;
        Ok(completed)
    }

    fn take(&mut self, bits: impl Iterator<Item = bool>, emit: &mut impl FnMut(&S)) -> Result<()> {
        for bit in bits {
            if let Some(index) = self.step(bit)? {
                emit(&self.table.entries[index].symbol);
            }
        }
        Ok(())
    }

    pub(crate) fn finish(&self) -> Result<()> {
        if self.branch == 0 {
            Ok(())
        } else {
            Err(self.fault(format!("the {} bits end inside a code", self.bits)))
        }
    }

    fn fault(&self, problem: String) -> Error {
        Error::Invalid { line: self.line, problem }
    }
}
