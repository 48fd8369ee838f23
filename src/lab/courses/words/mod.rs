//! Sonoma State's word-level coding. docs/courses/words.md has the formats.

mod bst;
mod scan;

use std::cmp::Reverse;
use std::io::{self, Write};

use foldhash::{HashMap, HashSet};

use super::code_table::CodeTable;
use crate::format::bits::pack_codes;
use crate::huffman::{Code, Heap, Leaf, Rule, Side, Tree};
use crate::lab::text;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

const CODE_LINE_BITS: usize = 80;

/// A distinct word's number, in order of first appearance.
type WordId = u32;

/// Prose in lower case, ready to be coded.
pub(crate) struct Prose(Vec<u8>);

impl Prose {
    pub(crate) fn new(file: &[u8]) -> Result<Self> {
        Ok(Self(text::decode(file)?.to_ascii_lowercase()))
    }
}

/// The course's measures. Heights count nodes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Measures {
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
    code: Code,
}

/// A word's first eight bytes as a big-endian number, padded with zeros. No letter is zero, so these
/// numbers sort as the bytes do, and no two words of up to eight letters share one.
fn prefix(spelling: &[u8]) -> u64 {
    let bytes = spelling.iter().take(8);
    bytes.clone().fold(0, |prefix, &byte| prefix << 8 | u64::from(byte)) << (64 - 8 * bytes.len())
}

/// Everything needed to write the four files.
pub(crate) struct Encoding<'a> {
    prose: &'a Prose,
    words: Vec<Word<'a>>,
    tokens: Vec<WordId>,
    alphabetical: Vec<WordId>,
    /// The leaves from left to right.
    leaves: Vec<WordId>,
}

impl<'a> Encoding<'a> {
    pub(crate) fn new(prose: &'a Prose) -> Result<Self> {
        let (mut words, mut tokens) = (Vec::new(), Vec::new());
        // Most words are short. Looking those up by number saves fetching a spelling to compare with.
        let mut short: HashMap<u64, WordId> = HashMap::default();
        let mut long: HashMap<&[u8], WordId> = HashMap::default();
        for spelling in scan::words(&prose.0) {
            let unused =
                words.len().try_into().map_err(|_| Error::invalid("it has 2^32 distinct words"))?;
            let id = match spelling.len() {
                ..=8 => *short.entry(prefix(spelling)).or_insert(unused),
                _ => *long.entry(spelling).or_insert(unused),
            };
            if id == unused {
                words.push(Word { spelling, count: 0, code: Code::default() });
            }
            tokens.push(id);
        }
        for &id in &tokens {
            words[id as usize].count += 1;
        }

        let keys =
            words.iter().zip(0..).map(|(word, id)| (prefix(word.spelling), word.spelling, id));
        let mut sorted: Vec<_> = keys.collect();
        sorted.sort_unstable();
        let alphabetical = sorted.into_iter().map(|(_, _, id)| id).collect();
        let mut encoding = Self { prose, words, tokens, alphabetical, leaves: Vec::new() };
        encoding.assign_codes();
        Ok(encoding)
    }

    /// Among nodes of equal weight, the one whose word comes last in the alphabet is taken first. An
    /// inner node's word is the one below it that comes first in the alphabet.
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
            self.words[id as usize].code = code;
            self.leaves.push(id);
        }
    }

    fn word(&self, id: WordId) -> &Word<'a> {
        &self.words[id as usize]
    }

    pub(crate) fn measures(&self) -> Measures {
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

    pub(crate) fn write_tokens(&self, output: &mut impl Write) -> io::Result<()> {
        // Scanning again is faster than fetching each token's spelling from wherever it is.
        scan::words(&self.prose.0).try_for_each(|word| write_line(output, word))
    }

    pub(crate) fn write_frequencies(&self, output: &mut impl Write) -> io::Result<()> {
        let mut ranked: Vec<_> = self.alphabetical.iter().map(|&id| self.word(id)).collect();
        ranked.sort_by_key(|word| Reverse(word.count));
        ranked.into_iter().try_for_each(|word| {
            write!(output, "{:10} ", word.count)?;
            write_line(output, word.spelling)
        })
    }

    pub(crate) fn write_header(&self, output: &mut impl Write) -> io::Result<()> {
        self.leaves.iter().map(|&id| self.word(id)).try_for_each(|word| {
            output.write_all(word.spelling)?;
            writeln!(output, " {}", word.code)
        })
    }

    pub(crate) fn write_code(&self, output: &mut impl Write) -> io::Result<()> {
        let (codes, bits) = pack_codes(self.tokens.iter().map(|&id| &self.word(id).code));
        text::write_digits(output, &codes, bits, CODE_LINE_BITS / 8, b"\n")
    }
}

/// The `.tokens` file for some prose.
pub(crate) fn tokens(prose: &[u8]) -> Vec<u8> {
    scan::words(&prose.to_ascii_lowercase())
        .flat_map(|word| word.iter().chain(b"\n"))
        .copied()
        .collect()
}

fn write_line(output: &mut impl Write, line: &[u8]) -> io::Result<()> {
    output.write_all(line)?;
    output.write_all(b"\n")
}

/// A `.hdr` file.
pub(crate) struct Header(pub(crate) CodeTable<Box<[u8]>>);

impl Header {
    pub(crate) fn parse(file: &[u8]) -> Result<Self> {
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

    pub(crate) fn is_empty(&self) -> bool {
        self.0.entries().is_empty()
    }

    /// The `.tokens` file for a `.code` file.
    pub(crate) fn decode(&self, code_file: &[u8]) -> Result<Vec<u8>> {
        let mut tokens = Vec::new();
        self.0.decode_text(&text::decode(code_file)?, |word| {
            tokens.extend_from_slice(word);
            tokens.push(b'\n');
        })?;
        Ok(tokens)
    }
}
