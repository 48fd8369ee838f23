//! Stanford's Shrink-It format. docs/courses/shrink-it.md has the layout.
//!
//! The header gives each byte's count, from which a reader builds the tree again. The codes end
//! with that of an extra symbol, the end marker. The counts tell exactly how many bits come before
//! the marker, so the kernels can decode those as an ordinary stream of bytes' codes, and never
//! need to look for it.

mod header;

pub(crate) use header::{Frequencies, MAX_HEADER_BYTES, byte_counts, parse_entries};

use super::payload::{self, BitOrder, Packing, Payload};
use crate::huffman::{Code, Codebook, Counts, Outline, Symbol, Ties, Tree, coded_bits};
use crate::kernel::{Counter, Packer, plain};
use crate::stream::{Input, Sink, Window};
use crate::value::{Error, Format, Result, Settings};

/// The longest text. The sum of all counts, with 1 for the end marker, must fit the course's `int`.
const MAX_TEXT_BYTES: u64 = header::MAX_COUNT - 1;

/// The tree, the codes and the sizes that follow from a header's counts under one tie rule.
struct Coding {
    tree: Tree<Symbol>,
    codebook: Box<Codebook>,
    end_marker: Code,
    counts: Counts,
    /// The length of all the codes, including the end marker.
    bits: u64,
}

impl Coding {
    fn new(frequencies: &Frequencies, ties: Ties) -> Self {
        let tree = frequencies.tree(ties);
        let (codebook, end_marker) = byte_codes(&tree);
        let counts = frequencies.byte_counts();
        let bits = coded_bits(&counts, &codebook) + end_marker.len() as u64;
        Self { tree, codebook, end_marker, counts, bits }
    }

    fn payload(&self, header_bytes: usize) -> Payload {
        Payload { offset: header_bytes as u64, bits: self.bits, order: BitOrder::LowFirst }
    }

    /// The tree for the kernels, which know only bytes: some byte stands in for the end marker.
    ///
    /// A damaged file may have a marker inside its text, which would decode as that byte. The byte
    /// is chosen to have a code of another length than the marker's, so such a file cannot have
    /// both the right counts and the right number of bits, and is refused.
    fn byte_tree(&self) -> Tree<u8> {
        let stand_in = (0..=u8::MAX)
            .find(|&byte| self.codebook[usize::from(byte)].len() != self.end_marker.len())
            .unwrap_or_default();
        self.tree.map(|&symbol| match symbol {
            Symbol::Byte(byte) => byte,
            Symbol::End => stand_in,
        })
    }
}

/// The codes of the bytes, and of the end marker.
pub(crate) fn byte_codes(tree: &Tree<Symbol>) -> (Box<Codebook>, Code) {
    let mut codebook = Box::new([Code::default(); 256]);
    let mut end_marker = Code::default();
    for (&symbol, code) in tree.paths() {
        match symbol {
            Symbol::Byte(byte) => codebook[usize::from(byte)] = code,
            Symbol::End => end_marker = code,
        }
    }
    (codebook, end_marker)
}

/// Where the codes should lie after a header of `header_bytes`. Every tie rule gives the same
/// number of bits, so none need be named.
pub(crate) fn locate_payload(frequencies: &Frequencies, header_bytes: usize) -> Payload {
    Coding::new(frequencies, Ties::Stable).payload(header_bytes)
}

/// The length of the text, by the header of a file that has the right length.
pub(crate) fn text_bytes(input: &mut Input) -> Result<u64> {
    let (frequencies, offset) = Frequencies::parse(&input.head(MAX_HEADER_BYTES)?)?;
    locate_payload(&frequencies, offset).check_extent(input)?;
    Ok(frequencies.byte_counts().iter().sum())
}

/// Returns the number of code bits, with the end marker's.
pub(crate) fn compress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<u64> {
    if input.store(MAX_TEXT_BYTES + 1)? > MAX_TEXT_BYTES {
        return Err(Error::TooLarge { format: Format::Huf });
    }
    let frequencies = Frequencies::from_counts(&payload::count(input, settings)?);
    let Coding { codebook, end_marker, bits, .. } = Coding::new(&frequencies, settings.ties);
    let packer = &Packer::with_codebook(settings.cpu, codebook, input.stored_len(), bits);
    sink.write(&[frequencies.to_string().as_bytes()])?;
    payload::pack(
        input,
        sink,
        &Packing { packer, end_marker, bits, order: BitOrder::LowFirst },
        settings,
    )?;
    Ok(bits)
}

