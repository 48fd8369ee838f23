//! Colour, which appears only on a terminal.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use clap::builder::styling::AnsiColor;
use zap::Result;

use crate::files::finish_printing;

pub fn paint(colour: AnsiColor, text: impl Display) -> String {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    if is_refused || !io::stdout().is_terminal() {
        return text.to_string();
    }
    let style = colour.on_default();
    format!("{style}{text}{style:#}")
}

/// Prints a report, whose users' bytes are already escaped and whose colours must pass.
pub fn print(report: &str) -> Result<()> {
    finish_printing(io::stdout().write_all(report.as_bytes()))
}
