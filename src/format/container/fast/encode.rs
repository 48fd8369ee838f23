//! Writing a fast body. Every choice is made in integers from the data alone, so the bytes are
//! the same everywhere.

use super::{SEGMENT_BYTES, tree};
use crate::huffman::GroupTree;
use crate::kernel::{Cpu, Fitted, MAX_PLANES, Sample, Splitter, separate};
use crate::value::{Error, Result};

/// A segment's sample has at least this many bytes, if the segment does.
const MIN_SAMPLE_BYTES: usize = 6 << 10;
/// It is also at least one part in this many of the segment.
const MAX_SPARSENESS: usize = 12;
/// A shorter segment cannot repay the headers of several trees, so it gets one plane.
const MIN_BYTES_FOR_PLANES: usize = 1024;

/// Appends the body for `data`, and returns its number of code bits.
pub(crate) fn encode(cpu: Cpu, data: &[u8], output: &mut Vec<u8>) -> Result<u64> {
    let mut encoder = Encoder { cpu, splitter: Splitter::new(cpu), output };
    let mut buffers: [Vec<u8>; MAX_PLANES] = Default::default();
    let (mut bits, mut last_trees) = (0, [const { None }; MAX_PLANES]);
    for segment in data.chunks(SEGMENT_BYTES) {
        let sparseness = (segment.len() / MIN_SAMPLE_BYTES).clamp(1, MAX_SPARSENESS);
        let mut sample = Sample::new(cpu);
        sample.count(segment, sparseness);
        let planes = if segment.len() < MIN_BYTES_FOR_PLANES { 1 } else { sample.best_planes() };
        encoder.output.push(planes as u8);
        if planes > 1 {
            separate(cpu, segment, &mut buffers[..planes]);
        }
        for (place, buffer) in buffers[..planes].iter().enumerate() {
            let plane = if planes > 1 { buffer } else { segment };
            let fitted = sample.fit(place, planes, last_trees[place].as_ref());
            bits += encoder.plane(last_trees[place].insert(fitted), plane)?;
        }
    }
    Ok(bits)
}

struct Encoder<'a> {
    cpu: Cpu,
    splitter: Splitter,
    output: &'a mut Vec<u8>,
}

impl Encoder<'_> {
    /// Appends a plane, and returns its number of code bits. If the sample that the tree was fitted
    /// to proves misleading, the whole plane is counted and coded again. If coding makes it larger,
    /// it is stored as it is.
    fn plane(&mut self, fitted: &Fitted, plane: &[u8]) -> Result<u64> {
        let start = self.output.len();
        let tolerated = u64::from(fitted.rate + fitted.rate / 16 + 8) * plane.len() as u64 / 256;
        let bits = match self.write(&fitted.tree, plane).filter(|&bits| bits <= tolerated) {
            Some(bits) => bits,
            None => {
                self.output.truncate(start);
                let mut whole = Sample::new(self.cpu);
                whole.count(plane, 1);
                self.write(&whole.fit(0, 1, None).tree, plane).ok_or(Error::InputChanged)?
            }
        };
        if self.output.len() - start <= plane.len() + 16 {
            return Ok(bits);
        }
        self.output.truncate(start);
        self.write(&GroupTree::verbatim(), plane).ok_or(Error::InputChanged)
    }

    /// Appends a tree and the plane coded under it. Returns the number of code bits, or `None` if a
    /// byte has no code.
    fn write(&mut self, tree: &GroupTree, plane: &[u8]) -> Option<u64> {
        tree::write(tree, self.output);
        if !tree.is_verbatim() {
            return self.splitter.encode(tree, plane, self.output);
        }
        self.output.extend_from_slice(plane);
        self.output.extend(std::iter::repeat_n(0, plane.len().wrapping_neg() % 8));
        Some(8 * plane.len() as u64)
    }
}
