//! What differs between systems. Each has a folder that gives the names listed here, so that the
//! code above needs no `cfg`. The Unix folder documents them.

#![allow(unsafe_code)]

#[cfg(not(any(unix, windows)))]
mod bare;
#[cfg(feature = "compressors")]
pub(crate) mod command;
#[cfg(any(unix, windows))]
mod paths;
mod threads;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fs::File;
use std::path::PathBuf;

#[cfg(not(any(unix, windows)))]
use bare as system;
pub(crate) use system::{
    Draft, can_reserve, cancel_reads, close, is_same_file, kind, locate, narrow_readers,
    prefer_huge_pages, read_exact_at, sync_contents, sync_name, temp_dir, wait, write,
};
pub use threads::run_together;
#[cfg(unix)]
use unix as system;
#[cfg(windows)]
use windows as system;
#[cfg(any(unix, windows))]
pub(crate) use {
    paths::{rename_if_free, unused_name_beside},
    system::{has_other_names, make_folder_like},
};

pub(crate) const HAS_FILES: bool = cfg!(any(unix, windows));

/// What an open file is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has every kind"))]
pub(crate) enum Kind {
    Regular,
    Directory,
    /// A block device.
    Disk,
    /// A pipe, socket, terminal or other device.
    Stream,
}

/// What a path names.
#[cfg_attr(not(unix), allow(dead_code, reason = "only Unix has paths that name descriptors"))]
pub(crate) enum Place {
    /// An entry in a folder, with links followed. It need not exist.
    Entry(PathBuf),
    /// One of this process's descriptors, duplicated.
    Descriptor(File),
    /// Another process's descriptor, which can only be opened afresh.
    Foreign,
}

/// What a stream is awaited for.
#[derive(Clone, Copy)]
pub(crate) enum Readiness {
    Read,
    Write,
}
