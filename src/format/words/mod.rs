//! Sonoma State's word-level coding. docs/courses/words.md has the formats.

mod bst;
mod scan;

use std::cmp::Reverse;
use std::io::{self, Write};
use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::code_table::CodeTable;
use super::text;
use crate::escape::quoted;
use crate::huffman::{Heap, Leaf, Rule, Side, Tree};
use crate::{Error, Result};

const CODE_LINE_BITS: usize = 80;

/// A distinct word's number, in order of first appearance.
type WordId = u32;

/// Prose in lower case, ready to be coded.
pub struct Prose(Vec<u8>);

impl Prose {
    pub fn new(file: &[u8]) -> Result<Self> {
        Ok(Self(text::decode(file)?.to_ascii_lowercase()))
    }
}

/// The course's measures. Heights count nodes.
#[derive(Debug, PartialEq, Eq)]
pub struct Measures {
    pub bst_height: usize,
    pub unique_words: usize,
    pub tokens: usize,
    pub min_frequency: u64,
    pub max_frequency: u64,
    pub huffman_height: usize,
    /// Apostrophes are not counted.
    pub letters: u64,
    pub bits: u64,
}

struct Word<'a> {
    spelling: &'a [u8],
    count: u64,
    /// Its code, in `Encoding::digits`.
    code: Range<usize>,
}

/// Everything needed to write the four files.
pub struct Encoding<'a> {
    words: Vec<Word<'a>>,
    tokens: Vec<WordId>,
    alphabetical: Vec<WordId>,
    /// The leaves from left to right.
    leaves: Vec<WordId>,
    digits: Vec<u8>,
}

impl<'a> Encoding<'a> {
    pub fn new(prose: &'a Prose) -> Result<Self> {
        let (mut words, mut tokens) = (Vec::new(), Vec::new());
        let mut ids: HashMap<&[u8], WordId> = HashMap::default();
        for spelling in scan::words(&prose.0) {
            let unused =
                words.len().try_into().map_err(|_| Error::invalid("it has 2^32 distinct words"))?;
            let id = *ids.entry(spelling).or_insert_with(|| {
                words.push(Word { spelling, count: 0, code: 0..0 });
                unused
            });
            words[id as usize].count += 1;
            tokens.push(id);
        }
        let mut sorted: Vec<_> = ids.into_iter().collect();
        sorted.sort_unstable();
        let alphabetical = sorted.into_iter().map(|(_, id)| id).collect();
        let mut encoding =
            Self { words, tokens, alphabetical, leaves: Vec::new(), digits: Vec::new() };
        encoding.assign_codes();
        Ok(encoding)
    }

    /// Among equal weights the greatest word goes first, and a parent stands for its least.
    fn assign_codes(&mut self) {
        let leaves = self.alphabetical.iter().enumerate().map(|(rank, &id)| Leaf {
            symbol: id,
            weight: self.word(id).count,
            key: Reverse(rank),
        });
        let rule = Rule {
            heap: Heap::TotalOrder,
            first: Side::Left,
            parent_key: |left, right, _| Ord::max(left, right),
        };
        let Some(tree) = Tree::build(leaves, rule) else { return };
        for (&id, code) in tree.codes() {
            let start = self.digits.len();
            self.digits.extend(code.bits().map(text::digit));
            self.words[id as usize].code = start..self.digits.len();
            self.leaves.push(id);
        }
    }

    fn word(&self, id: WordId) -> &Word<'a> {
        &self.words[id as usize]
    }

    fn code(&self, id: WordId) -> &[u8] {
        &self.digits[self.word(id).code.clone()]
    }

    pub fn measures(&self) -> Measures {
        let counts = self.words.iter().map(|word| word.count);
        let total = |size: fn(&Word) -> usize| {
            self.words.iter().map(|word| word.count * size(word) as u64).sum()
        };
        let longest_code = self.words.iter().map(|word| word.code.len()).max().unwrap_or(0);
        Measures {
            bst_height: bst::height(&self.alphabetical),
            unique_words: self.words.len(),
            tokens: self.tokens.len(),
            min_frequency: counts.clone().min().unwrap_or(0),
            max_frequency: counts.max().unwrap_or(0),
            // A lone leaf is the root, although its code has a bit.
            huffman_height: longest_code + usize::from(self.words.len() > 1),
            letters: total(|word| word.spelling.iter().filter(|&&byte| byte != b'\'').count()),
            bits: total(|word| word.code.len()),
        }
    }

    pub fn write_tokens(&self, output: &mut impl Write) -> io::Result<()> {
        self.tokens.iter().try_for_each(|&id| write_line(output, &[self.word(id).spelling]))
    }

    pub fn write_frequencies(&self, output: &mut impl Write) -> io::Result<()> {
        let mut ranked: Vec<_> = self.alphabetical.iter().map(|&id| self.word(id)).collect();
        ranked.sort_by_key(|word| Reverse(word.count));
        ranked.into_iter().try_for_each(|word| {
            write!(output, "{:10} ", word.count)?;
            write_line(output, &[word.spelling])
        })
    }

    pub fn write_header(&self, output: &mut impl Write) -> io::Result<()> {
        self.leaves
            .iter()
            .try_for_each(|&id| write_line(output, &[self.word(id).spelling, b" ", self.code(id)]))
    }

    pub fn write_code(&self, output: &mut impl Write) -> io::Result<()> {
        let mut pending = Vec::new();
        for batch in self.tokens.chunks(4096) {
            batch.iter().for_each(|&id| pending.extend_from_slice(self.code(id)));
            let whole = pending.len() - pending.len() % CODE_LINE_BITS;
            pending[..whole]
                .chunks(CODE_LINE_BITS)
                .try_for_each(|line| write_line(output, &[line]))?;
            pending.drain(..whole);
        }
        if pending.is_empty() { Ok(()) } else { write_line(output, &[&pending]) }
    }
}

fn write_line(output: &mut impl Write, parts: &[&[u8]]) -> io::Result<()> {
    parts.iter().try_for_each(|part| output.write_all(part))?;
    output.write_all(b"\n")
}

/// A `.hdr` file.
pub struct Header(CodeTable<Box<[u8]>>);

impl Header {
    pub fn parse(file: &[u8]) -> Result<Self> {
        let file = text::decode(file)?;
        let (mut table, mut seen) = (CodeTable::default(), HashSet::default());
        for (number, line) in text::lines(&file) {
            let is_word =
                |word: &[u8]| word.iter().all(|&byte| byte.is_ascii_alphabetic() || byte == b'\'');
            let mut fields = line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty());
            match (fields.next(), fields.next(), fields.next()) {
                (Some(word), Some(code), None)
                    if is_word(word) && code.iter().copied().all(text::is_bit) =>
                {
                    if !seen.insert(word) {
                        return Err(Error::on_line(
                            number,
                            format!("the word {} is repeated", quoted(word)),
                        ));
                    }
                    table.insert(number, word.into(), code)?;
                }
                _ => {
                    let problem =
                        format!("expected a word and its code but found {}", quoted(line));
                    return Err(Error::on_line(number, problem));
                }
            }
        }
        Ok(Self(table))
    }

    /// The `.tokens` file for a `.code` file.
    pub fn decode(&self, code_file: &[u8]) -> Result<Vec<u8>> {
        let mut tokens = Vec::new();
        self.0.decode_text(&text::decode(code_file)?, |word| {
            tokens.extend_from_slice(word);
            tokens.push(b'\n');
        })?;
        Ok(tokens)
    }
}
