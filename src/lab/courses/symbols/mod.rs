//! NYU's frequency lists, legends and tree specs. docs/courses/symbols.md has the formats.

mod frequencies;
mod legend;
mod names;
mod spec;

pub(crate) use frequencies::{parse as read_frequencies, write as write_frequencies};
pub(crate) use legend::read as read_legend;
pub(crate) use spec::{Spec, SpecDoubt};

use std::collections::BTreeSet;

use frequencies::Entry;

use crate::huffman::{Heap, Leaf, Rule, Side, Symbol, Tree};
use crate::lab::Trouble;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// The edition of the assignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
pub(crate) enum Edition {
    #[strum(to_string = "5a")]
    Handout5a,
    #[strum(to_string = "4a")]
    Old4a,
}

/// The symbol that `name` stands for, if it is one byte or one escape.
pub(crate) fn symbol_named(name: &[u8], edition: Edition) -> Option<Symbol> {
    let token = names::token(name, edition);
    names::read_token(token).filter(|&(_, length)| length == token.len()).map(|(symbol, _)| symbol)
}

/// The tree for a frequency list.
pub(crate) struct NamedTree {
    /// Absent for an empty list.
    tree: Option<Tree<Entry>>,
    edition: Edition,
}

impl NamedTree {
    /// `first` is the side of the first node taken.
    pub(crate) fn build(
        frequency_list: &[u8],
        edition: Edition,
        first: Side,
    ) -> Result<Self, Trouble> {
        // 5a orders equal weights by the names below a node; 4a leaves them to the heap.
        let leaves = frequencies::parse(frequency_list, edition)?.into_iter().map(|entry| Leaf {
            weight: entry.count.into(),
            key: if edition == Edition::Handout5a { entry.name.clone() } else { Vec::new() },
            symbol: entry,
        });
        let rule = Rule {
            heap: Heap::BottomUp,
            first,
            parent_key: |left, right, _| [left, right].concat(),
        };
        Ok(Self { tree: Tree::build(leaves, rule), edition })
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.tree.iter().flat_map(Tree::paths).map(|(entry, _)| entry)
    }

    fn symbol(&self, entry: &Entry) -> Option<Symbol> {
        symbol_named(&entry.name, self.edition)
    }

    /// The first name that is no single symbol, such as a spreadsheet's total. A legend can list
    /// it, but a spec could not be read back.
    pub(crate) fn odd_name(&self) -> Option<Error> {
        let entry = self
            .entries()
            .filter(|entry| self.symbol(entry).is_none())
            .min_by_key(|entry| entry.line)?;
        Some(Error::on_line(
            entry.line,
            format!("the symbol {} is not one byte or one escape", quoted(&entry.name)),
        ))
    }

    /// A line for each leaf, from left to right.
    pub(crate) fn legend(&self) -> Vec<u8> {
        let mut legend = Vec::new();
        for (entry, code) in self.tree.iter().flat_map(Tree::paths) {
            legend.extend(match self.edition {
                Edition::Handout5a => &entry.name,
                Edition::Old4a => names::token(&entry.name, self.edition),
            });
            legend.extend(format!("\t{code}\n").bytes());
        }
        legend
    }

    /// The tree in postorder, without the inner nodes on its rightmost path. It fails for a name
    /// that could not be read back.
    pub(crate) fn spec(&self) -> Result<Vec<u8>> {
        if let Some(error) = self.odd_name() {
            return Err(error);
        }
        let (mut spec, mut seen, mut trailing_joins) = (Vec::new(), BTreeSet::new(), 0);
        for (entry, path) in self.tree.iter().flat_map(Tree::paths) {
            if !seen.insert(self.symbol(entry)) {
                let problem =
                    format!("the symbol {} is repeated under another name", quoted(&entry.name));
                return Err(Error::on_line(entry.line, problem));
            }
            spec.extend(std::iter::repeat_n(b'|', trailing_joins));
            spec.extend(names::token(&entry.name, self.edition));
            // A leaf completes one inner node for each right turn at the end of its path.
            trailing_joins =
                path.bits().fold(0, |run, is_right| if is_right { run + 1 } else { 0 });
        }
        Ok(spec)
    }
}
