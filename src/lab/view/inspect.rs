//! The sizes, counts and tree of a compressed or plain file, of any size.

use crate::format::bits::BitOrder;
use crate::format::coding::{self, Tally};
use crate::format::detect_strictly;
use crate::format::parts::{self, HEAD_BYTES, HufEntries, HufParts, Payload, ZapParts};
use crate::huffman::{Code, Counts, Node, Symbol, Ties, Tree, coded_bits, occurring};
use crate::lab::check::{decode, is_damage};
use crate::lab::stored::Stored;
use crate::stream::Input;
use crate::value::{Error, Format, Result, Settings};

/// What `zaplab inspect` shows of a file. For a plain file, the sizes and the tree are those that the
/// zap format would give it.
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
    /// Where the codes lie, in a file that is one stream of them.
    pub payload: Option<Payload>,
    /// The rule that a huf file's tree was built by.
    pub ties: Option<Ties>,
    /// What is wrong with the file. The rest is then what was intact.
    pub damage: Option<Error>,
}

/// A line of the table.
pub(crate) struct Row {
    pub symbol: Symbol,
    pub count: u64,
    pub code: Code,
}

impl Inspection {
    /// Detects whether `input` is compressed. With no `ties`, a huf file's rule is found. A wrong
    /// file is an error only if nothing in it is intact.
    pub(crate) fn new(input: &mut Input, ties: Option<Ties>) -> Result<Self> {
        let settings = &Settings { ties: ties.unwrap_or_default(), ..Settings::default() };
        match detect_strictly(&input.head(HEAD_BYTES)?) {
            None => Self::of_plain(input, settings),
            Some(format @ (Format::Blocks | Format::Fast)) => {
                Self::of_blocks(input, format, settings)
            }
            Some(format) => Stored::with_input(input, |file| match format {
                Format::Huf => Self::of_huf(file, ties),
                edition => Self::of_zap(file, edition),
            }),
        }
    }

    pub(crate) fn of_plain(input: &mut Input, settings: &Settings) -> Result<Self> {
        Ok(Self::of_counts(coding::count_input(input, settings)?, settings.ties))
    }

    pub(crate) fn of_counts(counts: Counts, ties: Ties) -> Self {
        let tree = Tree::from_counts(&counts, ties);
        let bits = tree.as_ref().map_or(0, |tree| coded_bits(&counts, &tree.codebook()));
        let header = parts::zap_header(tree.as_ref(), 0, Format::Zap);
        Self::with_tree(None, header.len() as u64, bits, counts, tree.as_ref().map(of_symbols))
    }

