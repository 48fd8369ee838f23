//! Environment variables. One that is empty counts as unset.

use clap::ValueEnum;

use crate::kernel::Cpu;
use crate::value::escape::quoted;

/// An option's value, or else its variable's. The error says what is wrong with the variable.
pub(super) fn or_variable<T: ValueEnum>(
    option: Option<T>,
    name: &str,
) -> Result<Option<T>, String> {
    if option.is_some() {
        return Ok(option);
    }
    let known = T::value_variants().iter().filter_map(T::to_possible_value);
    let known: Vec<_> = known.map(|value| value.get_name().to_owned()).collect();
    read(name, &known.join(", "), |value| T::from_str(value, false).ok())
}

/// Fails if `ZAP_CPU` names no level. The library cannot say so, and ignores such a value.
pub(super) fn check_cpu() -> Result<(), String> {
    let known = Cpu::level_names();
    read("ZAP_CPU", &known.join(", "), |value| known.contains(&value).then_some(())).map(drop)
}

fn read<T>(
    name: &str,
    known: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let Some(value) = std::env::var_os(name).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    value.to_str().and_then(parse).map(Some).ok_or_else(|| {
        format!("{name} is {}, but must be one of {known}", quoted(value.as_encoded_bytes()))
    })
}
