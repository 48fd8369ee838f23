//! Everything that the page shows about one text or file.

use std::collections::BTreeSet;

use super::facts::{Codes, Damage, Facts, fields};
use super::tree::TreeFacts;
use super::{Choices, MOST_BYTES, counts, pasted_tree, refuse_large, to_json, too_large};
use crate::format::bits::{self, BitOrder};
use crate::format::coding::count;
use crate::format::parts::Payload;
use crate::huffman::{Node, Symbol, Ties, Tree, occurring};
use crate::lab::check::decode;
use crate::lab::courses::serial::Bits;
use crate::lab::stored::Stored;
use crate::lab::view::draw::Picture;
use crate::lab::view::inspect::{Inspection, of_symbols};
use crate::options::Options;
use crate::stream::Input;
use crate::value::{Error, Format, Result, success_line};

/// Typed counts are shown with a text that has them, if they add up to no more than this.
const MOST_COUNTED_BYTES: u64 = 1 << 20;

/// A text, its compressed file, and how the one becomes the other.
#[derive(Default)]
pub struct Lesson {
    /// All of the text that is intact.
    pub text: Vec<u8>,
    /// The compressed file.
    pub file: Vec<u8>,
    /// The id of the leaf for each byte of the text. It may be empty if no byte has two leaves.
    pub leaves: Vec<u16>,
    /// The lesson's `Facts`, as JSON.
    pub facts: String,
    /// The tree as `zaplab tree` draws it.
    pub svg: String,
}

/// What a lesson was made from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Text,
    /// Counts that add up to more than `MOST_COUNTED_BYTES`.
    LargeCounts,
    CompressedFile,
}

impl Lesson {
    /// For a text, which is compressed.
    pub fn of_text(text: Vec<u8>, choices: Choices) -> Result<Self> {
        if text.len() > MOST_BYTES {
            return Err(too_large());
        }
        let file = Options::new().format(choices.format()).ties(choices.ties()).compress(&text)?;
        let mut inspection = Inspection::of_counts(count(&text), choices.ties());
        let offset = file.len() as u64 - inspection.payload_bytes;
        inspection.payload =
            Some(Payload { offset, bits: inspection.bits, order: BitOrder::HighFirst });
        inspection.format = Some(choices.format());
        inspection.ties = Some(choices.ties());
        Ok(Self { text, file, ..Self::default() }.with_facts(&inspection, Origin::Text))
    }

    /// For typed counts.
    pub fn of_counts(typed: &str, choices: Choices) -> Result<Self> {
        let counts = counts::parse(typed.as_bytes())?;
        if counts.iter().sum::<u64>() <= MOST_COUNTED_BYTES {
            let runs = occurring(&counts)
                .flat_map(|(byte, count)| std::iter::repeat_n(byte, count as usize));
            return Self::of_text(runs.collect(), choices);
        }
        let mut inspection = Inspection::of_counts(counts, choices.ties());
        inspection.ties = Some(choices.ties());
        Ok(Self::default().with_facts(&inspection, Origin::LargeCounts))
    }

    /// For a serialized tree and bits, both typed. The bits need not fit the tree.
    pub fn of_serial(serial: &str, digits: &str, choices: Choices) -> Result<Self> {
        let tree = pasted_tree::parse(serial.as_bytes())?;
        let bits = Bits::parse(digits.as_bytes())
            .map_err(|error| Error::invalid(format!("in the bits, {error}")))?;
        Self::of_compressed(bits.zap_file(Some(&tree), choices.format())?, choices)
    }

    /// For a file, which is taken as a text unless it is compressed.
    pub fn of_file(file: Vec<u8>, choices: Choices) -> Result<Self> {
        if Inspection::is_compressed(&file) {
            Self::of_compressed(file, choices)
        } else {
            Self::of_text(file, choices)
        }
    }

    /// For a file that should be compressed, however damaged it is.
    pub fn of_compressed(file: Vec<u8>, choices: Choices) -> Result<Self> {
        refuse_large(&file)?;
        let unreadable = |damage| Inspection {
            damage: Some(damage),
            ..Inspection::of_counts([0; 256], choices.ties())
        };
        let mut inspection = match Inspection::new(&mut Input::from_slice(&file), None) {
            Ok(inspection) if inspection.format.is_some() => inspection,
            Ok(_) => unreadable(Error::NotZap { looks_like: None }),
            Err(error) => unreadable(error),
        };
        let mut lesson = Self { file, ..Self::default() };
        match (&inspection.tree, inspection.payload) {
            // The real decoder says neither which leaf it reached, nor what comes before damage.
            (Some(tree), Some(payload))
                if repeats_a_symbol(tree) || inspection.damage.is_some() =>
            {
                lesson.decode_bit_by_bit(tree, payload)?;
            }
            _ => lesson.decode(inspection.ties.unwrap_or_default()),
        }
        if matches!(inspection.format, Some(Format::Zap | Format::Zap2022)) {
            adopt_tie_rule(&mut inspection, choices.ties());
        }
        Ok(lesson.with_facts(&inspection, Origin::CompressedFile))
    }

