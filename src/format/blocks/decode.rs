//! Cutting a stream into records, and checking and decoding each.

use crc32fast::Hasher;

use super::record::{CHECKSUM_BYTES, HEAD_BYTES, Head, Kind, MAGIC, VERSION, opening_checksum};
use crate::format::classic::Header;
use crate::huffman::Tree;
use crate::kernel::{DecodeTable, Stretch};
use crate::stream::Window;
use crate::value::Cpu;
use crate::value::{Error, Format, Result};

/// One record, and the buffers to decode it with.
#[derive(Default)]
pub(crate) struct Block<'a> {
    head: Head,
    /// The body and then the checksum.
    window: Window<'a>,
    offset: u64,
    previous_checksum: u32,
    stored_checksum: u32,
    /// How much data the stream held before this record.
    data_before: u64,
    code_bits: u64,
    tree: Option<Tree<u8>>,
    run: Vec<u8>,
    stretch: Stretch,
}

/// Follows the records of any number of concatenated streams.
#[derive(Default)]
pub(crate) struct RecordReader {
    offset: u64,
    /// The last record's checksum. Absent between streams.
    checksum: Option<u32>,
    data_bytes: u64,
}

impl RecordReader {
    /// Reads a record into `block` without checking its body, or returns `false` at a clean end.
    /// `next` must load the next so many bytes, or fewer at the end.
    pub(crate) fn read<'a>(
        &mut self,
        block: &mut Block<'a>,
        mut next: impl FnMut(usize, &mut Window<'a>) -> Result<()>,
    ) -> Result<bool> {
        let window = &mut block.window;
        block.previous_checksum = match self.checksum {
            Some(checksum) => checksum,
            None => {
                next(MAGIC.len() + 1, window)?;
                if window.is_empty() && self.offset > 0 {
                    return Ok(false);
                }
                self.open_stream(window)?;
                opening_checksum()
            }
        };
        (block.offset, block.data_before) = (self.offset, self.data_bytes);

        next(HEAD_BYTES, window)?;
        let part = if window.is_empty() {
            "the stream, before its end record"
        } else {
            "a block's header"
        };
        self.advance(window, HEAD_BYTES, part)?;
        let head = Head::from_bytes(std::array::from_fn(|at| window[at]));
        block.head = head.ok_or(Error::Unsupported { field: "block kind", value: window[0] })?;
        if !block.head.is_possible() {
            return Err(Error::damaged(block.offset, "a block's lengths are impossible"));
        }

        let length = block.head.body_bytes + CHECKSUM_BYTES;
        next(length, window)?;
        self.advance(window, length, "a block")?;
        self.data_bytes += block.head.data_bytes as u64;
        block.stored_checksum =
            u32::from_le_bytes(std::array::from_fn(|at| window[length - CHECKSUM_BYTES + at]));
        self.checksum = (block.head.kind != Kind::End).then_some(block.stored_checksum);
        Ok(true)
    }

    fn open_stream(&mut self, opening: &[u8]) -> Result<()> {
        if opening.iter().zip(MAGIC).any(|(found, wanted)| found != wanted) {
            return Err(match self.offset {
                0 => Error::damaged(0, "it does not start as a blocks file does"),
                offset => Error::TrailingBytes { offset },
            });
        }
        self.advance(opening, MAGIC.len() + 1, "the header")?;
        self.data_bytes = 0;
        match opening[MAGIC.len()] {
            VERSION => Ok(()),
            value => Err(Error::Unsupported { field: "blocks version", value }),
        }
    }

    fn advance(&mut self, read: &[u8], wanted: usize, part: &'static str) -> Result<()> {
        self.offset += read.len() as u64;
        if read.len() < wanted {
            Err(Error::Truncated { length: self.offset, part })
        } else {
            Ok(())
        }
    }
}

impl Block<'_> {
    pub(super) fn is_end(&self) -> bool {
        self.head.kind == Kind::End
    }

    /// The size of the decoded record's codes.
    pub(crate) fn bits(&self) -> u64 {
        self.code_bits
    }

    /// The decoded record's tree, if it has one.
    pub(crate) fn tree(&self) -> Option<&Tree<u8>> {
        self.tree.as_ref()
    }

    fn body(&self) -> &[u8] {
        &self.window[..self.head.body_bytes]
    }

    /// Checks the record and decodes it. Only after this succeeds may `pieces` be used.
    pub(crate) fn decode(&mut self, cpu: Cpu) -> Result<()> {
        // What is checked must be what is decoded and given out.
        self.window.freeze();
        (self.code_bits, self.tree) = (8 * self.head.body_bytes as u64, None);
        // Decoding is safe on any bytes and hides the wait for memory, so it goes first.
        let decoded = if self.head.kind == Kind::Huffman { self.decode_codes(cpu) } else { Ok(()) };
        let mut checksum = Hasher::new_with_initial(self.previous_checksum);
        checksum.update(&self.head.to_bytes());
        checksum.update(self.body());
        if checksum.finalize() != self.stored_checksum {
            let problem = "a block fails its checksum: it is corrupt, or out of place";
            return Err(Error::damaged(self.offset, problem));
        }
        match self.head.kind {
            Kind::End if self.body() != self.data_before.to_le_bytes() => {
                return Err(Error::damaged(
                    self.offset,
                    "the end record gives the wrong total length",
                ));
            }
            Kind::End | Kind::Stored => {}
            Kind::Run => {
                self.run.clear();
                self.run.resize(self.head.data_bytes, self.window[0]);
            }
            Kind::Huffman => decoded.map_err(|problem| {
                Error::damaged(self.offset, format!("a block passes its checksum, but {problem}"))
            })?,
        }
        Ok(())
    }

    fn decode_codes(&mut self, cpu: Cpu) -> Result<(), &'static str> {
        let body = &self.window[..self.head.body_bytes];
        let (header, payload) =
            Header::parse(body, Format::Zap2022).map_err(|_| "its tree is malformed")?;
        let tree = header.tree.ok_or("it has no tree")?;
        if payload.end() != body.len() as u64 {
            return Err("its bit count does not fit its length");
        }
        let (codes, bits) = (&body[payload.offset as usize..], header.bits as usize);
        let table = DecodeTable::new(cpu, &tree, payload.bits);
        self.stretch.guess(&table, codes, 0..bits);
        self.stretch
            .finish(&table, codes, 0..bits, bits)
            .map_err(|_| "its bits end inside a code")?;
        if self.stretch.pieces().iter().map(|piece| piece.len()).sum::<usize>()
            != self.head.data_bytes
        {
            self.stretch = Stretch::default();
            return Err("it decodes to the wrong length");
        }
        (self.code_bits, self.tree) = (payload.bits, Some(tree));
        Ok(())
    }

    /// The decoded data, in order.
    pub(crate) fn pieces(&self) -> Vec<&[u8]> {
        match self.head.kind {
            Kind::End => Vec::new(),
            Kind::Stored => vec![self.body()],
            Kind::Run => vec![&self.run],
            Kind::Huffman => self.stretch.pieces().into(),
        }
    }
}
