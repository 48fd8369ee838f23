//! Showing users' bytes so that they stay text.

use std::fmt::{self, Write};
use std::path::Path;

/// Shows UTF-8 as it is, and control characters and other bytes as escapes.
pub(crate) struct Shown<'a>(pub &'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for character in chunk.valid().chars() {
                let reorders =
                    matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
                if character.is_control() || reorders {
                    let mut utf8 = [0; 4];
                    character.encode_utf8(&mut utf8).as_bytes().escape_ascii().fmt(f)?;
                } else {
                    f.write_char(character)?;
                }
            }
            chunk.invalid().escape_ascii().fmt(f)?;
        }
        Ok(())
    }
}

/// [`Shown`] for a path.
pub(crate) struct ShownPath<'a>(pub &'a Path);

impl fmt::Display for ShownPath<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Shown(self.0.as_os_str().as_encoded_bytes()).fmt(f)
    }
}

/// The start of `bytes` in quotes, for a message.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    const MAX_BYTES: usize = 40;
    let more = if bytes.len() > MAX_BYTES { "..." } else { "" };
    format!("'{}{more}'", Shown(&bytes[..bytes.len().min(MAX_BYTES)]))
}

/// [`Shown`], except that tabs and line ends stay as they are.
pub(crate) fn for_terminal(bytes: &[u8]) -> String {
    let mut shown = String::new();
    for piece in bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\t')) {
        let kept = [&b"\r\n"[..], b"\n", b"\t"]
            .into_iter()
            .find(|end| piece.ends_with(end))
            .unwrap_or(b"");
        shown += &Shown(&piece[..piece.len() - kept.len()]).to_string();
        shown.extend(kept.iter().copied().map(char::from));
    }
    shown
}
