//! Telling what a student handed in, from its start, its name and its neighbours.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::cli::zaplab::files::{suffixed, table_beside};
use crate::format::detect;
use crate::lab::check::{Kind, is_legend, is_spec};
use crate::lab::stored::Stored;
use crate::lab::text::lines;
use crate::value::{self, Error, Result};

/// Enough for any spec of single bytes.
const HEAD_BYTES: usize = 8 << 10;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// Sonoma State's .code
    Words,
    /// UCT's bit string or .bin
    Huffencode,
    /// NYU's tree spec
    Spec,
    /// NYU's list of codes
    Legend,
}

impl From<Format> for Kind {
    fn from(format: Format) -> Self {
        match format {
            Format::Words => Self::Words,
            Format::Huffencode => Self::Huffencode,
            Format::Spec => Self::Spec,
            Format::Legend => Self::Legend,
        }
    }
}

pub(crate) enum Subject {
    /// In a format that `zap` reads, or in none.
    Compressed,
    Bits {
        table: PathBuf,
    },
    Table {
        bits: PathBuf,
    },
    Symbols(Kind),
}

impl Subject {
    pub(crate) fn of(
        path: &Path,
        file: &Stored,
        format: Option<Format>,
        is_of_symbols: bool,
    ) -> Result<Self> {
        let head = file.head(HEAD_BYTES)?;
        let has_extension =
            |wanted: &str| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let symbols = |is_legend| Self::Symbols(if is_legend { Kind::Legend } else { Kind::Spec });
        let detected = detect(&head).ok();
        Ok(match format {
            Some(format @ (Format::Spec | Format::Legend)) => Self::Symbols(format.into()),
            None if is_of_symbols => {
                {
                    // A spec of two leaves has no bar, but nor has it several lines.
                    let has_lines = !head.contains(&b'|') && lines(&head).count() > 2;
                    symbols(
                        is_legend(&head)
                            || has_lines
                            || (name.contains("legend") && !is_spec(&head)),
                    )
                }
            }
            // A .bin starts with a number, as the 2022 edition does.
            None if detected.is_some_and(|format| {
                format != value::Format::Zap2022 || !has_extension("bin")
            }) =>
            {
                Self::Compressed
            }
            _ if has_extension("hdr") => Self::Table { bits: bits_beside(path)? },
            _ => match table_beside(path) {
                Ok(table) if !has_extension("zap") && !has_extension("huf") => Self::Bits { table },
                Err(error) if format.is_some() || has_extension("code") => return Err(error),
                _ if detected.is_some() || has_extension("zap") || has_extension("huf") => {
                    Self::Compressed
                }
                _ if is_legend(&head) || (name.contains("legend") && !is_spec(&head)) => {
                    symbols(true)
                }
                _ if is_spec(&head) || name.contains("spec") => symbols(false),
                _ => Self::Compressed,
            },
        })
    }
}

/// Whose bit string it is, if its name tells.
pub(super) fn kind_by_name(bits: &Path) -> Option<Kind> {
    match bits.extension()?.to_str()? {
        "code" => Some(Kind::Words),
        "bin" => Some(Kind::Huffencode),
        _ => None,
    }
}

fn bits_beside(table: &Path) -> Result<PathBuf> {
    let base = table.with_extension("");
    let found = [suffixed(&base, ".code"), base.clone(), suffixed(&base, ".bin")]
        .into_iter()
        .find(|path| path.is_file());
    found.ok_or_else(|| {
        Error::invalid(
            "it is a code table, and no bits lie beside it; give their file, and this as --table",
        )
    })
}
