//! Environment variables. One that is empty counts as unset.

use super::choices::{Choices, named};
use crate::kernel::Cpu;
use crate::value::escape::quoted;

/// An option's value, or else its variable's. The error says what is wrong with the variable.
pub(super) fn or_variable<T: Copy>(
    option: Option<T>,
    name: &str,
    choices: Choices<T>,
) -> Result<Option<T>, String> {
    let known = Vec::from_iter(choices.iter().map(|choice| choice.1));
    option
        .map_or_else(|| read(name, &known, |value| named(choices, value)), |value| Ok(Some(value)))
}

/// Whether the variable of this `name` is on.
pub(super) fn is_on(name: &str) -> Result<bool, String> {
    let parse = |value: &str| match value {
        "0" | "false" | "no" => Some(false),
        "1" | "true" | "yes" => Some(true),
        _ => None,
    };
    Ok(read(name, &["0", "1"], parse)? == Some(true))
}

/// Fails if `ZAP_CPU` names no level. The library cannot say so, and ignores such a value.
pub(super) fn check_cpu() -> Result<(), String> {
    let known = Cpu::level_names();
    read("ZAP_CPU", &known, |value| known.contains(&value).then_some(())).map(drop)
}

fn read<T>(
    name: &str,
    known: &[&str],
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    value.to_str().and_then(parse).map(Some).ok_or_else(|| {
        let (value, known) = (quoted(value.as_encoded_bytes()), known.join(", "));
        format!("{name} is {value}, but must be one of {known}")
    })
}
