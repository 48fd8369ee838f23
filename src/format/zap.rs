//! The CS 15 format, in both editions. docs/formats/zap.md has the layout.

use super::payload::{self, BitOrder, Packing, Payload};
use crate::huffman::{Code, MAX_SERIAL_BYTES, Outline, Tree};
use crate::kernel::{self, Cpu, Packer};
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings, Summary};

/// The first bytes of a file. The 2022 edition has no stamp, and is otherwise the same.
pub(crate) const STAMP: &[u8] = b"ZAP";
/// The longest header, and a few bytes more, since the tree is parsed faster when it is safe to read a
/// little beyond it.
const MAX_HEADER_BYTES: usize = STAMP.len() + 4 + MAX_SERIAL_BYTES + 8;

/// Everything before the codes.
#[derive(Clone, Debug)]
pub(crate) struct Header {
    /// The tree, as a list of its leaves. The file for an empty input has none.
    pub outline: Option<Outline>,
    /// How many bits of codes follow the header.
    pub bits: u32,
}

impl Header {
    pub(crate) fn tree(&self) -> Option<Tree<u8>> {
        self.outline.as_ref().map(Outline::tree)
    }

    /// The size of a header with this tree, without a stamp.
    pub(super) fn bytes_with(outline: &Outline) -> usize {
        4 + outline.serial_bytes() + 4
    }

    /// Appends the header, without a stamp.
    pub(crate) fn write(&self, output: &mut Vec<u8>) {
        let serial_bytes = self.outline.as_ref().map_or(0, Outline::serial_bytes);
        output.extend((serial_bytes as u32).to_le_bytes());
        self.outline
            .iter()
            .for_each(|outline| kernel::write_outline(Cpu::detect(), outline, output));
        output.extend(self.bits.to_le_bytes());
    }

    /// Reads the header at the start of `file`, and tells where the codes should lie.
    #[inline(always)]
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
        let outline = match file.get(start..end).ok_or_else(|| cut_short("the tree"))? {
            [] => None,
            serial => Some(
                kernel::read_outline(Cpu::detect(), &file[start..], serial.len())
                    .map_err(|fault| Error::malformed_tree(start, fault))?,
            ),
        };
        let bits = number_at(end, "the bit count")?;
        if outline.is_none() && bits > 0 {
            let problem = format!("it is empty, yet {bits} bits follow");
            return Err(Error::MalformedTree { offset: start as u64, problem });
        }
        let payload =
            Payload { offset: end as u64 + 4, bits: bits.into(), order: BitOrder::HighFirst };
        Ok((Self { outline, bits }, payload))
    }
}

pub(crate) fn stamp(edition: Format) -> &'static [u8] {
    if edition == Format::Zap { STAMP } else { b"" }
}

/// Reads the input twice, to count it and then to code it. Returns the number of code bits.
pub(crate) fn compress(
    input: &mut Input,
    sink: &mut Sink,
    edition: Format,
    settings: &Settings,
) -> Result<u64> {
    let too_large = || Error::TooLarge { format: edition };
    // Every byte takes at least one bit, so 2^32 bytes cannot fit. There is no need to store more
    // of a pipe than that.
    let total =
        u32::try_from(input.store(u64::from(u32::MAX) + 1)?).map_err(|_| too_large())?.into();
    let counts = payload::count(input, settings)?;
    let (outline, bits) = kernel::outline(settings.cpu, &counts, total, settings.ties).unzip();
    let bits = bits.unwrap_or(0);
    let header = Header { outline, bits: bits.try_into().map_err(|_| too_large())? };
    sink.build(MAX_HEADER_BYTES + total.min(4096) as usize, |output| {
        output.extend_from_slice(stamp(edition));
        header.write(output);
        Ok(())
    })?;
    if let Some(outline) = &header.outline {
        let packer = &Packer::new(settings.cpu, outline, total, bits);
        let packing =
            Packing { packer, end_marker: Code::default(), bits, order: BitOrder::HighFirst };
        payload::pack(input, sink, &packing, settings)?;
    }
    Ok(bits)
}

pub(crate) fn decompress(
    input: &mut Input,
    sink: &mut Sink,
    edition: Format,
    settings: &Settings,
) -> Result<Summary> {
    let (header, payload) = Header::parse(&input.head(MAX_HEADER_BYTES)?, edition)?;
    payload.check_extent(input)?;
    let tree_without_bits = header.outline.is_some() && header.bits == 0;
    if let Some(outline) = header.outline {
        payload::unpack(input, sink, payload, outline, settings, |_, _| Ok(()))?;
    }
    Ok(Summary { tree_without_bits, ..Summary::new(edition, payload.bits, sink.written()) })
}
