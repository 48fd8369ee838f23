//! The ways that editors save a text.

pub fn with_crlf(bytes: &[u8]) -> Vec<u8> {
    bytes
        .iter()
        .flat_map(|&byte| (byte == b'\n').then_some(b'\r').into_iter().chain([byte]))
        .collect()
}

/// An ASCII text in other encodings, with the same characters.
pub fn in_other_encodings(text: &[u8]) -> Vec<Vec<u8>> {
    let little: Vec<u8> = text.iter().flat_map(|&byte| [byte, 0]).collect();
    let big: Vec<u8> = text.iter().flat_map(|&byte| [0, byte]).collect();
    let utf32: Vec<u8> = text.iter().flat_map(|&byte| [byte, 0, 0, 0]).collect();
    vec![
        [b"\xEF\xBB\xBF", text].concat(),
        [b"\xFF\xFE", &little[..]].concat(),
        [b"\xFE\xFF", &big[..]].concat(),
        [b"\xFF\xFE\0\0", &utf32[..]].concat(),
        little,
        big,
    ]
}

/// An ASCII text in other encodings, with CR LF, and with blank lines around it.
pub fn as_people_save(text: &[u8]) -> Vec<Vec<u8>> {
    let padded = [b"\n\n", text, b"\n\n"].concat();
    let mut variants = in_other_encodings(text);
    variants.extend(in_other_encodings(&with_crlf(&padded)));
    variants.extend([with_crlf(text), padded]);
    variants
}
