//! Colour, which appears only where standard output can show it.

use std::io;

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::AnsiColor;

use crate::lab::Tone;

pub(super) fn paint(tone: Tone, text: &str) -> String {
    // anstream makes the choice, and prepares a Windows console for colour codes. The text is not
    // written through it, because it would also strip such codes out of a user's own data.
    if AutoStream::auto(io::stdout()).current_choice() != ColorChoice::AlwaysAnsi {
        return text.to_string();
    }
    let colour = match tone {
        Tone::Right => AnsiColor::Green,
        Tone::Wrong => AnsiColor::Red,
        Tone::Doubtful => AnsiColor::Yellow,
        Tone::Accent => AnsiColor::Cyan,
    };
    let style = colour.on_default();
    format!("{style}{text}{style:#}")
}
