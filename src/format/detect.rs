//! Telling the formats apart by their first bytes.

use super::opening::{MAGIC, OPENING_BYTES, Version};
use super::{huf, zap};
use crate::stream::Input;
use crate::value::{Error, Format, Result};

/// How many of a file's first bytes `detect` looks at.
const SNIFF_BYTES: usize = 32;

/// The magic numbers of formats that people may try by mistake, each with what to tell them.
const OTHER_FORMATS: [(&[u8], &str); 7] = [
    (b"\x1F\x8B", "gzip; try gunzip"),
    (b"\x28\xB5\x2F\xFD", "zstd; try unzstd"),
    (b"PK\x03\x04", "a zip archive; try the system's unzip"),
    (b"PK\x05\x06", "a zip archive; try the system's unzip"),
    (b"\xFD7zXZ\0", "xz; try unxz"),
    (b"BZh", "bzip2; try bunzip2"),
    (b"\xA7\x6B\x10\xC5", "Stanford's later .huf format, which zap does not read"),
];

/// The format of `input`, which is left to be read from its start.
#[inline(always)]
pub(crate) fn sniff(input: &mut Input) -> Result<Format> {
    // A pipe may pause at any byte, so this waits for no more of one than it has to.
    loop {
        let head = input.head(input.stored_len().min(SNIFF_BYTES as u64) as usize)?;
        if input.known_len().is_some() || !is_undecided(&head) {
            return detect(&head);
        }
        input.store_what_comes(SNIFF_BYTES)?;
    }
}

/// Whether the bytes after `head` could change which of our formats `detect` finds, if any.
fn is_undecided(head: &[u8]) -> bool {
    if agree(head, MAGIC) {
        return head.len() < OPENING_BYTES;
    }
    let may_be_unstamped = matches!(head, [_] | [_, 0..=2] | [_, _, 0] | [_, _, 0, 0, ..]);
    let may_be_huf = is_huf(head) || head.trim_ascii().is_empty();
    head.len() < SNIFF_BYTES && (agree(head, zap::STAMP) || may_be_unstamped || may_be_huf)
}

/// Whether `head` and `magic` are the same as far as both go.
pub(super) fn agree(head: &[u8], magic: &[u8]) -> bool {
    head.iter().zip(magic).all(|(a, b)| a == b)
}

/// The format of a file that starts with `head`, which should be the whole file or at least
/// `SNIFF_BYTES` of it. With less, a huf file or an empty 2022 file may be missed.
pub(crate) fn detect(head: &[u8]) -> Result<Format> {
    let head = &head[..head.len().min(SNIFF_BYTES)];
    // A file that ends partway through a magic number counts as that format, whose reader will then
    // say that it is cut short.
    if head.is_empty() {
        Err(Error::NotZap { looks_like: Some("an empty file") })
    } else if agree(head, zap::STAMP) {
        Ok(Format::Zap)
    } else if agree(head, MAGIC) {
        let version = head.get(MAGIC.len()).copied().and_then(Version::from_byte);
        Ok(version.unwrap_or_default().format())
    } else if is_unstamped_zap(head) {
        Ok(Format::Zap2022)
    } else if is_huf(head) {
        Ok(Format::Huf)
    } else {
        let known = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic));
        Err(Error::NotZap { looks_like: known.map(|&(_, kind)| kind) })
    }
}

/// The format of a file that may just as well be plain data. Ordinary text can start with "ZAP" or
/// with a brace and a number, so this asks for more than `detect` does. `head` should be the whole
/// file or `parts::HEAD_BYTES` of it.
pub(crate) fn detect_strictly(head: &[u8]) -> Option<Format> {
    let format = detect(head).ok()?;
    let is_sure = match format {
        // The length of the tree has a zero byte in it.
        Format::Zap => head.iter().take(SNIFF_BYTES).any(|&byte| byte == 0),
        Format::Huf => huf::parse_entries(head).is_ok_and(|(entries, _)| !entries.is_empty()),
        Format::Zap2022 | Format::Blocks | Format::Fast => head.len() >= MAGIC.len(),
    };
    if is_sure { Some(format) } else { None }
}

/// Whether `input` is plain data, and not a file of ours, whole or damaged. It is left to be read
/// from its start.
pub(crate) fn is_plain(input: &mut Input) -> Result<bool> {
    Ok(match sniff(input) {
        Err(Error::NotZap { .. }) => true,
        Err(error) => return Err(error),
        Ok(Format::Zap) => detect_strictly(&input.head(SNIFF_BYTES)?).is_none(),
        // Source code and JSON can start with a brace and a number. What tells a huf header from
        // those is its end marker, unless it is cut off before that.
        Ok(Format::Huf) => {
            let head = input.head(huf::MAX_HEADER_BYTES)?;
            let header = head.split(|&byte| byte == b'}').next().unwrap_or_default();
            let has_marker = header.windows(4).any(|bytes| bytes == b"256:");
            let is_cut = header.contains(&b':')
                && matches!(huf::parse_entries(&head), Err(Error::Truncated { .. }));
            !has_marker && !is_cut
        }
        Ok(Format::Zap2022 | Format::Blocks | Format::Fast) => false,
    })
}

/// The 2022 edition has no magic number. It starts with the tree's length, which is below 768, in 4
/// bytes, and the tree starts with I or L. The file for an empty input is 8 zeros.
fn is_unstamped_zap(head: &[u8]) -> bool {
    match head {
        [0, 0, 0, 0, ..] => head == [0; 8],
        [_, _, 0, 0, b'I' | b'L', ..] | [_, 0..=2, 0, 0] => true,
        _ => false,
    }
}

/// A huf file starts with `{`, and then a number or `}`. White space may come before either.
fn is_huf(head: &[u8]) -> bool {
    let mut tokens = head.iter().filter(|byte| !byte.is_ascii_whitespace());
    tokens.next() == Some(&b'{')
        && matches!(tokens.next(), None | Some(b'0'..=b'9' | b'-' | b'+' | b'}'))
}
