//! Cutting prose into words.

/// Each longest match of `[a-z]+('[a-z]+)*` in text that is already in lower case.
pub(crate) fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_letter = |at: usize| text.get(at).is_some_and(u8::is_ascii_lowercase);
    let mut end = 0;
    std::iter::from_fn(move || {
        let start = end + text[end..].iter().position(u8::is_ascii_lowercase)?;
        end = start + 1;
        while is_letter(end) || (text.get(end) == Some(&b'\'') && is_letter(end + 1)) {
            end += 1;
        }
        Some(&text[start..end])
    })
}