    pub(crate) fn is_compressed(file: &[u8]) -> bool {
        detect_strictly(&file[..file.len().min(HEAD_BYTES)]).is_some()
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
            payload: None,
            ties: None,
            damage: None,
        }
    }

    fn of_zap(file: &Stored, edition: Format) -> Result<Self> {
        let (counts, damage) = count_decoded(file, Ties::Stable)?;
        // A file may be cut short inside its count of bits. Padding it lets its tree be read anyway.
        let head = [&file.head(HEAD_BYTES)?[..], &[0; 4]].concat();
        let ZapParts { tree, payload } = match ZapParts::read(&head, edition) {
            Ok(parts) => parts,
            Err(error) => return Err(damage.unwrap_or(error)),
        };
        let has_whole_tree = tree.is_some() && payload.offset <= file.length + 4;
        let damage = match damage {
            Some(damage) if !has_whole_tree => return Err(damage),
            damage => damage,
        };
        let counts = match &tree {
            Some(tree) if damage.is_some() => count_whole_codes(file, payload, tree)?,
            _ => counts,
        };
        let tree = tree.as_ref().map(of_symbols);
        let intact = Self::with_tree(Some(edition), payload.offset, payload.bits, counts, tree);
        Ok(Self { payload: Some(payload), damage, ..intact })
    }

    /// The counts are the header's, which are the text's unless there is damage.
    fn of_huf(file: &Stored, asked: Option<Ties>) -> Result<Self> {
        let mut ties = asked.unwrap_or_default();
        let (_, mut damage) = count_decoded(file, ties)?;
        if let (None, Some(Error::WrongTies { fitting, .. })) = (asked, &damage) {
            ties = fitting[0];
            damage = None;
        }
        let head = file.head(HEAD_BYTES)?;
        let written = HufEntries::read(&head)?;
        let (counts, offset) = (written.byte_counts(), written.header_bytes);
        let payload = match HufParts::read(&head) {
            Ok(parts) => parts.payload,
            // Without the end marker the header gives no length, so the rest of the file is shown.
            Err(_) => {
                Payload { offset, bits: 8 * (file.length - offset), order: BitOrder::LowFirst }
            }
        };
        let tree = Tree::with_ties(written.entries, ties);
        let intact = Self::with_tree(Some(Format::Huf), offset, payload.bits, counts, tree);
        Ok(Self { payload: Some(payload), ties: Some(ties), damage, ..intact })
    }

    fn of_blocks(input: &mut Input, format: Format, settings: &Settings) -> Result<Self> {
        let mut tally = Tally::new();
        let (mut blocks, mut bits, mut payload_bytes) = (0, 0, 0);
        let mut own_tree = None;
        let ending = parts::for_each_block(input, |block| {
            tally.add(block.text);
            blocks += 1;
            bits += block.bits;
            payload_bytes += block.bits.div_ceil(8);
            own_tree = if blocks == 1 { block.tree() } else { None };
        });
        let damage = match ending {
            Err(error) if blocks == 0 || !is_damage(&error) => return Err(error),
            ending => ending.err(),
        };
        let header_bytes = input.known_len().map_or(0, |length| length - payload_bytes);
        let counts = tally.finish();
        let is_own_tree = own_tree.is_some();
        let tree =
            own_tree.or_else(|| Tree::from_counts(&counts, settings.ties)).as_ref().map(of_symbols);
        let whole = Self::with_tree(Some(format), header_bytes, bits, counts, tree);
        Ok(Self { payload_bytes, is_own_tree, blocks: Some(blocks), damage, ..whole })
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
        if self.text_bytes() == 0 { None } else { Some(amount / self.text_bytes() as f64) }
    }

    pub(crate) fn count_of(&self, symbol: Symbol) -> u64 {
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
pub(crate) fn leaf_codes(tree: &Tree<Symbol>) -> Vec<(Symbol, Code)> {
    match tree.lone_leaf() {
        Some(Symbol::End) => vec![(Symbol::End, Code::default())],
        _ => tree.codes().map(|(&symbol, code)| (symbol, code)).collect(),
    }
}

pub(crate) fn of_symbols(tree: &Tree<u8>) -> Tree<Symbol> {
    tree.map(|&byte| Symbol::Byte(byte))
}

/// The counts of what the decoder gave, and what it found wrong.
fn count_decoded(file: &Stored, ties: Ties) -> Result<(Counts, Option<Error>)> {
    let mut tally = Tally::new();
    let ending = decode(file, ties, &mut |text| {
        tally.add(text);
        Ok(())
    });
    match ending {
        Err(error) if !is_damage(&error) => Err(error),
        ending => Ok((tally.finish(), ending.err())),
    }
}

/// The counts of the codes that are complete, in a file that the decoder refuses.
fn count_whole_codes(file: &Stored, payload: Payload, tree: &Tree<u8>) -> Result<Counts> {
    let (mut counts, mut at) = ([0; 256], tree.root());
    file.replay_bits(payload, |bits| {
        for &bit in bits {
            if let Node::Inner(children) = tree.nodes()[at] {
                at = children[usize::from(bit)];
            }
            if let Node::Leaf(byte) = tree.nodes()[at] {
                counts[usize::from(byte)] += 1;
                at = tree.root();
            }
        }
        Ok(())
    })?;
    Ok(counts)
}
