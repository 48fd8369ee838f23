//! Colour, which appears only on a terminal.

use std::fmt::Display;

use clap::builder::styling::AnsiColor;

use crate::os;

pub(super) fn paint(colour: AnsiColor, text: impl Display) -> String {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if is_refused || !os::shows_colour() {
        return text.to_string();
    }
    let style = colour.on_default();
    format!("{style}{text}{style:#}")
}
