//! The CS 15 format, in both editions. docs/formats/zap.md has the layout.

use super::payload::{self, BitOrder, Packing, Payload};
use crate::huffman::{Code, MAX_SERIAL_BYTES, Tree, coded_bits};
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings};

pub(crate) const STAMP: &[u8] = b"ZAP";
const MAX_HEADER_BYTES: usize = STAMP.len() + 4 + MAX_SERIAL_BYTES + 4;

/// Everything before the codes.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// Absent for empty input.
    pub tree: Option<Tree<u8>>,
    pub bits: u32,
}

impl Header {
    /// Appends the header, without a stamp.
    pub(crate) fn write(&self, output: &mut Vec<u8>) {
        let serial = self.tree.as_ref().map(Tree::serialize).unwrap_or_default();
        output.extend((serial.len() as u32).to_le_bytes());
        output.extend(serial);
        output.extend(self.bits.to_le_bytes());
    }

    /// Reads the header at the start of `file`, and tells where the codes should lie.
    pub(crate) fn parse(file: &[u8], edition: Format) -> Result<(Self, Payload)> {
        let cut_short = |part| Error::Truncated { length: file.len() as u64, part };
        let number_at = |offset: usize, part| {
            let bytes = file.get(offset..).and_then(<[u8]>::first_chunk);
            bytes.map(|bytes| u32::from_le_bytes(*bytes)).ok_or_else(|| cut_short(part))
        };
        let stamp_bytes = stamp(edition).len();
        let length = number_at(stamp_bytes, "the header")?;
        if length as usize > MAX_SERIAL_BYTES {
            return Err(Error::OversizedTree { length });
        }
        let (start, end) = (stamp_bytes + 4, stamp_bytes + 4 + length as usize);
        let tree = match file.get(start..end).ok_or_else(|| cut_short("the tree"))? {
            [] => None,
            serial => Some(
                Tree::deserialize(serial).map_err(|fault| Error::malformed_tree(start, fault))?,
            ),
        };
        let bits = number_at(end, "the bit count")?;
        if tree.is_none() && bits > 0 {
            let problem = format!("it is empty, yet {bits} bits follow");
            return Err(Error::MalformedTree { offset: start as u64, problem });
        }
        let payload =
            Payload { offset: end as u64 + 4, bits: bits.into(), order: BitOrder::HighFirst };
        Ok((Self { tree, bits }, payload))
    }
}

fn stamp(edition: Format) -> &'static [u8] {
    if edition == Format::Zap { STAMP } else { b"" }
}

/// Returns the number of code bits.
pub(crate) fn compress(
    input: &mut Input,
    sink: &mut Sink,
    edition: Format,
    settings: &Settings,
) -> Result<u64> {
    let too_large = || Error::TooLarge { format: edition };
    // Every byte takes a bit at least, so there is no need to look further.
    u32::try_from(input.store(u64::from(u32::MAX) + 1)?).map_err(|_| too_large())?;
    let counts = payload::count(input, settings)?;
    let tree = Tree::from_counts(&counts, settings.ties);
    let codebook = tree.as_ref().map(Tree::codebook);
    let bits = codebook.as_ref().map_or(0, |codebook| coded_bits(&counts, codebook));

    let mut header = stamp(edition).to_vec();
    Header { tree, bits: bits.try_into().map_err(|_| too_large())? }.write(&mut header);
    sink.write(&[&header])?;
    if let Some(codebook) = codebook {
        let packing =
            Packing { codebook, end_marker: Code::default(), bits, order: BitOrder::HighFirst };
        payload::pack(input, sink, packing, settings)?;
    }
    Ok(bits)
}

pub(crate) fn decompress(
    input: &mut Input,
    sink: &mut Sink,
    edition: Format,
    settings: &Settings,
) -> Result<Header> {
    let (header, payload) = Header::parse(&input.head(MAX_HEADER_BYTES)?, edition)?;
    payload.check_extent(input)?;
    if let Some(tree) = &header.tree {
        payload::unpack(input, payload, tree, settings, |pieces, _| sink.write(pieces))?;
    }
    Ok(header)
}
