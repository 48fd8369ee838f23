//! Telling what a file is from what it holds. Its name counts only where that leaves a doubt.

use std::path::Path;

use super::Role;
use crate::format::detect;
use crate::lab::check::legend::{is_legend, is_spec};
use crate::lab::courses::symbols::{self, Edition, Spec};
use crate::lab::courses::{huffencode, words};
use crate::lab::text;
use crate::lab::view::inspect::Inspection;
use crate::value::Format;

/// How much of a file shows whether it is text, or digits.
const HEAD_BYTES: usize = 4096;
/// How many lines show whether a file is a list or a legend.
const HEAD_LINES: usize = 300;
/// A longer file is not tried as a table, a list, a spec or a legend, since `check` would refuse it.
const MOST_TABLE_BYTES: usize = 4 << 20;

/// The first bytes of files that people drop by mistake.
const OTHER_KINDS: [(&[u8], &str); 10] = [
    (b"\x89PNG", "a PNG picture"),
    (b"\xFF\xD8\xFF", "a JPEG picture"),
    (b"GIF87a", "a GIF picture"),
    (b"GIF89a", "a GIF picture"),
    (b"%PDF-", "a PDF document"),
    (b"PK\x03\x04", "a zip archive"),
    (b"\x1F\x8B", "a gzip file"),
    (b"\x7FELF", "a program"),
    (b"\xCF\xFA\xED\xFE", "a program"),
    (b"MZ\x90\x00", "a program"),
];

/// What kind of file one is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Contents {
    /// It starts as a file of this format does, and may be damaged further on.
    Compressed(Format),
    /// It is named like a compressed file, but is something else, such as "a text".
    Misnamed(&'static str),
    /// A course's bit string, as digits or packed.
    Bits,
    /// The codes with which a bit string is read.
    Table,
    /// A frequency list: each symbol with its count.
    List,
    /// A tree in postfix form, with `|` for each join.
    Spec,
    /// Each symbol with its code, as a program prints them for a frequency list.
    Legend,
    Text,
    /// Neither text nor anything that can be checked, such as "a PNG picture".
    Other(&'static str),
}

impl Contents {
    pub(super) fn of(file: &[u8], name: &str) -> Self {
        let head = &file[..file.len().min(HEAD_BYTES)];
        let is_digits = is_digits(head);
        // This comes first, since a packed file starts with a number as a 2022 zap file does.
        if !is_digits && huffencode::unpacked(file).is_some() && !is_named_compressed(name) {
            return Self::Bits;
        }
        if let Ok(format) = detect(file) {
            if Inspection::is_compressed(file) || is_named_compressed(name) {
                return Self::Compressed(format);
            }
        }
        let found = if is_digits {
            Self::Bits
        } else if let Some((_, kind)) =
            OTHER_KINDS.iter().find(|(magic, _)| file.starts_with(magic))
        {
            Self::Other(kind)
        } else if let Some(contents) = as_course_file(file, name) {
            contents
        } else if file.is_empty() {
            Self::Other("an empty file")
        } else if is_text(head) {
            Self::Text
        } else {
            Self::Other("binary data of no kind that this page knows")
        };
        // Any bytes could be a broken program's attempt at a compressed file.
        if is_named_compressed(name) { Self::Misnamed(found.kind()) } else { found }
    }

    pub(super) fn role(self) -> Option<Role> {
        match self {
            Self::Compressed(_) | Self::Misnamed(_) | Self::Bits | Self::Spec | Self::Legend => {
                Some(Role::Check)
            }
            Self::Table => Some(Role::Table),
            Self::List => Some(Role::List),
            Self::Text => Some(Role::Original),
            Self::Other(_) => None,
        }
    }

    /// The end of the sentence "This file is ...".
    pub(super) fn description(self) -> String {
        match self {
            Self::Compressed(format) => format!("a {format} file"),
            Self::Misnamed(kind) => format!("{kind}, though it is named like a compressed file"),
            _ => self.kind().into(),
        }
    }

    fn kind(self) -> &'static str {
        match self {
            Self::Compressed(_) => "a compressed file",
            Self::Bits => "a bit string",
            Self::Table => "a code table",
            Self::List => "a frequency list",
            Self::Spec => "a tree spec",
            Self::Legend => "a legend",
            Self::Text => "a text",
            Self::Misnamed(kind) | Self::Other(kind) => kind,
        }
    }
}

