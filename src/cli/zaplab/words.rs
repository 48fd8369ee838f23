//! `zaplab words`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Subcommand;

use crate::cli::messages::announce;
use crate::cli::zaplab::files::{self, Loaded};
use crate::lab::courses::words::{Encoding, Header, Prose};
use crate::value::{InFile, Result, suffixed};

const COURSE_FOLDER: &str = "input_output";

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Write NAME.tokens, .freq, .hdr and .code beside NAME.txt, and print the BST measures
    Encode {
        /// The prose; a bare name is also looked for in input_output/
        #[arg(value_name = "NAME.txt")]
        text: PathBuf,
        /// Also print the Huffman tree's height, and the numbers of letters and bits
        #[arg(long)]
        stats: bool,
    },
    /// Write NAME.tokens_decoded beside NAME.code
    Decode {
        /// The words and their codes; a bare name is also looked for in input_output/
        #[arg(value_name = "NAME.hdr")]
        header: PathBuf,
        /// The bits; a bare name is also looked for in input_output/
        #[arg(value_name = "NAME.code")]
        code: PathBuf,
    },
}

pub(crate) fn run(command: Command) -> Result<()> {
    match command {
        Command::Encode { text, stats } => encode(&locate(text), stats),
        Command::Decode { header, code } => decode(&locate(header), &locate(code)),
    }
}

/// `path`, or the file of that name in the course's folder if it is only there.
fn locate(path: PathBuf) -> PathBuf {
    let in_folder = Path::new(COURSE_FOLDER).join(&path);
    let is_bare = path.file_name() == Some(path.as_os_str());
    if is_bare && !path.exists() && in_folder.exists() { in_folder } else { path }
}

/// `path` without `extension`. Other dots stay.
fn base(path: &Path, extension: &str) -> PathBuf {
    if path.extension().is_some_and(|found| found == extension) {
        path.with_extension("")
    } else {
        path.into()
    }
}

fn encode(path: &Path, stats: bool) -> Result<()> {
    let text = Loaded::read(path)?;
    let prose = text.parse(Prose::new)?;
    let encoding = Encoding::new(&prose).in_file(path)?;
    let beside = |suffix| suffixed(&base(path, "txt"), suffix);
    files::write_together(
        &[&text.input],
        &[
            (beside(".tokens"), &|output| encoding.write_tokens(output)),
            (beside(".freq"), &|output| encoding.write_frequencies(output)),
            (beside(".hdr"), &|output| encoding.write_header(output)),
            (beside(".code"), &|output| encoding.write_code(output)),
        ],
    )?;
    let measures = encoding.measures();
    let mut lines = vec![
        format!("BST height: {}", measures.bst_height),
        format!("BST unique words: {}", measures.unique_words),
        format!("Total tokens: {}", measures.tokens),
        format!("Min frequency: {}", measures.min_frequency),
        format!("Max frequency: {}", measures.max_frequency),
    ];
    if stats {
        lines.push(format!("Huffman tree height: {}", measures.huffman_height));
        lines.push(format!("Total letters: {}", measures.letters));
        lines.push(format!("Total bits: {}", measures.bits));
    }
    announce(lines.join("\n"))
}

fn decode(header_path: &Path, code_path: &Path) -> Result<()> {
    let (header_file, code_file) = (Loaded::read(header_path)?, Loaded::read(code_path)?);
    let header = header_file.parse(Header::parse)?;
    let tokens = code_file.parse(|code| header.decode(code))?;
    if tokens.is_empty() && !header.is_empty() {
        files::warn_of_no_bits(&code_file);
    }
    files::write_together(
        &[&header_file.input, &code_file.input],
        &[(suffixed(&base(code_path, "code"), ".tokens_decoded"), &|output| {
            output.write_all(&tokens)
        })],
    )
}
