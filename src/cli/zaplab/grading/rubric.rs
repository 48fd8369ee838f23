//! A *rubric*: a TOML file of a course's options.
//!
//! Each of its keys is turned into the option of that name, and those go before the ones that were
//! typed. So the options are defined and checked in one place, and a typed one wins by coming later.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, Command};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::args::{GradeArgs, Options};
use super::gradescope;
use crate::cli::zaplab::files;
use crate::lab::stored::Stored;
use crate::lab::text;
use crate::value::escape::{Shown, quoted};
use crate::value::{Error, InFile, Result};

const MOST_BYTES: usize = 1 << 20;
/// The options that choose the form of the output, of which there can be only one.
const FORMS: [&str; 3] = ["json", "csv", "gradescope"];
/// The options that are no choice of a course's.
const NOT_KEYS: [&str; 2] = ["rubric", "save-program"];

/// What is kept of a rubric after its options have been parsed.
#[derive(Default)]
pub(super) struct Origins {
    /// The first of the inputs, as the rubric spells them.
    pub inputs: Vec<PathBuf>,
    /// The line of each pattern of cases.
    pub pattern_lines: HashMap<String, usize>,
}

/// Parses the command line again as an `A`, with the options of the rubric at `path` before it.
/// `has_form` tells whether the command line chooses the form of the output.
pub(super) fn apply<A: clap::Args>(path: &Path, has_form: bool) -> Result<(A, Origins)> {
    let text = read(path)?;
    let mut reader = Reader {
        text: &text,
        folder: path.parent().unwrap_or(Path::new("")),
        command: command_of::<A>(),
        has_form,
        words: Vec::new(),
        origins: Origins::default(),
    };
    reader.read_keys().in_file(path)?;
    // The first two words are the program and the subcommand.
    let words = reader.words.into_iter().chain(wild::args_os().skip(2));
    let args =
        reader.command.try_get_matches_from(words).and_then(|found| A::from_arg_matches(&found));
    Ok((args.map_err(|error| Error::invalid(gist(&error))).in_file(path)?, reader.origins))
}

impl Options {
    /// Whether one of [`FORMS`] was chosen.
    pub(super) fn has_form(&self) -> bool {
        self.json || self.csv || self.gradescope
    }
}

fn read(path: &Path) -> Result<String> {
    let Some(bytes) = Stored::new(files::open(path)?)?.whole(MOST_BYTES)? else {
        return Err(Error::invalid("a rubric may have 1 MiB at most")).in_file(path);
    };
    let bytes = text::decode(&bytes).in_file(path)?;
    match std::str::from_utf8(&bytes) {
        Ok(text) => Ok(text.replace("\r\n", "\n").replace('\r', "\n")),
        Err(error) => {
            let line = text::line_at(&bytes, error.valid_up_to());
            Err(Error::on_line(line, "this is not UTF-8; save the rubric as UTF-8")).in_file(path)
        }
    }
}

fn command_of<A: clap::Args>() -> Command {
    A::augment_args(Command::new("zaplab")).no_binary_name(true).args_override_self(true)
}

/// The options of `command` that a rubric may set, with their names.
fn keys_of(command: &Command) -> impl Iterator<Item = (&str, &Arg)> {
    let named = command.get_arguments().filter_map(|option| Some((option.get_long()?, option)));
    named.filter(|(name, _)| !NOT_KEYS.contains(name))
}

/// The first paragraph of clap's message, on one line.
fn gist(error: &clap::Error) -> String {
    let message = error.render().to_string();
    let lines: Vec<_> =
        message.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    Shown(lines.join(" ").trim_start_matches("error: ").as_bytes()).to_string()
}

struct Reader<'a> {
    text: &'a str,
    /// The rubric's own, which its paths start from.
    folder: &'a Path,
    command: Command,
    has_form: bool,
    /// The options so far, as they would be typed.
    words: Vec<OsString>,
    origins: Origins,
}

