//! Loading a tree spec, and coding text with it.

use std::collections::BTreeMap;

use super::{Edition, names};
use crate::huffman::{Node, NodeId, Symbol, Tree};
use crate::lab::{Terms, text};
use crate::value::escape::quoted;
use crate::value::{Error, Result};

pub(crate) struct Spec {
    pub tree: Tree<Symbol>,
    pub doubt: Option<SpecDoubt>,
}

/// White space in a spec that could be either a symbol or an editor's doing, and how it was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpecDoubt {
    OuterLineBreakRead,
    OuterLineBreakIgnored,
    OuterBlankRead,
    InnerCrlfRead,
}

impl SpecDoubt {
    pub(crate) fn words(self, terms: &Terms) -> String {
        const REMOVE: &str = "read as a symbol; remove it if an editor added it";
        match self {
            Self::OuterLineBreakRead => format!("a line break at an end of the spec was {REMOVE}"),
            Self::OuterLineBreakIgnored => format!(
                "a line break at an end of the spec was ignored; if it is a symbol, keep just that \
                one and use {} {}",
                terms.edition,
                Edition::Old4a
            ),
            Self::OuterBlankRead => format!("a space or TAB at an end of the spec was {REMOVE}"),
            Self::InnerCrlfRead => "a CR LF in the spec was read as two symbols; the codes are \
                wrong if an editor made it from an LF"
                .into(),
        }
    }
}

impl Spec {
    /// Reads a spec of either edition. `edition` settles only whether line breaks at its ends
    /// are symbols, which they can be in 4a alone.
    pub(crate) fn parse(file: &[u8], edition: Edition) -> Result<Self> {
        let whole = text::decode(file)?;
        let trimmed = without_blank_lines(&whole);
        let has_line_feed =
            |tree: &Tree<_>| tree.nodes().contains(&Node::Leaf(Symbol::Byte(b'\n')));
        let (tree, mut doubt) = match (load(&whole), load(trimmed)) {
            (Ok(tree), _) if trimmed.len() == whole.len() => (tree, None),
            (Ok(tree), Err(_)) => (tree, None),
            (Ok(tree), Ok(_)) if edition == Edition::Old4a => {
                (tree, Some(SpecDoubt::OuterLineBreakRead))
            }
            // A spec that holds LF already cannot have meant it again.
            (_, Ok(tree)) if has_line_feed(&tree) => (tree, None),
            (_, Ok(tree)) => (tree, Some(SpecDoubt::OuterLineBreakIgnored)),
            (Err(_), Err(error)) => return Err(error),
        };
        let is_blank = |end: Option<&u8>| matches!(end, Some(b' ' | b'\t'));
        if trimmed.windows(2).any(|pair| pair == b"\r\n") {
            doubt = Some(SpecDoubt::InnerCrlfRead);
        } else if doubt.is_none() && (is_blank(trimmed.first()) || is_blank(trimmed.last())) {
            doubt = Some(SpecDoubt::OuterBlankRead);
        }
        Ok(Self { tree, doubt })
    }

    pub(crate) fn has_end_marker(&self) -> bool {
        self.tree.nodes().contains(&Node::Leaf(Symbol::End))
    }

    /// The codes of `data` as digits, then the end marker's if the tree has one.
    pub(crate) fn encode(&self, data: &[u8]) -> Result<Vec<u8>> {
        let codes: BTreeMap<_, _> = self.tree.paths().collect();
        let mut digits = Vec::new();
        for (offset, &byte) in data.iter().enumerate() {
            let problem = match codes.get(&Symbol::Byte(byte)) {
                None => "is not in the spec",
                Some(code) if code.is_empty() => {
                    "is the spec's only symbol, so its code is empty; add \\e"
                }
                Some(code) => {
                    digits.extend(code.bits().map(text::digit));
                    continue;
                }
            };
            return Err(Error::on_line(
                text::line_at(data, offset),
                format!("{} {problem}", quoted(&[byte])),
            ));
        }
        if let Some(code) = codes.get(&Symbol::End) {
            digits.extend(code.bits().map(text::digit));
        }
        Ok(digits)
    }

    /// Decodes up to the end marker, or to the last bit if the tree has none.
    pub(crate) fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
        let file = text::decode(file)?;
        let lines: Vec<_> = text::bit_lines(&file).collect::<Result<_>>()?;
        let fault = |problem| Err(Error::on_line(lines.last().map_or(1, |line| line.0), problem));
        let mut bits = lines.iter().flat_map(|(_, digits)| text::bits(digits)).peekable();
        let (mut data, has_end_marker) = (Vec::new(), self.has_end_marker());
        while has_end_marker || bits.peek().is_some() {
            match self.tree.follow(&mut bits) {
                Some(Symbol::End) => break,
                Some(_) if self.tree.lone_leaf().is_some() => {
                    return fault("the spec's only code is empty, so no bits fit it");
                }
                Some(&Symbol::Byte(byte)) => data.push(byte),
                None if has_end_marker => {
                    return fault("the bits end before the end-of-message code");
                }
                None => return fault("the bits end inside a code"),
            }
        }
        Ok(data)
    }
}

/// Cuts off blank lines at the start, and the last line break with any blank lines after it. Spaces on
/// the first and last lines stay, since they may be symbols.
fn without_blank_lines(spec: &[u8]) -> &[u8] {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let leading = &spec[..spec.len() - spec.trim_ascii_start().len()];
    let spec = &spec[leading.iter().rposition(is_break).map_or(0, |last| last + 1)..];
    let content = spec.trim_ascii_end().len();
    &spec[..spec[content..].iter().position(is_break).map_or(spec.len(), |first| content + first)]
}

/// Builds the tree from its postorder: a symbol makes a leaf, and a `|` joins the last two nodes. What
/// is left at the end is joined too. No symbol may repeat, so there are at most 257 leaves.
fn load(spec: &[u8]) -> Result<Tree<Symbol>> {
    let (mut nodes, mut stack, mut offset) = (Vec::new(), Vec::new(), 0);
    while offset < spec.len() {
        let fault = |problem: String| {
            Error::on_line(text::line_at(spec, offset), format!("at offset {offset}, {problem}"))
        };
        if spec[offset] == b'|' {
            join_top_two(&mut nodes, &mut stack)
                .ok_or_else(|| fault("a | has no two nodes to join".into()))?;
            offset += 1;
            continue;
        }
        let (symbol, length) = names::read_token(&spec[offset..]).ok_or_else(|| {
            fault(format!("{} does not start with a known escape", quoted(&spec[offset..])))
        })?;
        if nodes.contains(&Node::Leaf(symbol)) {
            let hint = if spec[offset].is_ascii_whitespace() {
                "; white space in a spec is a symbol, so none may be added"
            } else {
                ""
            };
            return Err(fault(format!(
                "the symbol {} is repeated{hint}",
                quoted(&spec[offset..][..length])
            )));
        }
        stack.push(nodes.len());
        nodes.push(Node::Leaf(symbol));
        offset += length;
    }
    while join_top_two(&mut nodes, &mut stack).is_some() {}
    if nodes.is_empty() {
        Err(Error::invalid("the spec is empty"))
    } else {
        Ok(Tree::from_nodes(nodes))
    }
}

fn join_top_two(nodes: &mut Vec<Node<Symbol>>, stack: &mut Vec<NodeId>) -> Option<()> {
    let children = *stack.last_chunk()?;
    stack.truncate(stack.len() - 2);
    stack.push(nodes.len());
    nodes.push(Node::Inner(children));
    Some(())
}
