//! Getting bytes in, through the threads and out. The same on every system.

mod channel;
mod collect;
mod input;
mod mapper;
mod output;
pub(crate) mod pipeline;
mod sink;
mod spare;
mod window;

#[cfg(feature = "cli")]
pub(crate) use channel::{PipeReader, write_all};
pub(crate) use collect::collect;
#[cfg(feature = "cli")]
pub(crate) use input::Progress;
pub(crate) use input::{Change, Input};
pub(crate) use mapper::Access;
pub(crate) use output::Output;
pub(crate) use sink::{Room, Sink};
pub(crate) use window::Window;
