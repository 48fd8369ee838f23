//! Reading a legend back.

use std::collections::BTreeMap;

use crate::lab::courses::code_table::CodeTable;
use crate::lab::text;
use crate::value::escape::quoted;
use crate::value::{Error, Result};

/// Each code as digits, by what `identify` makes of its name. No code may start another.
pub(crate) fn read<K: Ord>(
    file: &[u8],
    identify: impl Fn(&[u8]) -> K,
) -> Result<BTreeMap<K, String>> {
    let file = text::without_crlf(&text::decode(file)?);
    let mut codes = BTreeMap::new();
    let mut table = CodeTable::default();
    let mut rest = &file[..];
    let mut line = 1;
    while !rest.trim_ascii().is_empty() {
        // In 4a a name is the byte itself, which can be a line break or a TAB.
        let has_raw_name =
            rest.get(1) == Some(&b'\t') && (rest[0] != b'\n' || rest.get(2) != Some(&b'\t'));
        let start = if has_raw_name { 1 } else { 0 };
        let length = start
            + rest[start..].iter().take_while(|&&byte| !matches!(byte, b'\n' | b'\r')).count();
        let (entry, number) = (&rest[..length], line);
        line += if has_raw_name && rest[0] == b'\n' { 2 } else { 1 };
        rest = rest.get(length + 1..).unwrap_or_default();
        if !has_raw_name && entry.trim_ascii().is_empty() {
            continue;
        }
        let fault = |problem: String| Error::on_line(number, problem);
        let tab = entry.iter().skip(1).position(|&byte| byte == b'\t');
        let tab =
            tab.ok_or_else(|| fault(format!("no TAB after the symbol in {}", quoted(entry))))? + 1;
        let (name, code) = (&entry[..tab], entry[tab + 1..].trim_ascii());
        text::check_bits(code).map_err(fault)?;
        // A lone symbol's code is empty.
        if !(code.is_empty() && codes.is_empty() && rest.trim_ascii().is_empty()) {
            table.insert(number, (), code)?;
        }
        if codes.insert(identify(name), code.escape_ascii().to_string()).is_some() {
            return Err(fault(format!("the symbol {} is repeated", quoted(name))));
        }
    }
    Ok(codes)
}