impl Reader<'_> {
    fn line_of<T>(&self, item: &Spanned<T>) -> usize {
        text::line_at(self.text.as_bytes(), item.span().start)
    }

    fn read_keys(&mut self) -> Result<()> {
        let table = DeTable::parse(self.text).map_err(|error| {
            let line =
                text::line_at(self.text.as_bytes(), error.span().map_or(0, |span| span.start));
            Error::on_line(line, format!("this is not TOML: {}", Shown(error.message().as_bytes())))
        })?;
        let table = table.get_ref();
        let wants_gradescope = table.get("gradescope").and_then(|value| value.get_ref().as_bool());
        if wants_gradescope == Some(true) && !self.has_form {
            gradescope::expect_results();
        }
        for (key, value) in table {
            let (name, line) = (&**key.get_ref(), self.line_of(key));
            let Some((_, option)) = keys_of(&self.command).find(|(known, _)| *known == name) else {
                return Err(Error::on_line(line, self.unknown(name)));
            };
            self.read_key(name, &option.clone(), value)?;
        }
        Ok(())
    }

    fn unknown(&self, name: &str) -> String {
        let shown = quoted(name.as_bytes());
        if NOT_KEYS.contains(&name) {
            return format!("{shown} can be given only on the command line");
        }
        if keys_of(&command_of::<GradeArgs>()).any(|(known, _)| known == name) {
            return format!("the key {shown} is for zaplab grade, and not for zaplab test");
        }
        let likeness = |known: &str| strsim::jaro_winkler(known, &name.to_lowercase());
        let known = keys_of(&self.command).map(|(known, _)| known);
        let nearest = known.max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default();
        format!("there is no key {shown}; the nearest is '{nearest}'")
    }

    fn read_key(&mut self, name: &str, option: &Arg, value: &Spanned<DeValue>) -> Result<()> {
        let line = self.line_of(value);
        let refuse = |what: &str| Err(Error::on_line(line, format!("'{name}' must be {what}")));
        match (value.get_ref(), option.get_action()) {
            (DeValue::Table(points), _) if name == "points" => self.read_points(points),
            _ if name == "points" => {
                refuse("a table: a line [points], and then lines such as \"usage/*\" = 2")
            }
            (&DeValue::Boolean(is_on), ArgAction::SetTrue) => {
                if is_on && !(self.has_form && FORMS.contains(&name)) {
                    self.words.push(format!("--{name}").into());
                }
                Ok(())
            }
            (_, ArgAction::SetTrue) => refuse("true or false, without quotes"),
            (DeValue::Array(values), ArgAction::Append) => {
                values.iter().try_for_each(|value| self.read_value(name, option, value))
            }
            _ => self.read_value(name, option, value),
        }
    }

    fn read_value(&mut self, name: &str, option: &Arg, value: &Spanned<DeValue>) -> Result<()> {
        let line = self.line_of(value);
        let Some(typed) = value.get_ref().as_str().map(String::from).or(number(value.get_ref()))
        else {
            return Err(Error::on_line(
                line,
                format!("'{name}' must be a number, or a text in quotes"),
            ));
        };
        match name {
            "input" => self.origins.inputs.push(typed.clone().into()),
            "hide" => _ = self.origins.pattern_lines.insert(typed.clone(), line),
            _ => {}
        }
        let kinds = option.get_value_names().unwrap_or_default();
        let is_path = kinds.iter().any(|kind| kind == "FILE" || kind == "FOLDER");
        self.add(name, if is_path { self.folder.join(typed).into() } else { typed.into() }, line)
    }

    fn read_points(&mut self, points: &DeTable) -> Result<()> {
        for (key, value) in points {
            let (pattern, line) = (&**key.get_ref(), self.line_of(key));
            let Some(points) = number(value.get_ref()) else {
                let pattern = quoted(pattern.as_bytes());
                return Err(Error::on_line(
                    line,
                    format!(
                        "the points for {pattern} must be a number; if it is an option, put it above [points]"
                    ),
                ));
            };
            self.origins.pattern_lines.insert(pattern.trim().into(), line);
            self.add("points", format!("{pattern}={points}").into(), line)?;
        }
        Ok(())
    }

    /// The option is tried alone first, so that a wrong value can be given its line.
    fn add(&mut self, name: &str, value: OsString, line: usize) -> Result<()> {
        let mut word = OsString::from(format!("--{name}="));
        word.push(value);
        let tried = self.command.clone().try_get_matches_from([word.clone(), "program".into()]);
        tried.map_err(|error| Error::on_line(line, gist(&error)))?;
        self.words.push(word);
        Ok(())
    }
}

/// In decimal, if `value` is a number.
fn number(value: &DeValue) -> Option<String> {
    match value {
        DeValue::Integer(whole) => {
            Some(i128::from_str_radix(whole.as_str(), whole.radix()).ok()?.to_string())
        }
        DeValue::Float(fraction) => Some(fraction.as_str().into()),
        _ => None,
    }
}
