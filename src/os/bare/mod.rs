//! A system with no files or threads, such as WebAssembly. Only the library builds for it, and
//! its file functions fail. The Unix folder documents the names.

use std::fs::File;
use std::io::{self, IoSlice};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Kind, Place, Readiness};

fn unsupported<T>() -> io::Result<T> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) enum Draft {}

impl Draft {
    pub(crate) fn create(_: &Path, _: &[&File], _: Option<&File>) -> io::Result<Self> {
        unsupported()
    }

    pub(crate) fn file(&self) -> &File {
        match *self {}
    }

    pub(crate) fn rename(&mut self, _: &Path, _: bool) -> io::Result<()> {
        match *self {}
    }
}

pub(crate) fn locate(_: &Path) -> io::Result<Place> {
    unsupported()
}

pub(crate) fn kind(_: &File) -> io::Result<Kind> {
    unsupported()
}

pub(crate) fn is_same_file(_: &File, _: &File) -> bool {
    false
}

pub(crate) fn narrow_readers(_: &File, _: &[&File]) -> io::Result<()> {
    unsupported()
}

pub(crate) fn read_exact_at(_: &File, _: &mut [u8], _: u64) -> io::Result<()> {
    unsupported()
}

pub(crate) fn write(_: &File, _: &[IoSlice]) -> io::Result<usize> {
    unsupported()
}

pub(crate) fn close(_: File) -> io::Result<()> {
    unsupported()
}

pub(crate) fn wait(_: &File, _: Readiness, _: Duration) -> bool {
    true
}

pub(crate) fn cancel_reads(_: &File) -> bool {
    false
}

/// This keeps the work on one thread, whatever number was asked for.
pub(crate) fn can_reserve(_: usize) -> bool {
    false
}

pub(crate) fn prefer_huge_pages(_: &mut [std::mem::MaybeUninit<u8>]) {}

pub(crate) fn temp_dir() -> PathBuf {
    PathBuf::new()
}

pub(crate) fn sync_contents(_: &File) -> io::Result<()> {
    unsupported()
}

pub(crate) fn sync_name(_: &Path) -> io::Result<()> {
    unsupported()
}
