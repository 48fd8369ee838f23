//! The standard streams, the console and Ctrl-C.

use std::fs::File;
use std::io::{self, IoSlice, IsTerminal, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr;

use windows_sys::Win32::Foundation::{CompareObjectHandles, ERROR_INVALID_HANDLE};
use windows_sys::Win32::Storage::FileSystem::FILE_TYPE_PIPE;
use windows_sys::Win32::System::Console::{GetConsoleMode, SetConsoleCtrlHandler, WriteConsoleW};

use super::{checked, draft, file_type, is_same_file};
use crate::os::{Guarded, Standard};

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

fn is_console(file: &File) -> bool {
    let mut mode = 0;
    // SAFETY: the call fails cleanly for any other handle, and the pointer is to a local.
    unsafe { GetConsoleMode(file.as_raw_handle(), &mut mode) != 0 }
}

/// A console is given UTF-16, as it would read bytes in its code page. Anything else gets the
/// bytes unchanged.
pub(crate) fn write(mut file: &File, slices: &[IoSlice]) -> io::Result<usize> {
    /// Older consoles refuse long writes.
    const MAX_UNITS: usize = 8192;
    let Some(bytes) = slices.iter().find(|slice| !slice.is_empty()) else { return Ok(0) };
    if !is_console(file) {
        return file.write(bytes);
    }
    let units: Vec<u16> = String::from_utf8_lossy(bytes).encode_utf16().collect();
    let mut rest = &units[..];
    while !rest.is_empty() {
        let (length, mut written) = (rest.len().min(MAX_UNITS) as u32, 0);
        // SAFETY: the handle is open, and `rest` has at least `length` units.
        checked(unsafe {
            WriteConsoleW(file.as_raw_handle(), rest.as_ptr(), length, &mut written, ptr::null())
        })?;
        rest = &rest[written as usize..];
    }
    Ok(bytes.len())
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
    std::process::exit(crate::os::CLOSED_PIPE)
}
