//! `zaplab shrink-it`: Stanford's menu program.

mod console;
mod display;
mod file_entries;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use crate::format::bits::low_first;
use crate::format::coding::count;
use crate::format::parts::HufHeader;
use crate::huffman::{Code, Symbol, Ties, Tree};
use crate::lab::courses::bare_huf;
use crate::options::Options;
use crate::value::{InFile, Result};

use console::{Console, Step, Stop, print, say};
use display::Counted;

use crate::cli::messages::report;

const BANNER: &str = "\
Welcome to CS 106X Shrink-It!
Entries 1 to 5 take you through Huffman coding one step at a time.
C and D turn whole files into .huf files and back again,
and B, T and S let you look at the results.";

const MENU: &str = "
1) build character frequency table
2) build encoding tree
3) build encoding map
4) encode data
5) decode data

C) compress file
D) decompress file
F) free tree memory

B) binary file viewer
T) text file viewer
S) side-by-side file comparison
Q) quit
";

/// The exit code is 1 if any entry failed.
pub(crate) fn run(ties: Ties) -> Result<ExitCode> {
    let mut menu = Menu {
        console: Console::new()?,
        ties,
        source: None,
        frequencies: None,
        tree: None,
        codes: None,
    };
    let mut exit_code = ExitCode::SUCCESS;
    let mut step = say(BANNER).map(|()| true);
    loop {
        match step {
            Ok(true) => {}
            Ok(false) => return Ok(exit_code),
            Err(Stop::EndOfInput) => {
                return crate::cli::zaplab::files::print("\n").map(|()| exit_code);
            }
            Err(Stop::Console(error)) => return Err(error),
            Err(Stop::Failed(error)) => exit_code = report("zaplab", &error, 1),
        }
        step = menu.round();
    }
}

/// What the user gives an entry to work on: typed text, or a file that is read afresh each time.
enum UserData {
    Typed(Vec<u8>),
    File(PathBuf),
}

impl UserData {
    fn ask(console: &mut Console) -> Step<Self> {
        loop {
            match console.ask("Read from a s)tring or f)ile? ")?.trim_ascii().first() {
                Some(b's' | b'S') => {
                    return console.ask("Type the string to process: ").map(Self::Typed);
                }
                Some(b'f' | b'F') => {
                    return console.ask_for_file("File name to process: ").map(Self::File);
                }
                _ => {}
            }
        }
    }

    fn read(&self) -> Result<Vec<u8>> {
        match self {
            Self::Typed(text) => Ok(text.clone()),
            Self::File(path) => file_entries::read(path),
        }
    }

    fn name(&self) -> &Path {
        match self {
            Self::Typed(_) => Path::new("the typed string"),
            Self::File(path) => path,
        }
    }
}

/// Each step's result is kept until that step is redone.
struct Menu {
    console: Console,
    ties: Ties,
    source: Option<UserData>,
    frequencies: Option<HufHeader>,
    tree: Option<Tree<Counted>>,
    codes: Option<BTreeMap<Symbol, Code>>,
}

impl Menu {
    /// Returns whether to go on.
    fn round(&mut self) -> Step<bool> {
        say(MENU)?;
        let options = Options::new().ties(self.ties);
        match &self.console.ask("Your choice? ")?.trim_ascii().to_ascii_uppercase()[..] {
            b"1" => self.count(),
            b"2" => self.build_tree(),
            b"3" => self.build_map(),
            b"4" => self.encode(),
            b"5" => self.decode(),
            b"C" => file_entries::convert(&mut self.console, &file_entries::COMPRESS, &options),
            b"D" => file_entries::convert(&mut self.console, &file_entries::DECOMPRESS, &options),
            b"F" => {
                self.tree = None;
                say("Freeing memory for encoding tree ...")
            }
            b"B" => file_entries::view_binary(&mut self.console),
            b"T" => file_entries::view_text(&mut self.console),
            b"S" => file_entries::compare(&mut self.console),
            b"Q" => return say("Exiting.").map(|()| false),
            _ => Ok(()),
        }
        .map(|()| true)
    }

    fn count(&mut self) -> Step {
        let source = self.source.insert(UserData::ask(&mut self.console)?);
        say("Building frequency table ...")?;
        let frequencies = HufHeader::from_counts(&count(&source.read()?));
        let entries = self.frequencies.insert(frequencies).entries();
        let rows =
            entries.iter().map(|&(symbol, count)| display::row(symbol, format!("{count:7}")));
        print(rows.collect::<String>())?;
        say(format!("{} character frequencies found.", entries.len()))
    }

    fn build_tree(&mut self) -> Step {
        let leaves =
            self.frequencies.iter().flat_map(HufHeader::entries).map(|&entry| (entry, entry.1));
        let Some(tree) = Tree::with_ties(leaves, self.ties) else {
            return say("Can't build tree; character frequency table is empty or uninitialized.");
        };
        say("Building encoding tree ...")?;
        print(display::sideways(self.tree.insert(tree)))
    }

    fn build_map(&mut self) -> Step {
        let Some(tree) = &self.tree else { return say("Can't build map; encoding tree is null.") };
        say("Building encoding map ...")?;
        let codes =
            self.codes.insert(tree.paths().map(|(&(symbol, _), code)| (symbol, code)).collect());
        let rows = codes.iter().map(|(&symbol, code)| display::row(symbol, code));
        print(rows.collect::<String>())?;
        say(format!("{} character encodings found.", codes.len()))
    }

    fn encode(&mut self) -> Step {
        let (Some(codes), Some(source)) = (&self.codes, &mut self.source) else {
            return say("Can't encode data; encoding map is empty or uninitialized.");
        };
        if !self.console.ask_yes_or_no("Reuse your previous string/file data for encoding? ")? {
            *source = UserData::ask(&mut self.console)?;
        }
        say("Encoding data ...")?;
        print(display::dump(&bare_huf::encode(codes, &source.read()?).in_file(source.name())?))
    }

    fn decode(&mut self) -> Step {
        let Some(tree) = &self.tree else { return say("Can't decode; encoding tree is null.") };
        let source = UserData::ask(&mut self.console)?;
        say("Decoding data ...")?;
        let tree = tree.map(|&(symbol, _)| symbol);
        // As in the course's program, bits that end before the end marker are no error.
        let text = match &source {
            UserData::Typed(digits) => {
                let bits = bare_huf::from_typed(digits).in_file(source.name())?;
                bare_huf::read(&tree, bits.into_iter(), usize::MAX).text
            }
            UserData::File(_) => bare_huf::read(&tree, low_first(&source.read()?), usize::MAX).text,
        };
        say(format!("Here is the decoded data ({} bytes):", text.len()))?;
        say(text)
    }
}
