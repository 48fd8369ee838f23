//! Windows.

mod family;

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::{Path, PathBuf};

pub(crate) use family::{Family, Interrupts, cap_descriptors};
use memmap2::Mmap;
use windows_sys::Win32::Foundation::{CompareObjectHandles, ERROR_INVALID_HANDLE};
use windows_sys::Win32::Storage::FileSystem::FILE_TYPE_PIPE;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use super::{CLOSED_PIPE, FaultMessages, Guarded, Standard};
use crate::os::windows::{draft, file_type, is_same_file};

pub(crate) fn standard(stream: Standard) -> io::Result<File> {
    let handle = match stream {
        Standard::Input => io::stdin().as_handle().try_clone_to_owned(),
        Standard::Output => io::stdout().as_handle().try_clone_to_owned(),
        Standard::Error => io::stderr().as_handle().try_clone_to_owned(),
    }?;
    if handle.as_raw_handle().is_null() {
        return Err(io::Error::from_raw_os_error(ERROR_INVALID_HANDLE as i32));
    }
    Ok(handle.into())
}

pub(crate) fn is_same_stream(a: &File, b: &File) -> bool {
    if file_type(a) != FILE_TYPE_PIPE {
        return is_same_file(a, b);
    }
    // SAFETY: both handles are open.
    !a.is_terminal() && unsafe { CompareObjectHandles(a.as_raw_handle(), b.as_raw_handle()) } != 0
}

pub(crate) fn guard() -> Guarded {
    /// Runs on its own thread. Declining lets the default handler end the process.
    extern "system" fn on_interrupt(_: u32) -> i32 {
        draft::stop_renaming();
        0
    }
    // SAFETY: the handler is a plain function, which lives as long as the process.
    unsafe { SetConsoleCtrlHandler(Some(on_interrupt), 1) };
    Guarded(())
}

pub(crate) fn die(message: &[&str]) -> ! {
    let _ = message.iter().try_for_each(|part| io::stderr().write_all(part.as_bytes()));
    std::process::exit(1)
}

pub(crate) fn die_of_closed_pipe() -> ! {
    std::process::exit(CLOSED_PIPE)
}

/// Files are read instead, as a fault under a mapping would be an exception that Rust cannot catch.
pub(crate) fn map(
    _: Guarded,
    _: &File,
    _: u64,
    _: usize,
    _: impl FnOnce() -> FaultMessages,
) -> Option<Mmap> {
    None
}

pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub(crate) fn open_without_waiting(path: &Path) -> io::Result<File> {
    File::open(path)
}

pub(crate) fn unlock(path: &Path, metadata: &std::fs::Metadata) {
    let mut permissions = metadata.permissions();
    if permissions.readonly() {
        #[allow(clippy::permissions_set_readonly_false, reason = "that lint is about Unix")]
        permissions.set_readonly(false);
        let _ = std::fs::set_permissions(path, permissions);
    }
}

pub(crate) fn ordinary_permissions(metadata: &std::fs::Metadata) -> std::fs::Permissions {
    metadata.permissions()
}

/// There is never one.
#[derive(Clone, Copy)]
pub(crate) enum Account {}

impl Account {
    pub(crate) fn named(_: &std::ffi::OsStr) -> Result<Self, &'static str> {
        Err("programs cannot be run under another account on Windows; use WSL")
    }

    pub(crate) fn make_folder_in(self, _: &Path) -> io::Result<PathBuf> {
        match self {}
    }

    pub(crate) fn owns(self, _: &std::fs::Metadata) -> bool {
        match self {}
    }

    pub(crate) fn give_path(self, _: &Path) -> io::Result<()> {
        match self {}
    }

    pub(crate) fn give_file(self, _: &File) -> io::Result<()> {
        match self {}
    }
}

pub(crate) fn free_bytes(_: &Path) -> Option<u64> {
    None
}

pub(crate) fn is_out_of_descriptors(_: &io::Error) -> bool {
    false
}

pub(crate) fn container_memory() -> Option<u64> {
    None
}
