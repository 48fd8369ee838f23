//! Writing to a file that may be the console.

use std::fs::File;
use std::io::{self, IoSlice, Write};
use std::os::windows::io::AsRawHandle;
use std::ptr;

use windows_sys::Win32::System::Console::{GetConsoleMode, WriteConsoleW};

use super::checked;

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
