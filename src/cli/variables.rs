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
    if option.is_some() {
        return Ok(option);
    }
    let known: Vec<&str> = choices.iter().map(|&(_, name, _)| name).collect();
    read(name, &known, |value| named(choices, value))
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
    read("ZAP_CPU", &known, |value| known.iter().find(|&&name| name == value))?;
    Ok(())
}

/// The variable's value, if it is set. If `parse` refuses it, the error lists the `known` values.
fn read<T>(
    name: &str,
    known: &[&str],
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    if let Some(parsed) = value.to_str().and_then(parse) {
        return Ok(Some(parsed));
    }
    let value = quoted(value.as_encoded_bytes());
    Err(format!("{name} is {value}, but must be one of {}", known.join(", ")))
}
