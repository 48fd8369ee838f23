//! A byte tree in preorder: `I`, left, right for an inner node; `L` and a byte for a leaf.

use super::{Node, NodeId, Tree};

/// A tree of n leaves takes 3n - 1 bytes, and there are 256 byte values.
pub(crate) const MAX_SERIAL_BYTES: usize = 3 * 256 - 1;

/// Where and why a serialized tree is malformed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SerialFault {
    pub offset: usize,
    pub problem: String,
}

impl Tree<u8> {
    pub(crate) fn serialize(&self) -> Vec<u8> {
        let mut serial = Vec::with_capacity(self.nodes().len() * 3 / 2 + 1);
        for visit in self.preorder() {
            match self.nodes()[visit.id] {
                Node::Inner(_) => serial.push(b'I'),
                Node::Leaf(byte) => serial.extend([b'L', byte]),
            }
        }
        serial
    }

    /// Reads a whole tree. `ILx`, which some programs write for one distinct byte, reads as `Lx`.
    pub(crate) fn deserialize(serial: &[u8]) -> Result<Self, SerialFault> {
        let fault = |offset, problem: &str| Err(SerialFault { offset, problem: problem.into() });
        if serial.len() > MAX_SERIAL_BYTES {
            return fault(MAX_SERIAL_BYTES, "it is longer than any tree of 256 leaves");
        }
        if let [b'I', b'L', byte] = serial {
            return Ok(Self::from_nodes(vec![Node::Leaf(*byte)]));
        }
        let mut nodes = Vec::with_capacity(serial.len());
        // The inner nodes still being read, each with its left child once that is whole.
        let mut open: Vec<Option<NodeId>> = Vec::new();
        let mut offset = 0;
        while nodes.is_empty() || !open.is_empty() {
            match serial[offset..] {
                [b'I', ..] => {
                    open.push(None);
                    offset += 1;
                }
                [b'L', byte, ..] => {
                    nodes.push(Node::Leaf(byte));
                    offset += 2;
                    while let Some(&Some(left)) = open.last() {
                        open.pop();
                        nodes.push(Node::Inner([left, nodes.len() - 1]));
                    }
                    if let Some(parent) = open.last_mut() {
                        *parent = Some(nodes.len() - 1);
                    }
                }
                [b'L'] => return fault(offset, "the last L has no byte after it"),
                [] => return fault(offset, "it ends where a node should start"),
                [other, ..] => {
                    let found = other.escape_ascii();
                    return fault(offset, &format!("expected I or L but found '{found}'"));
                }
            }
        }
        if offset < serial.len() {
            return fault(offset, "more bytes follow a complete tree");
        }
        Ok(Self::from_nodes(nodes))
    }
}
