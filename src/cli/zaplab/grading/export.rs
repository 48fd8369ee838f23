//! Reading the file in which an export from Gradescope says whose each submission is.
//!
//! It is YAML as Ruby writes it, so most keys start with a colon:
//!
//! ```yaml
//! submission_12:
//!   :submitters:
//!   - :name: NAME
//!     :sid: '0042'
//!     :email: ADDRESS
//!   :created_at: 2026-11-02 09:00:00.000000000 Z
//! ```
//!
//! Its other keys hold every earlier result, and can be large. So it is read as a stream of events,
//! and only these values are kept. They stay text, which keeps the zeros at the start of an ID.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use saphyr_parser::{Event, Parser, ScalarStyle};

use crate::lab::text::is_wide;
use crate::value::escape::Shown;
use crate::value::{Error, InFile, Result};

pub(super) const METADATA_NAME: &str = "submission_metadata.yml";
const MOST_BYTES: u64 = 512 << 20;
/// A longer value is no name, ID, address or time, and is cut.
const MOST_CHARACTERS: usize = 300;

/// What an export says of one submission. Control characters in it are escaped.
#[derive(Default)]
pub(super) struct Record {
    pub submitters: Vec<Submitter>,
    /// As the export spells it.
    pub submitted_at: String,
}

#[derive(Default)]
pub(super) struct Submitter {
    pub name: String,
    pub sid: String,
    pub email: String,
}

/// Whether this is the name of a submission's folder, and so cannot lead out of the export.
pub(super) fn is_submission(name: &str) -> bool {
    let number = name.strip_prefix("submission_").unwrap_or_default();
    !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
}

/// Gives each submission's record, by the name of its folder.
pub(super) fn read(path: &Path) -> Result<HashMap<String, Record>> {
    let file = File::open(path).map_err(|source| Error::Open { path: path.into(), source })?;
    parse(file).in_file(path)
}

fn parse(file: File) -> Result<HashMap<String, Record>> {
    if file.metadata().map_err(Error::Read)?.len() > MOST_BYTES {
        return Err(Error::invalid("it may have 512 MiB at most"));
    }
    let mut file = BufReader::new(file);
    if is_wide(file.fill_buf().map_err(Error::Read)?) {
        return Err(Error::invalid("it has been saved as UTF-16 or UTF-32; save it as UTF-8"));
    }
    let mut failure = None;
    let lines = (1..).zip(file.split(b'\n')).map_while(|(number, line)| {
        let not_utf8 = |_| Error::on_line(number, "this is not UTF-8; save the file as UTF-8");
        let line =
            line.map_err(Error::Read).and_then(|line| String::from_utf8(line).map_err(not_utf8));
        line.map_err(|error| failure = Some(error)).ok()
    });
    let characters = lines.flat_map(|line| {
        line.trim_start_matches('\u{FEFF}').chars().chain(['\n']).collect::<Vec<_>>()
    });
    let mut walk = Walk::default();
    let parsed = Parser::new_from_iter(characters)
        .try_for_each(|event| event.map(|(event, _)| walk.take(event)));
    match (failure, parsed) {
        (Some(error), _) => Err(error),
        (None, Err(error)) => {
            let problem = format!("this is not YAML: {}", Shown(error.info().as_bytes()));
            Err(Error::on_line(error.marker().line(), problem))
        }
        (None, Ok(())) => Ok(walk.records),
    }
}

/// Where the walk is within one list or mapping.
enum Level {
    List,
    /// The next thing in the mapping is a key.
    AtKey,
    /// The next thing is the value of this key, which is without its colon.
    Under(String),
}

#[derive(Default)]
struct Walk {
    /// From the top of the document down.
    levels: Vec<Level>,
    /// The texts that a later alias may stand for. Ruby writes one where a value comes twice.
    anchors: HashMap<usize, String>,
    records: HashMap<String, Record>,
}

impl Walk {
    fn take(&mut self, event: Event) {
        match event {
            Event::MappingStart(..) => {
                if let Some((record, [Level::Under(key), Level::List])) = self.record() {
                    if key == "submitters" {
                        record.submitters.push(Submitter::default());
                    }
                }
                self.levels.push(Level::AtKey);
            }
            Event::SequenceStart(..) => self.levels.push(Level::List),
            Event::MappingEnd | Event::SequenceEnd => {
                self.levels.pop();
                self.pass("");
            }
            Event::Scalar(text, style, anchor, _) => {
                let is_null = style == ScalarStyle::Plain && matches!(&*text, "~" | "null");
                let text: String =
                    text.chars().take(if is_null { 0 } else { MOST_CHARACTERS }).collect();
                self.take_text(&text);
                if anchor != 0 {
                    self.anchors.insert(anchor, text);
                }
            }
            Event::Alias(anchor) => {
                self.take_text(&self.anchors.get(&anchor).cloned().unwrap_or_default())
            }
            _ => {}
        }
    }

    /// The record of the submission that the walk is in, and the levels below that submission's key.
    fn record(&mut self) -> Option<(&mut Record, &[Level])> {
        match &self.levels[..] {
            [Level::Under(name), below @ ..] if is_submission(name) => {
                // A submission that comes twice must not get its submitters twice.
                if below.is_empty() {
                    self.records.remove(name);
                }
                Some((self.records.entry(name.clone()).or_default(), below))
            }
            _ => None,
        }
    }

    fn take_text(&mut self, text: &str) {
        if let Some(field) = self.record().and_then(|(record, levels)| field_at(record, levels)) {
            *field = Shown(text.trim().as_bytes()).to_string();
        }
        self.pass(text);
    }

    /// Moves on from a key to its value, or from a value to the next key.
    fn pass(&mut self, text: &str) {
        match self.levels.last_mut() {
            Some(level @ Level::AtKey) => {
                *level = Level::Under(text.trim_start_matches(':').into())
            }
            Some(level @ Level::Under(_)) => *level = Level::AtKey,
            Some(Level::List) | None => {}
        }
    }
}

/// Where the value at `levels` below a submission is kept, if it is.
fn field_at<'a>(record: &'a mut Record, levels: &[Level]) -> Option<&'a mut String> {
    match levels {
        [Level::Under(key)] if key == "created_at" => Some(&mut record.submitted_at),
        [Level::Under(list), Level::List, Level::Under(key)] if list == "submitters" => {
            let submitter = record.submitters.last_mut()?;
            match &**key {
                "name" => Some(&mut submitter.name),
                "sid" => Some(&mut submitter.sid),
                "email" => Some(&mut submitter.email),
                _ => None,
            }
        }
        _ => None,
    }
}