/// Which of the courses' text files this is, if any.
fn as_course_file(file: &[u8], name: &str) -> Option<Contents> {
    if file.len() > MOST_TABLE_BYTES {
        return None;
    }
    // The name must decide here, since a table of words with tabs reads as a legend too, and a
    // malformed table reads as nothing but a text.
    if has_extension(name, "hdr") {
        return Some(Contents::Table);
    }
    if huffencode::Table::parse(file).is_ok_and(|table| !table.is_empty()) {
        Some(Contents::Table)
    } else if reads_as_list(file) && !has_codes_for_counts(file) {
        Some(Contents::List)
    } else if is_mostly(file, is_legend) {
        Some(Contents::Legend)
    } else if words::Header::parse(file).is_ok_and(|table| !table.is_empty()) {
        Some(Contents::Table)
    } else if is_spec(file) || looks_like_spec(file) {
        Some(Contents::Spec)
    } else if is_mostly(file, reads_as_list) {
        // This is a list with a few faulty lines. If it were taken for a text, a right spec would be
        // checked against its letters, and look wrong.
        Some(Contents::List)
    } else if is_mostly(file, is_word_count) {
        Some(Contents::Other("a list of word counts"))
    } else {
        by_name(file, name)
    }
}

/// A course's file that is empty, tiny or malformed cannot be told from a text, so its name decides.
fn by_name(file: &[u8], name: &str) -> Option<Contents> {
    let name = name.to_lowercase();
    let has_word =
        |word| name.split(|letter: char| !letter.is_alphabetic()).any(|part| part == word);
    let is_blank = file.trim_ascii().is_empty();
    let may_be_spec = is_blank
        || Spec::parse(file, Edition::Handout5a).is_ok()
        || (file.contains(&b'|') && text::lines(file).count() <= 2);
    if has_extension(&name, "code") {
        Some(Contents::Bits)
    } else if has_word("legend") && (is_blank || file.contains(&b'\t')) {
        Some(Contents::Legend)
    } else if has_word("spec") && may_be_spec {
        Some(Contents::Spec)
    } else if (has_word("freq") || has_word("frequencies")) && is_blank {
        Some(Contents::List)
    } else {
        None
    }
}

/// A malformed spec is still one line, with the end marker `\e` among its symbols and a `|` for a join.
fn looks_like_spec(file: &[u8]) -> bool {
    let Ok(file) = text::decode(file) else { return false };
    let has_end_marker = file.windows(2).any(|pair| pair == b"\\e");
    has_end_marker && file.contains(&b'|') && text::lines(&file).count() == 1
}

/// Whether `line` is as in the words course's `.freq` file: a count that is padded with spaces, and a word.
fn is_word_count(line: &[u8]) -> bool {
    let fields: Vec<_> = line.trim_ascii().split(|&byte| byte == b' ').collect();
    line.starts_with(b" ") && matches!(fields[..], [count, _] if text::parse_count(count).is_ok())
}

fn reads_as_list(file: &[u8]) -> bool {
    let reads_as =
        |edition| symbols::read_frequencies(file, edition).is_ok_and(|entries| !entries.is_empty());
    reads_as(Edition::Handout5a) || reads_as(Edition::Old4a)
}

/// A legend's codes can be read as counts too. But they have no other digits than 0 and 1, and some
/// of them start with a 0.
fn has_codes_for_counts(file: &[u8]) -> bool {
    let Ok(file) = text::decode(file) else { return false };
    let last_fields = text::lines(&file)
        .filter_map(|(_, line)| line.trim_ascii_end().rsplit(|&byte| byte == b'\t').next());
    let numbers: Vec<_> = last_fields.collect();
    numbers.iter().all(|number| number.iter().copied().all(text::is_bit))
        && numbers.iter().any(|number| number.starts_with(b"0"))
}

/// Whether most of the first lines of `file` are entries. A faulty file has some that are not, and a
/// text may have one by chance.
fn is_mostly(file: &[u8], is_entry: fn(&[u8]) -> bool) -> bool {
    let Ok(file) = text::decode(file) else { return false };
    let lines: Vec<_> = text::lines(&file).take(HEAD_LINES).map(|(_, line)| line).collect();
    let entries = lines.iter().filter(|line| is_entry(line)).count();
    2 * entries > lines.len()
}

fn is_digits(head: &[u8]) -> bool {
    let Ok(head) = text::decode(head) else { return false };
    let head = head.trim_ascii();
    !head.is_empty() && head.iter().all(|&byte| text::is_bit(byte) || byte.is_ascii_whitespace())
}

fn is_text(head: &[u8]) -> bool {
    let controls =
        head.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace());
    // In random bytes, about one in nine is such a control character.
    text::is_wide(head) || 20 * controls.count() <= head.len()
}

fn is_named_compressed(name: &str) -> bool {
    has_extension(name, "zap") || has_extension(name, "huf")
}

fn has_extension(name: &str, wanted: &str) -> bool {
    Path::new(name).extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted))
}
