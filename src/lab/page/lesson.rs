//! Everything that the page shows about one text or file.

use serde_json::{Value, json};

use super::{Choices, MOST_BYTES, counts, refuse_large, too_large, tree};
use crate::format::bits::{self, BitOrder};
use crate::format::coding::count;
use crate::format::parts::{Payload, zap_stamp};
use crate::huffman::{Node, Symbol, Ties, Tree, occurring};
use crate::lab::check::decode;
use crate::lab::courses::serial::{Bits, parse_tree};
use crate::lab::stored::Stored;
use crate::lab::view::draw::Picture;
use crate::lab::view::inspect::{Inspection, of_symbols};
use crate::options::Options;
use crate::stream::Input;
use crate::value::{Error, Format, Result, success_line};

/// Counts are shown with a text that has them, if it would be no longer than this.
const MOST_SPELLED_BYTES: u64 = 1 << 20;

/// A text, its compressed file, and how the one becomes the other.
#[derive(Default)]
pub struct Lesson {
    /// All of the text that is intact.
    pub text: Vec<u8>,
    /// The compressed file.
    pub file: Vec<u8>,
    /// The id of the leaf for each byte of the text. It is empty if each byte has only one leaf.
    pub leaves: Vec<u16>,
    /// The tree, the sizes, the file's fields and any damage.
    pub json: String,
    /// The tree as `zaplab tree` draws it.
    pub svg: String,
}

impl Lesson {
    /// For a text, which is compressed.
    pub fn of_text(text: Vec<u8>, choices: Choices) -> Result<Self> {
        if text.len() > MOST_BYTES {
            return Err(too_large());
        }
        let file = Options::new().format(choices.edition).ties(choices.ties).compress(&text)?;
        let mut inspection = Inspection::of_counts(count(&text), choices.ties);
        let offset = file.len() as u64 - inspection.payload_bytes;
        inspection.payload =
            Some(Payload { offset, bits: inspection.bits, order: BitOrder::HighFirst });
        (inspection.format, inspection.ties) = (Some(choices.edition), Some(choices.ties));
        Ok(Self { text, file, ..Self::default() }.describing(&inspection, false))
    }

    /// For typed counts.
    pub fn of_counts(typed: &str, choices: Choices) -> Result<Self> {
        let counts = counts::parse(typed.as_bytes())?;
        if counts.iter().sum::<u64>() <= MOST_SPELLED_BYTES {
            let runs = occurring(&counts)
                .flat_map(|(byte, count)| std::iter::repeat_n(byte, count as usize));
            return Self::of_text(runs.collect(), choices);
        }
        let inspection =
            Inspection { ties: Some(choices.ties), ..Inspection::of_counts(counts, choices.ties) };
        Ok(Self::default().describing(&inspection, false))
    }

    /// For a serialized tree and bits, both typed. The bits need not fit the tree.
    pub fn of_serial(serial: &str, digits: &str, choices: Choices) -> Result<Self> {
        // A pasted tree often brings a line end, but its last leaf may also be one.
        let tree = parse_tree(serial.as_bytes())
            .or_else(|error| parse_tree(serial.trim().as_bytes()).or(Err(error)))?;
        let bits = Bits::parse(digits.as_bytes())
            .map_err(|error| Error::invalid(format!("in the bits, {error}")))?;
        Self::of_compressed(bits.zap_file(Some(&tree), choices.edition)?, choices)
    }

    /// For a file, which is taken as a text unless it is compressed.
    pub fn of_file(file: Vec<u8>, choices: Choices) -> Result<Self> {
        match Inspection::is_compressed(&file) {
            true => Self::of_compressed(file, choices),
            false => Self::of_text(file, choices),
        }
    }

    /// For a file that should be compressed, however damaged it is.
    pub fn of_compressed(file: Vec<u8>, choices: Choices) -> Result<Self> {
        refuse_large(&file)?;
        let mut inspection = match Inspection::new(&mut Input::from_slice(&file), None) {
            Ok(inspection) if inspection.format.is_some() => inspection,
            unreadable => {
                let damage = unreadable.err().or(Some(Error::NotZap { looks_like: None }));
                Inspection { damage, ..Inspection::of_counts([0; 256], choices.ties) }
            }
        };
        let mut lesson = Self::default();
        let has_twins = inspection.rows().len() > occurring_leaves(&inspection);
        match (&inspection.tree, inspection.payload) {
            (Some(tree), Some(payload)) if has_twins || inspection.damage.is_some() => {
                lesson.walk(tree, payload, &file)?
            }
            // The inspection has already noted any damage.
            _ => drop(decode(
                &Stored::of(&file),
                inspection.ties.unwrap_or_default(),
                &mut |piece| {
                    lesson.text.extend_from_slice(piece);
                    Ok(())
                },
            )),
        }
        if matches!(inspection.format, Some(Format::Zap | Format::Zap2022)) {
            adopt_tie_rule(&mut inspection, choices.ties);
        }
        Ok(Self { file, ..lesson }.describing(&inspection, true))
    }