/// Returns the number of code bits, with the end marker's.
pub(crate) fn decompress(input: &mut Input, sink: &mut Sink, settings: &Settings) -> Result<u64> {
    let (frequencies, offset) = Frequencies::parse(&input.head(MAX_HEADER_BYTES)?)?;
    let coding = Coding::new(&frequencies, settings.ties);
    let payload = coding.payload(offset);
    payload.check_extent(input)?;
    match decode(input, sink, payload, &coding, settings) {
        Err(damage @ Error::Damaged { .. }) => {
            let fitting: Vec<Ties> = Ties::ALL
                .into_iter()
                .filter(|&ties| ties != settings.ties)
                .filter(|&ties| {
                    let coding = Coding::new(&frequencies, ties);
                    decode(input, &mut Sink::discarding(), payload, &coding, settings).is_ok()
                })
                .collect();
            Err(if fitting.is_empty() {
                damage
            } else {
                Error::WrongTies { tried: settings.ties, fitting }
            })
        }
        result => result.map(|()| payload.bits),
    }
}

/// The other tie rules under which a stored file decodes as well, but to another text.
pub(crate) fn rival_rules(input: &mut Input, settings: &Settings) -> Result<Vec<Ties>> {
    let (frequencies, offset) = Frequencies::parse(&input.head(MAX_HEADER_BYTES)?)?;
    let own = Coding::new(&frequencies, settings.ties);
    let payload = own.payload(offset);
    let mut rivals = Vec::new();
    for ties in Ties::ALL {
        let other = Coding::new(&frequencies, ties);
        if other.codebook == own.codebook {
            continue;
        }
        let Some(other_text) = checksum_of_text(input, payload, &other, settings)? else {
            continue;
        };
        if checksum_of_text(input, payload, &own, settings)? != Some(other_text) {
            rivals.push(ties);
        }
    }
    Ok(rivals)
}

/// `None` if the payload does not decode under this `coding`.
fn checksum_of_text(
    input: &mut Input,
    payload: Payload,
    coding: &Coding,
    settings: &Settings,
) -> Result<Option<u32>> {
    let mut hasher = crc32fast::Hasher::new();
    let mut sink = Sink::calling(|pieces| {
        for piece in pieces {
            hasher.update(piece);
        }
        Ok(())
    });
    let outcome = decode(input, &mut sink, payload, coding, settings);
    drop(sink);
    match outcome {
        Ok(()) => Ok(Some(hasher.finalize())),
        Err(Error::Damaged { .. }) => Ok(None),
        Err(error) => Err(error),
    }
}

fn decode(
    input: &mut Input,
    sink: &mut Sink,
    payload: Payload,
    coding: &Coding,
    settings: &Settings,
) -> Result<()> {
    let text = Payload { bits: payload.bits - coding.end_marker.len() as u64, ..payload };
    check_ending(input, text, payload, &coding.end_marker)?;

    let mut counter = Counter::new(settings.cpu);
    payload::unpack(
        input,
        sink,
        text,
        Outline::of(&coding.byte_tree()),
        settings,
        |pieces, is_last| {
            for piece in pieces {
                counter.add(piece);
            }
            // The counts are checked before the last piece is written. A short text is all one
            // piece, so nothing of it reaches a pipe if it is wrong.
            if is_last {
                check_counts(&counter.take(), &coding.counts, text)?;
            }
            Ok(())
        },
    )
    .map_err(|error| match error {
        Error::Mismatch { bit, .. } => {
            Error::damaged(text.offset + bit / 8, "the last code runs into the end marker")
        }
        other => other,
    })
}

fn check_counts(found: &Counts, promised: &Counts, text: Payload) -> Result<()> {
    let Some(key) = (0..256).find(|&key| found[key] != promised[key]) else { return Ok(()) };
    let (promised, found) = (promised[key], found[key]);
    let problem =
        format!("the header's count for key {key} is {promised}, but the bits hold {found}");
    Err(Error::damaged(text.offset, problem))
}

/// Checks that the end marker follows `text`, and then only zeros.
fn check_ending(
    input: &mut Input,
    text: Payload,
    payload: Payload,
    end_marker: &Code,
) -> Result<()> {
    let start = text.offset + text.bits / 8;
    let mut window = Window::default();
    input.load(start..payload.end(), &mut window)?;
    let mut bits = plain::low_first_bits(&window).skip((text.bits % 8) as usize);
    if !bits.by_ref().take(end_marker.len()).eq(end_marker.bits()) {
        return Err(Error::damaged(
            start,
            "the end marker is not where the header's counts put it",
        ));
    }
    if bits.any(|bit| bit) {
        return Err(Error::damaged(
            payload.end() - 1,
            "the bits after the end marker are not zero",
        ));
    }
    Ok(())
}
