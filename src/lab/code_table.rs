//! A prefix code given as a list. Unlike a Huffman tree it may have gaps, and any depth.

use super::text;
use crate::value::{Error, Result};

#[derive(Clone, Copy)]
enum Link {
    Gap,
    Branch(usize),
    /// An index into `symbols`.
    Leaf(usize),
}

pub(crate) struct CodeTable<S> {
    /// The root is first.
    branches: Vec<[Link; 2]>,
    /// Each with the line that defined it.
    symbols: Vec<(S, usize)>,
}

impl<S> Default for CodeTable<S> {
    fn default() -> Self {
        Self { branches: vec![[Link::Gap; 2]], symbols: Vec::new() }
    }
}

impl<S> CodeTable<S> {
    /// Adds the symbol from `line`, whose code is given as `0` and `1` digits.
    pub(crate) fn insert(&mut self, line: usize, symbol: S, digits: &[u8]) -> Result<()> {
        if digits.is_empty() {
            return Err(Error::on_line(line, "the code is empty"));
        }
        let mut branch = 0;
        for (at, bit) in text::bits(digits).enumerate() {
            let (side, is_last) = (usize::from(bit), at + 1 == digits.len());
            match self.branches[branch][side] {
                Link::Gap if is_last => {
                    self.branches[branch][side] = Link::Leaf(self.symbols.len())
                }
                Link::Gap => {
                    self.branches[branch][side] = Link::Branch(self.branches.len());
                    branch = self.branches.len();
                    self.branches.push([Link::Gap; 2]);
                }
                Link::Branch(next) if !is_last => branch = next,
                Link::Branch(_) => {
                    return Err(Error::on_line(line, "the code is the start of an earlier one"));
                }
                Link::Leaf(other) => {
                    let relation = if is_last { "is the same as" } else { "starts with" };
                    let other = self.symbols[other].1;
                    return Err(Error::on_line(
                        line,
                        format!("the code {relation} the one on line {other}"),
                    ));
                }
            }
        }
        self.symbols.push((symbol, line));
        Ok(())
    }

    /// Decodes a bit string saved as text.
    pub(super) fn decode_text(&self, text: &[u8], mut emit: impl FnMut(&S)) -> Result<()> {
        let mut walk = Walk { table: self, branch: 0, bits: 0, line: None };
        for line in text::bit_lines(text) {
            let (number, digits) = line?;
            walk.line = Some(number);
            walk.take(text::bits(digits), &mut emit)?;
        }
        walk.finish()
    }

    pub(super) fn decode_bits(
        &self,
        bits: impl Iterator<Item = bool>,
        mut emit: impl FnMut(&S),
    ) -> Result<()> {
        let mut walk = Walk { table: self, branch: 0, bits: 0, line: None };
        walk.take(bits, &mut emit)?;
        walk.finish()
    }
}

struct Walk<'a, S> {
    table: &'a CodeTable<S>,
    branch: usize,
    bits: u64,
    line: Option<usize>,
}

impl<S> Walk<'_, S> {
    fn take(&mut self, bits: impl Iterator<Item = bool>, emit: &mut impl FnMut(&S)) -> Result<()> {
        for bit in bits {
            self.branch = match self.table.branches[self.branch][usize::from(bit)] {
                Link::Branch(next) => next,
                Link::Leaf(index) => {
                    emit(&self.table.symbols[index].0);
                    0
                }
                Link::Gap if self.table.symbols.is_empty() => {
                    return Err(self.fault("there are bits, but the code table is empty".into()));
                }
                Link::Gap => {
                    return Err(
                        self.fault(format!("bit {} leads to no code in the table", self.bits))
                    );
                }
            };
            self.bits += 1;
        }
        Ok(())
    }

    fn finish(self) -> Result<()> {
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
