//! Getting bytes in, through the threads and out. This level is the same on every system.
//!
//! A format reads an `Input` one `Window` at a time, has `pipeline` spread the work over threads,
//! and writes the results to a `Sink`. A sink may lead to an `Output`, which is a file that appears
//! whole or not at all.

mod channel;
mod collect;
mod input;
mod origin;
mod output;
pub(crate) mod pipeline;
mod room;
mod sink;
mod spare;
mod store;
mod threads;
mod vector;
mod window;

pub(crate) use channel::{PipeReader, retry, write_all};
pub(crate) use collect::collect;
pub(crate) use input::{Input, Progress};
pub(crate) use origin::{Change, Origin};
pub(crate) use output::{Manner, Output};
pub(crate) use room::Room;
pub(crate) use sink::Sink;
pub(crate) use store::MapFile;
pub(crate) use threads::{BYTES_PER_THREAD_OF_A_FILE, MAX_THREADS, Threads, affordable_threads};
pub(crate) use window::Window;
