//! Plain values that the levels above the kernels share.

mod error;
pub(crate) mod escape;
mod format;
mod settings;
mod suffix;
mod summary;

pub use error::{Error, Result};
pub(crate) use error::{InFile, wrong_ties};
pub use format::Format;
pub(crate) use settings::Settings;
pub(crate) use suffix::suffixed;
pub use summary::Summary;
pub(crate) use summary::success_line;