    fn decode(&mut self, ties: Ties) {
        // The inspection has already noted any error, and the text up to it is kept.
        let _ = decode(&Stored::of(&self.file), ties, &mut |piece| {
            self.text.extend_from_slice(piece);
            Ok(())
        });
    }

    /// Decodes every whole code of `payload` that the file has, and notes the leaf of each.
    fn decode_bit_by_bit(&mut self, tree: &Tree<Symbol>, payload: Payload) -> Result<()> {
        let stored = self.file.get(payload.offset as usize..).unwrap_or_default();
        let stored_bits: &mut dyn Iterator<Item = bool> = match payload.order {
            BitOrder::HighFirst => &mut bits::high_first(stored),
            BitOrder::LowFirst => &mut bits::low_first(stored),
        };
        let bit_count = payload.bits.try_into().unwrap_or(usize::MAX);
        for id in tree.leaves_reached(stored_bits.take(bit_count)) {
            let Node::Leaf(Symbol::Byte(byte)) = tree.nodes()[id] else { break };
            if self.text.len() == MOST_BYTES {
                return Err(too_large());
            }
            self.text.push(byte);
            self.leaves.push(id as u16);
        }
        Ok(())
    }

    fn with_facts(self, inspection: &Inspection, origin: Origin) -> Self {
        let why_no_text = format!(
            "These counts add up to more than {MOST_COUNTED_BYTES}, which is the most that the \
             page spells out as a text, bits and a file."
        );
        let facts = Facts {
            format: inspection.format.map(|format| format.to_string()),
            tree: self.tree_facts(inspection),
            bits: inspection.bits,
            codes: inspection.payload.map(|payload| Codes {
                offset: payload.offset,
                is_low_first: payload.order == BitOrder::LowFirst,
            }),
            fields: fields(inspection, self.file.len() as u64),
            success: (origin != Origin::CompressedFile).then(|| success_line(inspection.bits)),
            damage: inspection.damage.as_ref().map(Damage::of),
            why_no_text: (origin == Origin::LargeCounts).then_some(why_no_text),
        };
        Self { facts: to_json(&facts), svg: Picture::of(inspection).svg(), ..self }
    }

    fn tree_facts(&self, inspection: &Inspection) -> TreeFacts {
        let Some(tree) = &inspection.tree else { return TreeFacts::default() };
        let weights = if repeats_a_symbol(tree) && !self.leaves.is_empty() {
            self.weights_by_use(tree)
        } else {
            tree.weights(|&symbol| inspection.count_of(symbol))
        };
        let counts = symbols(tree).into_iter().map(|symbol| inspection.count_of(symbol));
        TreeFacts::new(tree, &weights, counts, inspection.ties)
    }

    /// Each node's weight, where a leaf weighs as much as the text uses that very leaf.
    fn weights_by_use(&self, tree: &Tree<Symbol>) -> Vec<u64> {
        let mut weights = vec![0; tree.nodes().len()];
        for &leaf in &self.leaves {
            weights[usize::from(leaf)] += 1;
        }
        for (id, node) in tree.nodes().iter().enumerate() {
            if let Node::Inner([left, right]) = *node {
                weights[id] = weights[left] + weights[right];
            }
        }
        weights
    }
}

fn symbols(tree: &Tree<Symbol>) -> BTreeSet<Symbol> {
    tree.paths().map(|(&symbol, _)| symbol).collect()
}

fn repeats_a_symbol(tree: &Tree<Symbol>) -> bool {
    symbols(tree).len() < tree.paths().count()
}

/// A file does not say in what order its tree was joined. If a tie rule builds the same tree, this
/// replaces the file's tree with the built one, whose ids are in that order.
fn adopt_tie_rule(inspection: &mut Inspection, preferred: Ties) {
    let (Some(own), None) = (&inspection.tree, &inspection.damage) else { return };
    for ties in [preferred].into_iter().chain(Ties::ALL) {
        let Some(built) = Tree::from_counts(&inspection.counts, ties) else { return };
        let built = of_symbols(&built);
        if built.paths().eq(own.paths()) {
            inspection.tree = Some(built);
            inspection.ties = Some(ties);
            return;
        }
    }
}
