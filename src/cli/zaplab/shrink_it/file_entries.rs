//! The menu's entries that work on whole files and keep no state.

use std::io;
use std::path::{Path, PathBuf};

use super::console::{Console, Step, print, say};
use super::display;
use crate::options::Options;
use crate::os::command::path_from_bytes;
use crate::value::escape::ShownPath;
use crate::value::{Error, Format, InFile, Summary, suffixed};

/// What differs between compressing and decompressing.
pub(crate) struct Conversion {
    default_suffix: &'static str,
    /// Output names with these extensions are refused.
    protected: &'static [&'static str],
    /// What the menu calls the input's bytes, the work, and the output's bytes.
    input_kind: &'static str,
    work: &'static str,
    output_kind: &'static str,
    output_kind_capitalised: &'static str,
    code: fn(&Options, &Path, &Path) -> crate::value::Result<Summary>,
}

pub(super) const COMPRESS: Conversion = Conversion {
    default_suffix: ".huf",
    protected: &["cpp", "h", "hh", "cc"],
    input_kind: "uncompressed",
    work: "Compressing",
    output_kind: "compressed",
    output_kind_capitalised: "Compressed",
    code: |options, input, output| options.format(Format::Huf).compress_file(input, output),
};

pub(super) const DECOMPRESS: Conversion = Conversion {
    default_suffix: "-out.txt",
    protected: &[],
    input_kind: "compressed",
    work: "Decompressing",
    output_kind: "decompressed",
    output_kind_capitalised: "Decompressed",
    code: |options, input, output| options.decompress_file(input, output),
};

pub(crate) fn read(path: &Path) -> crate::value::Result<Vec<u8>> {
    std::fs::read(path).map_err(Error::Read).in_file(path)
}

pub(crate) fn convert(console: &mut Console, conversion: &Conversion, options: &Options) -> Step {
    let Conversion { input_kind, work, output_kind, output_kind_capitalised, .. } = conversion;
    let input = console.ask_for_file("Input file name: ")?;
    let output =
        ask_for_output(console, suffixed(&without_extension(&input), conversion.default_suffix))?;
    if output.as_os_str() == input.as_os_str() {
        return say(
            "You cannot specify the same file as both the input file\nand the output file.  Aborting.",
        );
    }
    let extension = output.extension().unwrap_or_default();
    if conversion.protected.iter().any(|&protected| extension == protected) {
        let cause = io::Error::other("that is the name of a source file");
        return Err(Error::Write(cause).in_file(&output).into());
    }
    if output.exists() {
        let question = format!("{} already exists. Overwrite? (y/n) ", ShownPath(&output));
        if !console.ask_yes_or_no(question)? {
            return Ok(());
        }
    }
    let length = input.metadata().map_err(Error::Read).in_file(&input)?.len();
    say(format!("Reading {length} {input_kind} bytes.\n{work} ..."))?;
    let result = (conversion.code)(options, &input, &output);
    if !output.exists() {
        say(format!(
            "{output_kind_capitalised} output file was not found; perhaps there was an error."
        ))?;
    }
    say(format!("Wrote {} {output_kind} bytes.", result?.output_bytes))
}

/// `path` up to the last dot of its final component.
fn without_extension(path: &Path) -> PathBuf {
    let name = path.as_os_str().as_encoded_bytes();
    let last_mark =
        name.iter().rposition(|byte| *byte == b'.' || std::path::is_separator((*byte).into()));
    match last_mark {
        Some(at) if name[at] == b'.' => path_from_bytes(&name[..at]),
        _ => path_from_bytes(name),
    }
}

fn ask_for_output(console: &mut Console, default: PathBuf) -> Step<PathBuf> {
    let answer = console.ask(format!("Output file name (Enter for {}): ", ShownPath(&default)))?;
    Ok(if answer.trim_ascii().is_empty() { default } else { path_from_bytes(answer.trim_ascii()) })
}

pub(super) fn view_binary(console: &mut Console) -> Step {
    print(display::dump(&read(&console.ask_for_file("File name to display: ")?)?))
}

pub(super) fn view_text(console: &mut Console) -> Step {
    let text = read(&console.ask_for_file("File name to display: ")?)?;
    say(format!("Here is the text data ({} bytes):", text.len()))?;
    say(text)
}

pub(super) fn compare(console: &mut Console) -> Step {
    let mut ask = |prompt| -> Step<_> {
        let path = console.ask_for_file(prompt)?;
        Ok((ShownPath(&path).to_string(), read(&path)?))
    };
    print(display::comparison([ask("First file name: ")?, ask("Second file name: ")?]))
}
