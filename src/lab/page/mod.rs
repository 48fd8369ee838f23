//! What the browser page asks of `lab`: a [`Lesson`] about one text or file, and the judging of a
//! [`Tray`] of files.
//!
//! Files go in and come out as bytes. All else is JSON, whose types [`typescript`] declares for the
//! page's scripts.

mod choices;
mod counts;
mod facts;
mod lesson;
mod pasted_tree;
mod spelling;
mod tray;
mod tree;

use serde::Serialize;
use serde::de::DeserializeOwned;
use ts_rs::TS;

pub use choices::Choices;
pub use lesson::Lesson;
pub use tray::Tray;

use crate::format::parts::blocks_text_bytes;
use crate::format::{Direction, detect};
use crate::stream::{Input, Sink};
use crate::value::{Error, Format, Result, Settings};

/// The longest file that the page takes, and the longest text that one may decode to.
const MOST_BYTES: usize = 100 << 20;

/// A TypeScript module with every type that passes between the page and this code, and the limit
/// on a file's size.
pub fn typescript() -> String {
    let declarations = [
        declare::<Choices>(),
        declare::<choices::TieRule>(),
        declare::<choices::ZapEdition>(),
        declare::<facts::Facts>(),
        declare::<facts::Codes>(),
        declare::<facts::Field>(),
        declare::<facts::FieldName>(),
        declare::<facts::Damage>(),
        declare::<facts::Spot>(),
        declare::<tree::TreeFacts>(),
        declare::<tree::TreeNode>(),
        declare::<tray::Role>(),
        declare::<tray::Wishes>(),
        declare::<tray::PartnerWish>(),
        declare::<tray::Entry>(),
        declare::<tray::Checking>(),
        declare::<tray::Pairing>(),
        declare::<tray::Outcome>(),
        declare::<tray::Standing>(),
        declare::<tray::Replay>(),
    ];
    let too_large = to_json(&too_large().to_string());
    format!(
        "// Generated from src/lab/page.\n\n{}\
         export const MOST_BYTES = {MOST_BYTES};\n\
         export const TOO_LARGE = {too_large};\n",
        declarations.concat()
    )
}

fn declare<T: TS>() -> String {
    // JSON has no big integers, and no count of ours passes 2^53.
    let config = ts_rs::Config::new().with_large_int("number");
    format!("{}export {}\n\n", T::docs().unwrap_or_default(), T::decl(&config))
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the page's types have no maps, so they always serialize")
}

fn from_json<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|error| Error::invalid(error.to_string()))
}

/// Fails if `file`, or what it decodes to, is too large. Any damage is left for others to find.
fn refuse_large(file: &[u8]) -> Result<()> {
    if file.len() > MOST_BYTES || decodes_to_too_much(file) { Err(too_large()) } else { Ok(()) }
}

fn decodes_to_too_much(file: &[u8]) -> bool {
    let is_surely_small = match detect(file) {
        Err(_) => true,
        // In these formats each byte of the text takes a bit at least.
        Ok(Format::Zap | Format::Zap2022 | Format::Huf) => file.len() <= MOST_BYTES / 8,
        Ok(_) => blocks_text_bytes(file).is_ok_and(|bytes| bytes <= MOST_BYTES as u64),
    };
    if is_surely_small {
        return false;
    }
    let settings = &Settings { max_output: MOST_BYTES as u64, ..Settings::default() };
    let ending =
        Direction::Decompress.code(&mut Input::from_slice(file), &mut Sink::discarding(), settings);
    matches!(ending, Err(Error::OutputLimit { .. }))
}

fn too_large() -> Error {
    Error::invalid(format!(
        "this page takes {} MiB at most, compressed or decoded; the commands take any size",
        MOST_BYTES >> 20
    ))
}
