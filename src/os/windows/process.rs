//! What only a whole program may touch: the standard streams, Ctrl-C, and ending the process.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};

use windows_sys::Win32::Foundation::{CompareObjectHandles, ERROR_INVALID_HANDLE};
use windows_sys::Win32::Storage::FileSystem::FILE_TYPE_PIPE;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use super::{draft, file_type, is_same_file};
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