    /// Decodes every whole code of `payload` that `file` has, and notes the leaf of each.
    fn walk(&mut self, tree: &Tree<Symbol>, payload: Payload, file: &[u8]) -> Result<()> {
        let stored = file.get(payload.offset as usize..).unwrap_or_default();
        let bits: &mut dyn Iterator<Item = bool> = match payload.order {
            BitOrder::HighFirst => &mut bits::high_first(stored),
            BitOrder::LowFirst => &mut bits::low_first(stored),
        };
        for id in tree.leaves_reached(bits.take(payload.bits.try_into().unwrap_or(usize::MAX))) {
            let Node::Leaf(Symbol::Byte(byte)) = tree.nodes()[id] else { break };
            if self.text.len() == MOST_BYTES {
                return Err(too_large());
            }
            self.text.push(byte);
            self.leaves.push(id as u16);
        }
        Ok(())
    }

    fn describing(self, inspection: &Inspection, is_decoded: bool) -> Self {
        let nodes = inspection
            .tree
            .as_ref()
            .map(|tree| tree::nodes(tree, &tree.weights(|&symbol| inspection.count_of(symbol))));
        let picture = Picture::of(inspection);
        let payload = inspection.payload.map(|payload| json!({ "offset": payload.offset, "isLowFirst": payload.order == BitOrder::LowFirst }));
        let json = json!({
            "format": inspection.format.map(|format| format.to_string()),
            "nodes": nodes.unwrap_or(json!([])),
            "tieRule": inspection.ties.map(tree::explain),
            "serial": picture.serial().trim_end_matches('\n'),
            "bits": inspection.bits,
            "payload": payload,
            "fields": fields(inspection, &self.file),
            "success": (!is_decoded).then(|| success_line(inspection.bits)),
            "damage": inspection.damage.as_ref().map(Error::to_string),
        });
        Self { json: json.to_string(), svg: picture.svg(), ..self }
    }
}

/// How many distinct symbols the tree's leaves have.
fn occurring_leaves(inspection: &Inspection) -> usize {
    let mut symbols = Vec::from_iter(inspection.rows().into_iter().map(|row| row.symbol));
    symbols.dedup();
    symbols.len()
}

/// A file does not say how its tree was built. If a tie rule gives the same tree, that one takes its
/// place, since its ids are in the order of building.
fn adopt_tie_rule(inspection: &mut Inspection, preferred: Ties) {
    let shape = |tree: &Tree<Symbol>| {
        Vec::from_iter(tree.paths().map(|(&symbol, code)| (symbol, code.to_string())))
    };
    let Some(own) = inspection.tree.as_ref().filter(|_| inspection.damage.is_none()).map(shape)
    else {
        return;
    };
    for ties in [preferred].into_iter().chain(Ties::ALL) {
        let built = Tree::from_counts(&inspection.counts, ties).as_ref().map(of_symbols);
        if built.as_ref().is_some_and(|built| shape(built) == own) {
            (inspection.tree, inspection.ties) = (built, Some(ties));
            return;
        }
    }
}

/// The parts of `file` in order, each with its name and the offset at which it ends.
fn fields(inspection: &Inspection, file: &[u8]) -> Value {
    let mut ends = match (inspection.format, inspection.payload) {
        (Some(Format::Huf), Some(payload)) => {
            vec![("counts", payload.offset), ("codes", payload.end())]
        }
        (Some(edition), Some(payload)) => {
            let stamp = zap_stamp(edition).len() as u64;
            let tree = [("stamp", stamp), ("tree length", stamp + 4), ("tree", payload.offset - 4)];
            [&tree[..], &[("bit count", payload.offset), ("codes", payload.end())]].concat()
        }
        (Some(_), None) => vec![("blocks", u64::MAX)],
        (None, _) => vec![("unreadable", u64::MAX)],
    };
    ends.push(("extra", u64::MAX));
    let mut start = 0;
    let fields = ends.into_iter().filter_map(|(name, end)| {
        let end = end.min(file.len() as u64);
        (end > std::mem::replace(&mut start, end)).then(|| json!({ "name": name, "end": end }))
    });
    fields.collect()
}
