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
use crate::value::escape::{Shown, ShownPath, quoted};
use crate::value::{Error, InFile, Result};

const MOST_BYTES: usize = 1 << 20;
/// The options that choose the form of the output, of which there can be only one.
const FORMS: [&str; 3] = ["json", "csv", "gradescope"];
/// The options that are no choice of a course's.
const NOT_KEYS: [&str; 2] = ["rubric", "save-program"];
const BACKSLASH_HINT: &str = "write a path with /, which works on every system, and not with \\";

/// What is kept of a rubric after its options have been parsed.
#[derive(Default)]
pub(super) struct Origins {
    /// The first of the inputs, as the rubric spells them.
    pub inputs: Vec<PathBuf>,
    /// The line of each pattern of cases.
    pub pattern_lines: HashMap<String, usize>,
    /// The line of each key.
    key_lines: HashMap<String, usize>,
    paths: Vec<NamedPath>,
}

/// A file or a folder that a rubric names.
struct NamedPath {
    key: String,
    /// From the folder that we run in.
    path: PathBuf,
    line: usize,
    has_backslash: bool,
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

    /// An error about the option `key`, which has its line in the rubric if it is there.
    pub(super) fn refuse_key(&self, key: &str, problem: &str) -> Error {
        match (&self.rubric, self.from_rubric.key_lines.get(key)) {
            (Some(rubric), Some(&line)) => {
                Error::on_line(line, format!("'{key}' {problem}")).in_file(rubric)
            }
            _ => Error::invalid(format!("--{key} {problem}")),
        }
    }

    /// Adds the rubric's name, line and key to `error`, if it is about a path that the rubric gives.
    pub(super) fn trace_to_rubric(&self, error: Error) -> Error {
        let (path, cause) = match &error {
            Error::Open { path, source } => (path, format!("cannot open it: {source}")),
            Error::InFile { path, error } => (path, error.to_string()),
            _ => return error,
        };
        let paths = self.from_rubric.paths.iter();
        let named = paths.filter(|named| {
            path == &named.path || (named.key == "keep" && path.starts_with(&named.path))
        });
        let (Some(rubric), Some(named)) = (&self.rubric, named.min_by_key(|named| named.line))
        else {
            return error;
        };
        let hint = if named.has_backslash {
            BACKSLASH_HINT
        } else {
            "a rubric's paths start from its own folder"
        };
        let problem = format!("'{}' names {}: {cause}; {hint}", named.key, ShownPath(path));
        Error::on_line(named.line, problem).in_file(rubric)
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

/// Whether `name` is a key of a rubric, for either subcommand.
pub(super) fn is_key(name: &str) -> bool {
    keys_of(&command_of::<GradeArgs>()).any(|(known, _)| known == name)
}

/// For a `key` that was written among the points.
pub(super) fn misplaced(key: &str) -> String {
    format!("'{key}' is an option, so it must come above the line [points]")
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
            let text = self.text.lines().nth(line - 1).unwrap_or_default();
            let cause = self
                .usual_slip(text)
                .unwrap_or_else(|| Shown(error.message().as_bytes()).to_string());
            Error::on_line(line, format!("this is not TOML: {cause}"))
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
            self.origins.key_lines.insert(name.into(), line);
        }
        Ok(())
    }

    /// What is wrong with a `line` that is not TOML, where the parser's own words would mislead.
    fn usual_slip(&self, line: &str) -> Option<String> {
        let (key, value) = line.split_once('=')?;
        let (key, value) = (key.trim(), value.split(" #").next()?.trim());
        // A line that is right alone is wrong for another reason, such as coming twice.
        if DeTable::parse(line).is_ok() {
            return None;
        }
        let is_switch = |(name, option): (&str, &Arg)| {
            name == key && matches!(option.get_action(), ArgAction::SetTrue)
        };
        if line.contains('\u{A0}') {
            Some(
                "it has a no-break space, as text from a web page does; type its spaces again"
                    .into(),
            )
        } else if keys_of(&self.command).any(is_switch) {
            Some(format!("'{key}' must be true or false, in small letters and without quotes"))
        } else if [key, value]
            .iter()
            .any(|text| text.contains(['\u{2018}', '\u{2019}', '\u{201C}', '\u{201D}']))
        {
            Some(
                "it has curly quotes, as a word processor makes them; use straight ones, \"".into(),
            )
        } else if value.contains('\\') {
            Some(BACKSLASH_HINT.into())
        } else if key.contains(['*', '/']) && !key.starts_with(['"', '\'']) {
            Some("a pattern must be in quotes, as in \"usage/*\" = 2".into())
        } else {
            None
        }
    }

    fn unknown(&self, name: &str) -> String {
        let shown = quoted(name.as_bytes());
        if NOT_KEYS.contains(&name) {
            return format!("{shown} can be given only on the command line");
        }
        if is_key(name) {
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
            "hide" | "only" => _ = self.origins.pattern_lines.insert(typed.clone(), line),
            _ => {}
        }
        let kinds = option.get_value_names().unwrap_or_default();
        if !kinds.iter().any(|kind| kind == "FILE" || kind == "FOLDER") {
            return self.add(name, typed.into(), line);
        }
        // In double quotes, TOML has made a line end of the middle of "course\new".
        if typed.contains(char::is_control) {
            return Err(Error::on_line(
                line,
                format!("'{name}' has a control character; {BACKSLASH_HINT}"),
            ));
        }
        let (path, has_backslash) = (self.folder.join(&typed), typed.contains('\\'));
        self.origins.paths.push(NamedPath {
            key: name.into(),
            path: path.clone(),
            line,
            has_backslash,
        });
        self.add(name, path.into(), line)
    }

    fn read_points(&mut self, points: &DeTable) -> Result<()> {
        for (key, value) in points {
            let (pattern, line) = (&**key.get_ref(), self.line_of(key));
            let Some(points) = number(value.get_ref()) else {
                let shown = quoted(pattern.as_bytes());
                let problem = if is_key(pattern) {
                    misplaced(pattern)
                } else {
                    format!("the points for {shown} must be a number, without quotes")
                };
                return Err(Error::on_line(line, problem));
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
