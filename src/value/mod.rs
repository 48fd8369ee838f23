//! Plain values that every level shares. They import nothing above `huffman`.

mod cpu;
mod error;
pub(crate) mod escape;
mod format;
mod settings;
mod summary;

pub(crate) use cpu::Cpu;
pub(crate) use error::InFile;
pub use error::{Error, Result};
pub use format::Format;
pub(crate) use settings::Settings;
pub use summary::Summary;
