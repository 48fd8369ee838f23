//! The sizes, counts and tree of a compressed or plain file, of any size.

use std::io::{self, Write};

use crate::format::classic::Header;
use crate::format::huf::{Frequencies, MAX_HEADER_BYTES};
use crate::format::{self, SNIFF_BYTES, blocks, payload};
use crate::huffman::{Code, Counts, Outline, Symbol, Tree, coded_bits, occurring};
use crate::kernel::Counter;
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings};

/// For a plain file, the sizes and the tree are those that the zap format would give it.
pub(crate) struct Inspection {
    /// `None` for a plain file.
    pub format: Option<Format>,
    /// Everything but the codes and their padding.
    pub header_bytes: u64,
    pub payload_bytes: u64,
    pub bits: u64,
    pub counts: Counts,
    /// `None` for an empty text with no tree.
    pub tree: Option<Tree<Symbol>>,
    /// False for a blocks file that is not one coded block: the tree is then for its whole text.
    pub is_own_tree: bool,
    pub blocks: Option<u64>,
}

/// A line of the table.
pub(crate) struct Row {
    pub symbol: Symbol,
    pub count: u64,
    pub code: Code,
}

impl Inspection {
    /// Detects whether `input` is compressed. One that is but does not decode is an error.
    pub(crate) fn new(input: &mut Input, settings: &Settings) -> Result<Self> {
        let head = input.head(MAX_HEADER_BYTES)?;
        match compressed_format(&head) {
            None => Self::of_plain(input, settings),
            Some(format @ (Format::Blocks | Format::Fast)) => {
                Self::of_blocks(input, format, settings)
            }
            Some(format) => Self::of_one_stream(input, &head, format, settings),
        }
    }

    pub(crate) fn of_plain(input: &mut Input, settings: &Settings) -> Result<Self> {
        let counts = payload::count(input, settings)?;
        let tree = Tree::from_counts(&counts, settings.ties);
        let bits = tree.as_ref().map_or(0, |tree| coded_bits(&counts, &tree.codebook()));
        let mut header = format::classic::STAMP.to_vec();
        Header { outline: tree.as_ref().map(Outline::of), bits: 0 }.write(&mut header);
        Ok(Self::with_tree(None, header.len() as u64, bits, counts, tree.as_ref().map(of_symbols)))
    }

    fn with_tree(
        format: Option<Format>,
        header_bytes: u64,
        bits: u64,
        counts: Counts,
        tree: Option<Tree<Symbol>>,
    ) -> Self {
        Self {
            format,
            header_bytes,
            payload_bytes: bits.div_ceil(8),
            bits,
            counts,
            tree,
            is_own_tree: true,
            blocks: None,
        }
    }

    fn of_one_stream(
        input: &mut Input,
        head: &[u8],
        format: Format,
        settings: &Settings,
    ) -> Result<Self> {
        let mut counter = CountingWriter(Counter::new(settings.cpu));
        let bits = format::Direction::Decompress
            .code(input, &mut Sink::stream(&mut counter), settings)?
            .bits;
        let (tree, header_bytes) = if format == Format::Huf {
            let (frequencies, length) = Frequencies::parse(head)?;
            (Some(frequencies.tree(settings.ties)), length as u64)
        } else {
            let (header, payload) = Header::parse(head, format)?;
            (header.tree().as_ref().map(of_symbols), payload.offset)
        };
        Ok(Self::with_tree(Some(format), header_bytes, bits, counter.0.take(), tree))
    }

    fn of_blocks(input: &mut Input, format: Format, settings: &Settings) -> Result<Self> {
        let mut counter = Counter::new(settings.cpu);
        let (mut blocks, mut bits, mut payload_bytes, mut own_tree) = (0, 0, 0, None);
        blocks::for_each_block(input, settings, |decoded| {
            counter.add(&decoded.data);
            blocks += 1;
            bits += decoded.bits;
            payload_bytes += decoded.bits.div_ceil(8);
            own_tree = if blocks == 1 { decoded.block.tree() } else { None };
            Ok(())
        })?;
        let header_bytes = input.known_len().ok_or(Error::InputChanged)? - payload_bytes;
        let (counts, is_own_tree) = (counter.take(), own_tree.is_some());
        let tree =
            own_tree.or_else(|| Tree::from_counts(&counts, settings.ties)).as_ref().map(of_symbols);
        Ok(Self {
            format: Some(format),
            header_bytes,
            payload_bytes,
            bits,
            counts,
            tree,
            is_own_tree,
            blocks: Some(blocks),
        })
    }

    pub(crate) fn text_bytes(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub(crate) fn compressed_bytes(&self) -> u64 {
        self.header_bytes + self.payload_bytes
    }

    /// The compressed size over the text's. Like the next two, it is `None` for an empty text.
    pub(crate) fn ratio(&self) -> Option<f64> {
        self.per_byte(self.compressed_bytes() as f64)
    }

    pub(crate) fn bits_per_symbol(&self) -> Option<f64> {
        self.per_byte(self.bits as f64)
    }

    /// Shannon's bound in bits per symbol, taking the bytes as independent.
    pub(crate) fn entropy(&self) -> Option<f64> {
        let total = self.text_bytes() as f64;
        self.per_byte(
            occurring(&self.counts)
                .map(|(_, count)| count as f64 * (total / count as f64).log2())
                .sum(),
        )
    }

    fn per_byte(&self, amount: f64) -> Option<f64> {
        (self.text_bytes() > 0).then(|| amount / self.text_bytes() as f64)
    }

    pub(super) fn count_of(&self, symbol: Symbol) -> u64 {
        match symbol {
            Symbol::Byte(byte) => self.counts[usize::from(byte)],
            Symbol::End => 1,
        }
    }

    /// The leaves, most frequent first.
    pub(crate) fn rows(&self) -> Vec<Row> {
        let leaves = self.tree.iter().flat_map(leaf_codes);
        let mut rows: Vec<_> = leaves
            .map(|(symbol, code)| Row { symbol, count: self.count_of(symbol), code })
            .collect();
        rows.sort_by_key(|row| (std::cmp::Reverse(row.count), row.symbol));
        rows
    }
}

/// A lone byte is coded as `0`, but a lone end marker takes no bits.
pub(super) fn leaf_codes(tree: &Tree<Symbol>) -> Vec<(Symbol, Code)> {
    match tree.lone_leaf() {
        Some(Symbol::End) => vec![(Symbol::End, Code::default())],
        _ => tree.codes().map(|(&symbol, code)| (symbol, code)).collect(),
    }
}

pub(super) fn of_symbols(tree: &Tree<u8>) -> Tree<Symbol> {
    tree.map(|&byte| Symbol::Byte(byte))
}

/// Text can start as two of the formats do, so those must show more.
fn compressed_format(head: &[u8]) -> Option<Format> {
    format::detect(head).ok().filter(|format| match format {
        Format::Zap => head.iter().take(SNIFF_BYTES).any(|&byte| byte == 0),
        Format::Huf => {
            format::huf::parse_entries(head).is_ok_and(|(entries, _)| !entries.is_empty())
        }
        _ => head.len() >= blocks::MAGIC.len(),
    })
}

struct CountingWriter(Counter);

impl Write for CountingWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
