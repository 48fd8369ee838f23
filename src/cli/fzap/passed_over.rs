//! What a walk through a folder leaves out, and telling the user of it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::args::Args;
use crate::cli::messages;
use crate::value::escape::ShownPath;

/// How many names of each kind the warning gives.
const NAMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reason {
    Link,
    /// A FIFO, a socket or a device.
    Special,
    Compressed,
    NotCompressed,
    /// The folder that the results go to.
    Mirror,
    /// A link to a folder that the walk reaches under its own name too.
    TakenAnyway,
}

impl Reason {
    fn explanation(self) -> &'static str {
        match self {
            Self::Link => "it is a symbolic link",
            Self::Special => "it is not a regular file",
            Self::Compressed => "its name says that it is compressed already",
            Self::NotCompressed => "its name does not end in .zap",
            Self::Mirror => "it is the folder that the results go to",
            Self::TakenAnyway => "it leads to a folder that is taken under its own name",
        }
    }

    /// What the warning calls one such file and several, if they need a warning. Files that are left
    /// out for their names need one only where the results go elsewhere, and would lack them.
    fn nouns(self, args: &Args) -> Option<[&'static str; 2]> {
        match self {
            Self::Link => Some(["symbolic link", "symbolic links"]),
            Self::Special => Some(["special file", "special files"]),
            Self::Compressed if args.makes_a_copy() => {
                Some(["compressed file", "compressed files"])
            }
            Self::NotCompressed if args.makes_a_copy() => {
                Some(["file that is not named .zap", "files that are not named .zap"])
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct Group {
    count: usize,
    /// The first few, or all of them if they are to be listed.
    paths: Vec<PathBuf>,
}

#[derive(Default)]
pub(super) struct PassedOver(BTreeMap<Reason, Group>);

impl PassedOver {
    pub(super) fn add(&mut self, path: PathBuf, reason: Reason, args: &Args) {
        let group = self.0.entry(reason).or_default();
        group.count += 1;
        if args.verbose || group.paths.len() < NAMED {
            group.paths.push(path);
        }
    }

    /// Whether the results are a copy that lacks something.
    pub(super) fn leaves_gaps(&self, args: &Args) -> bool {
        args.makes_a_copy() && self.0.keys().any(|reason| reason.nouns(args).is_some())
    }

    /// Lists all that was passed over if that was asked for, and gives one warning that counts it.
    pub(super) fn report(&self, args: &Args) {
        if args.verbose {
            for (reason, group) in &self.0 {
                for path in &group.paths {
                    let why = reason.explanation();
                    messages::warn(format_args!("{}: passed over; {why}", ShownPath(path)));
                }
            }
        }
        let counts: Vec<String> = (self.0.iter())
            .filter_map(|(reason, group)| Some(group.summary(reason.nouns(args)?)))
            .collect();
        // Not even a quiet run may let a copy with gaps pass for a whole one.
        if counts.is_empty() || (args.quiet && !args.makes_a_copy()) {
            return;
        }
        let mut warning = format!("fzap: warning: passed over {}", counts.join(" and "));
        if self.0.contains_key(&Reason::Link) {
            warning += "; use --follow-links to take what links lead to";
        }
        if !args.verbose {
            warning += "; -v lists all that is passed over";
        }
        messages::warn(warning);
    }
}

impl Group {
    /// Such as `5 symbolic links (a, b, c and 2 more)`.
    fn summary(&self, [singular, plural]: [&str; 2]) -> String {
        let noun = if self.count == 1 { singular } else { plural };
        let names: Vec<String> =
            self.paths.iter().take(NAMED).map(|path| ShownPath(path).to_string()).collect();
        let rest = match self.count - names.len() {
            0 => String::new(),
            more => format!(" and {more} more"),
        };
        format!("{} {noun} ({}{rest})", self.count, names.join(", "))
    }
}
