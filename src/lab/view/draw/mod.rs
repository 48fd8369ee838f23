//! Pictures of a tree. Every picture is printable ASCII, whatever the symbols are.

mod svg;

use super::inspect::{Inspection, leaf_codes, of_symbols};
use crate::huffman::{Code, Counts, Node, Symbol, Tree};
use crate::lab::label;

/// A tree, flattened for drawing.
pub(crate) struct Picture {
    /// In preorder. Empty if there is no tree.
    spots: Vec<Spot>,
}

/// A node.
struct Spot {
    /// An index into `spots`.
    parent: Option<usize>,
    path: Code,
    /// A leaf's symbol and code.
    leaf: Option<(Symbol, Code)>,
    /// Unknown for a tree given without a text.
    count: Option<u64>,
}

impl Spot {
    /// The bit on the edge from its parent.
    fn bit(&self) -> u8 {
        self.path.bits().last().map_or(0, u8::from)
    }

    /// The symbol, count and code, as far as it has them.
    fn facts(&self) -> Vec<String> {
        let mut facts = Vec::new();
        if let Some((symbol, _)) = self.leaf {
            facts.push(label(symbol));
        }
        if let Some(count) = self.count {
            facts.push(format!("count {count}"));
        }
        match self.leaf {
            Some((_, code)) if !code.is_empty() => facts.push(format!("code {code}")),
            _ => {}
        }
        facts
    }
}

impl Picture {
    pub(crate) fn of(inspection: &Inspection) -> Self {
        let Some(tree) = &inspection.tree else { return Self { spots: Vec::new() } };
        Self::new(tree, Some(tree.weights(|&symbol| inspection.count_of(symbol))))
    }

    /// A tree that was given, with a text's counts if there is one.
    pub(crate) fn of_tree(tree: &Tree<u8>, counts: Option<&Counts>) -> Self {
        Self::new(
            &of_symbols(tree),
            counts.map(|counts| tree.weights(|&byte| counts[usize::from(byte)])),
        )
    }

    fn new(tree: &Tree<Symbol>, weights: Option<Vec<u64>>) -> Self {
        let (mut spots, mut ancestors) = (Vec::new(), Vec::new());
        let mut leaves = leaf_codes(tree).into_iter();
        for visit in tree.preorder() {
            ancestors.truncate(visit.code.len());
            spots.push(Spot {
                parent: ancestors.last().copied(),
                path: visit.code,
                leaf: if matches!(tree.nodes()[visit.id], Node::Leaf(_)) {
                    leaves.next()
                } else {
                    None
                },
                count: weights.as_ref().map(|weights| weights[visit.id]),
            });
            ancestors.push(spots.len() - 1);
        }
        Self { spots }
    }

    /// An outline, with each 0 branch above its 1 branch.
    pub(crate) fn text(&self) -> String {
        let mut text = String::new();
        for spot in &self.spots {
            for (depth, is_right) in (1..).zip(spot.path.bits()) {
                text += match (depth == spot.path.len(), is_right) {
                    (true, false) => "+-0- ",
                    (true, true) => "`-1- ",
                    (false, false) => "|    ",
                    (false, true) => "     ",
                };
            }
            text += &match (spot.leaf, spot.count) {
                (Some(_), _) => spot.facts().join("  "),
                (None, Some(count)) => format!("({count})"),
                (None, None) => "*".into(),
            };
            text.push('\n');
        }
        if text.is_empty() { "(no tree: the text is empty)\n".into() } else { text }
    }

    /// A graph for Graphviz.
    pub(crate) fn dot(&self) -> String {
        let mut dot =
            String::from("digraph huffman {\n  ordering=out;\n  node [fontname=monospace];\n");
        for (index, spot) in self.spots.iter().enumerate() {
            let escape = |fact: &String| {
                fact.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
            };
            let (shape, label) = match spot.leaf {
                Some(_) => ("box", spot.facts().iter().map(escape).collect::<Vec<_>>().join("\\n")),
                None => ("ellipse", spot.count.map(|count| count.to_string()).unwrap_or_default()),
            };
            dot += &format!("  n{index} [shape={shape}, label=\"{label}\"];\n");
            if let Some(parent) = spot.parent {
                dot += &format!("  n{parent} -> n{index} [label=\"{}\"];\n", spot.bit());
            }
        }
        dot + "}\n"
    }

    pub(crate) fn svg(&self) -> String {
        svg::draw(&self.spots)
    }

    /// The handout's string, with `\xHH` for a byte that is not printable and `\e` for the end
    /// marker.
    pub(crate) fn serial(&self) -> String {
        let token = |spot: &Spot| match spot.leaf {
            None => "I".into(),
            Some((Symbol::End, _)) => "L\\e".into(),
            Some((Symbol::Byte(byte @ b' '..=b'~'), _)) => format!("L{}", char::from(byte)),
            Some((Symbol::Byte(byte), _)) => format!("L\\x{byte:02x}"),
        };
        self.spots.iter().map(token).collect::<String>() + "\n"
    }

    /// The string as a zap file holds it, unless the tree has an end marker, which is not a byte.
    pub(crate) fn raw_serial(&self) -> Option<Vec<u8>> {
        let token = |spot: &Spot| match spot.leaf {
            None => Some(vec![b'I']),
            Some((Symbol::Byte(byte), _)) => Some(vec![b'L', byte]),
            Some((Symbol::End, _)) => None,
        };
        Some(self.spots.iter().map(token).collect::<Option<Vec<_>>>()?.concat())
    }
}
