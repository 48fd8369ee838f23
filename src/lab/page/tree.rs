//! A tree as JSON, with the order in which it was built.

use serde_json::{Value, json};

use crate::huffman::{Node, Symbol, Ties, Tree};
use crate::lab::label;

/// The nodes by id, so children come before their parents. `weights` are by id too.
pub(super) fn nodes(tree: &Tree<Symbol>, weights: &[u64]) -> Value {
    let mut nodes = vec![Value::Null; weights.len()];
    for visit in tree.preorder() {
        let (weight, code) = (weights[visit.id], visit.code.to_string());
        nodes[visit.id] = match tree.nodes()[visit.id] {
            Node::Inner(children) => {
                json!({ "weight": weight, "code": code, "children": children })
            }
            Node::Leaf(symbol) => {
                let byte = (symbol != Symbol::End).then(|| symbol.key());
                let code = if code.is_empty() && byte.is_some() { "0".into() } else { code };
                json!({ "weight": weight, "code": code, "label": label(symbol), "byte": byte })
            }
        };
    }
    nodes.into()
}

/// How `ties` chooses among equal weights, as a sentence for a student.
pub(super) fn explain(ties: Ties) -> &'static str {
    match ties {
        Ties::Stable => {
            "The stable rule takes the one that joined the queue first, and leaves join in the order of their bytes."
        }
        Ties::Newest => {
            "The newest rule takes the one that joined the queue last, and leaves join in the order of their bytes."
        }
        Ties::Reference => {
            "The reference rule takes whichever is on top of g++'s priority_queue, which compares only weights."
        }
        Ties::Llvm => {
            "The llvm rule takes whichever is on top of libc++'s priority_queue, which compares only weights."
        }
    }
}
