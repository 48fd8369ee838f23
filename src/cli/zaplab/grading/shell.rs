//! Writing commands that work when they are typed into a Unix shell, and are safe to show.

use std::ffi::OsStr;

use crate::value::escape::Shown;

/// `word` as a shell needs it.
pub(super) fn quote(word: impl AsRef<OsStr>) -> String {
    let bytes = word.as_ref().as_encoded_bytes();
    let shown = Shown(bytes).to_string();
    let is_plain = |sign: char| {
        sign.is_ascii_alphanumeric()
            || "_-./:+=,@".contains(sign)
            || sign == std::path::MAIN_SEPARATOR
    };
    if bytes.ends_with(b"\n") {
        // Not every shell knows this form, but the next would drop the line end.
        format!("$'{}'", escaped(bytes))
    } else if shown.as_bytes() != bytes {
        format!("\"$(printf '{}')\"", escaped(bytes))
    } else if shown.chars().all(is_plain) {
        shown
    } else {
        format!("'{}'", shown.replace('\'', r"'\''"))
    }
}

/// An option and its value.
pub(super) fn option(name: &str, value: impl AsRef<OsStr>) -> String {
    let is_like_an_option = value.as_ref().as_encoded_bytes().starts_with(b"-");
    format!("{name}{}{}", if is_like_an_option { '=' } else { ' ' }, quote(value))
}

/// A command that makes a file.
pub(super) fn printf(name: &str, contents: &[u8]) -> String {
    format!("printf '{}' > {name}", escaped(contents))
}

fn escaped(bytes: &[u8]) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => r"\n".into(),
        _ if byte.is_ascii_alphanumeric() || b" .,?".contains(&byte) => char::from(byte).into(),
        _ => format!(r"\{byte:03o}"),
    };
    bytes.iter().map(escape).collect()
}
