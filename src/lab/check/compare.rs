//! Comparing a text with its original, a piece at a time.

use super::report::{Comparison, Difference, Excerpt};
use crate::format::coding::Tally;
use crate::huffman::Counts;
use crate::lab::escaped;
use crate::lab::stored::{PIECE_BYTES, Stored};
use crate::lab::text::UTF8_MARK;
use crate::stream::{Input, Window};
use crate::value::{InFile, Result};

const CONTEXT_BYTES: usize = 20;

pub(crate) type Visitor<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);
/// A text that can be gone through again and again, such as by decoding a file.
pub(crate) type Replay<'a> = &'a mut dyn FnMut(Visitor) -> Result<()>;

/// What a text holds.
pub(crate) struct Profile {
    pub counts: Counts,
    /// Whether it starts with UTF-8's byte-order mark.
    pub has_mark: bool,
}

impl Profile {
    pub(crate) fn of(text: Replay) -> Result<Self> {
        let mut tally = Tally::new();
        let mut head: Vec<u8> = Vec::new();
        text(&mut |piece| {
            tally.add(piece);
            head.extend(piece.iter().take(UTF8_MARK.len() - head.len()));
            Ok(())
        })?;
        Ok(Self { counts: tally.finish(), has_mark: head == UTF8_MARK })
    }

    pub(crate) fn count(&self, byte: u8) -> u64 {
        self.counts[usize::from(byte)]
    }
}

fn keep_last(kept: &mut Vec<u8>, more: &[u8], length: usize) {
    kept.extend(&more[more.len().saturating_sub(length)..]);
    kept.drain(..kept.len().saturating_sub(length));
}

/// What to leave out of a text before comparing it.
#[derive(Clone, Default)]
pub(crate) struct Filter {
    /// So many bytes at the start.
    pub skipped: usize,
    pub(super) dropped_bytes: Vec<u8>,
    /// Each CR that comes before an LF.
    pub(super) drops_crs: bool,
    /// Whether a CR is awaiting the byte after it.
    pub holds_cr: bool,
}

impl Filter {
    fn is_empty(&self) -> bool {
        self.skipped == 0 && self.dropped_bytes.is_empty() && !self.drops_crs
    }

    /// An empty `piece` is the end.
    fn apply(&mut self, piece: &[u8], kept: &mut Vec<u8>) {
        let skipped = self.skipped.min(piece.len());
        self.skipped -= skipped;
        let mut is_dropped = [false; 256];
        for &byte in &self.dropped_bytes {
            is_dropped[usize::from(byte)] = true;
        }
        for &byte in piece[skipped..].iter().filter(|&&byte| !is_dropped[usize::from(byte)]) {
            if self.holds_cr && byte != b'\n' {
                kept.push(b'\r');
            }
            self.holds_cr = self.drops_crs && byte == b'\r';
            if !self.holds_cr {
                kept.push(byte);
            }
        }
        if piece.is_empty() && std::mem::take(&mut self.holds_cr) {
            kept.push(b'\r');
        }
    }
}

/// Reads the original through a filter.
struct Cursor<'a, 'input> {
    input: &'a mut Input<'input>,
    filter: Filter,
    offset: u64,
    buffer: Vec<u8>,
    used: usize,
}

impl Cursor<'_, '_> {
    /// Some of the next bytes, or none at the end.
    fn peek(&mut self) -> Result<&[u8]> {
        let mut window = Window::default();
        while self.used == self.buffer.len() {
            self.input
                .load(self.offset..self.offset + PIECE_BYTES, &mut window)
                .in_file(self.input.name())?;
            self.offset += window.len() as u64;
            self.used = 0;
            self.buffer.clear();
            if self.filter.is_empty() {
                self.buffer.extend_from_slice(&window);
            } else {
                self.filter.apply(&window, &mut self.buffer);
            }
            if window.is_empty() {
                break;
            }
        }
        Ok(&self.buffer[self.used..])
    }
}

