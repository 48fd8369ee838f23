//! Reading a fast body.

use super::{SEGMENT_BYTES, tree};
use crate::kernel::{Appender, Cpu, CutShort, MAX_PLANES, Merger, interleave};

const CUT_SHORT: &str = "its body ends too soon";

/// Appends the `data_bytes` that `body` stands for, and returns their number of code bits. The
/// error says what is wrong with the body. After each segment, `after_segment` is told how much of the
/// body is left.
pub(crate) fn decode(
    cpu: Cpu,
    mut body: &[u8],
    data_bytes: usize,
    output: &mut Appender,
    mut after_segment: impl FnMut(usize),
) -> Result<u64, &'static str> {
    let mut decoder = Decoder { merger: Merger::new(cpu), bits: 0 };
    let mut buffers: [Vec<u8>; MAX_PLANES] = Default::default();
    for start in (0..data_bytes).step_by(SEGMENT_BYTES) {
        let length = SEGMENT_BYTES.min(data_bytes - start);
        let planes;
        (planes, body) = body
            .split_first()
            .map(|(&planes, rest)| (usize::from(planes), rest))
            .ok_or(CUT_SHORT)?;
        match planes {
            1 => {
                if let Some(verbatim) = decoder.plane(&mut body, length, output)? {
                    output.extend(verbatim);
                }
            }
            2 | 4 | 8 => {
                let mut decoded = [&[][..]; MAX_PLANES];
                for (place, buffer) in buffers[..planes].iter_mut().enumerate() {
                    buffer.clear();
                    let count = (length + planes - 1 - place) / planes;
                    let stored = decoder.plane(&mut body, count, &mut Appender::new(buffer))?;
                    decoded[place] = stored.unwrap_or(buffer);
                }
                interleave(cpu, &decoded[..planes], output);
            }
            _ => return Err("its number of planes is not 1, 2, 4 or 8"),
        }
        after_segment(body.len());
    }
    if body.is_empty() { Ok(decoder.bits) } else { Err("its body has spare bytes") }
}

struct Decoder {
    merger: Merger,
    bits: u64,
}

impl Decoder {
    /// Decodes the next plane, of `count` bytes, and appends it to `output`. A plane that is stored as
    /// it is needs no copy, and is returned instead.
    fn plane<'a>(
        &mut self,
        body: &mut &'a [u8],
        count: usize,
        output: &mut Appender,
    ) -> Result<Option<&'a [u8]>, &'static str> {
        let tree = tree::read(body).ok_or("its tree is malformed")?;
        if tree.is_verbatim() {
            let padded;
            (padded, *body) = body.split_at_checked(count.next_multiple_of(8)).ok_or(CUT_SHORT)?;
            self.bits += 8 * count as u64;
            return Ok(Some(&padded[..count]));
        }
        self.bits +=
            self.merger.decode(&tree, body, count, output).map_err(|CutShort| CUT_SHORT)?;
        Ok(None)
    }
}