/// Is given a text in pieces, and finds where it first leaves the original.
pub(crate) struct Comparer<'a, 'input> {
    original: Cursor<'a, 'input>,
    /// How many bytes have agreed.
    agreed: u64,
    /// How many line feeds are among those.
    line_feeds: u64,
    /// How many of them follow the last line feed.
    column: u64,
    /// The last few of them.
    before: Vec<u8>,
    /// The first few bytes of the text from where it differs.
    after: Vec<u8>,
    /// The length of all the text from there.
    after_bytes: u64,
}

impl<'a, 'input> Comparer<'a, 'input> {
    pub(crate) fn new(original: &'a mut Input<'input>, filter: Filter) -> Self {
        let original = Cursor { input: original, filter, offset: 0, buffer: Vec::new(), used: 0 };
        Self {
            original,
            agreed: 0,
            line_feeds: 0,
            column: 0,
            before: Vec::new(),
            after: Vec::new(),
            after_bytes: 0,
        }
    }

    pub(crate) fn take(&mut self, mut piece: &[u8]) -> Result<()> {
        while self.after_bytes == 0 && !piece.is_empty() {
            let expected = self.original.peek()?;
            let length = match expected.len().min(piece.len()) {
                most if expected[..most] == piece[..most] => most,
                _ => expected.iter().zip(piece).take_while(|(a, b)| a == b).count(),
            };
            if length == 0 {
                break;
            }
            let same;
            (same, piece) = piece.split_at(length);
            self.original.used += length;
            self.agreed += length as u64;
            self.line_feeds += same.iter().filter(|&&byte| byte == b'\n').count() as u64;
            let in_line = same.iter().rev().take_while(|&&byte| byte != b'\n').count();
            self.column = in_line as u64 + if in_line == length { self.column } else { 0 };
            keep_last(&mut self.before, same, CONTEXT_BYTES);
        }
        self.after.extend(piece.iter().take(CONTEXT_BYTES - self.after.len()));
        self.after_bytes += piece.len() as u64;
        Ok(())
    }

    pub(crate) fn finish(mut self) -> Result<Option<Difference>> {
        let (mut expected, mut expected_bytes) = (Vec::new(), 0);
        while let rest @ [_, ..] = self.original.peek()? {
            expected.extend(rest.iter().take(CONTEXT_BYTES - expected.len()));
            expected_bytes += rest.len() as u64;
            self.original.used = self.original.buffer.len();
        }
        if expected_bytes == 0 && self.after_bytes == 0 {
            return Ok(None);
        }
        let excerpt = |after: &[u8], after_bytes: u64| Excerpt {
            byte: after.first().copied(),
            context: escaped(&[&self.before, after].concat()),
            total_bytes: self.agreed + after_bytes,
        };
        Ok(Some(Difference {
            offset: self.agreed,
            line: self.line_feeds + 1,
            column: self.column + 1,
            byte_before: self.before.last().copied(),
            original: excerpt(&expected, expected_bytes),
            decoded: excerpt(&self.after, self.after_bytes),
        }))
    }
}

/// Goes through `text` once, and compares it with the `original` if there is one.
pub(super) fn compare_with(original: Option<&Stored>, text: Replay) -> Result<Comparison> {
    let Some(original) = original else {
        text(&mut |_| Ok(()))?;
        return Ok(Comparison::NoOriginal);
    };
    Ok(match compare(original, text, Default::default())? {
        Some(difference) => Comparison::Differs(difference),
        None => Comparison::Same,
    })
}

/// The first difference between the two texts, each through its filter.
pub(crate) fn compare(
    original: &Stored,
    text: Replay,
    [original_filter, mut text_filter]: [Filter; 2],
) -> Result<Option<Difference>> {
    let mut input = original.input.borrow_mut();
    let (mut comparer, mut kept) = (Comparer::new(&mut input, original_filter), Vec::new());
    text(&mut |piece| {
        if text_filter.is_empty() || piece.is_empty() {
            return comparer.take(piece);
        }
        kept.clear();
        text_filter.apply(piece, &mut kept);
        comparer.take(&kept)
    })?;
    kept.clear();
    text_filter.apply(&[], &mut kept);
    comparer.take(&kept)?;
    comparer.finish()
}
