//! Mapping a file, and turning a fault under the mapping into a message.

use std::ffi::c_int;
use std::fs::File;
use std::sync::RwLock;

use memmap2::{Mmap, MmapOptions};

use crate::os::command::{FaultMessages, Guarded};
use crate::os::unix::{is_same_file, signals};

/// The file that is being mapped. A process maps one file at a time, so this is written only while
/// no mapping exists, and the signal handler always finds it free to read.
static MAPPED: RwLock<Option<Mapped>> = RwLock::new(None);

struct Mapped {
    file: File,
    version: Option<Version>,
    messages: FaultMessages,
}

/// The length, and the time of the last change in seconds and nanoseconds.
type Version = [i128; 3];

/// This is async-signal-safe.
fn version(file: &File) -> Option<Version> {
    let status = rustix::fs::fstat(file).ok()?;
    Some([status.st_size.into(), status.st_mtime.into(), status.st_mtime_nsec.into()])
}

/// Maps part of `file`, if that is possible. Other processes can change the bytes at any time.
pub(crate) fn map(
    _: Guarded,
    file: &File,
    offset: u64,
    length: usize,
    messages: impl FnOnce() -> FaultMessages,
) -> Option<Mmap> {
    if !MAPPED.read().ok()?.as_ref().is_some_and(|known| is_same_file(&known.file, file)) {
        let mapped =
            Mapped { file: file.try_clone().ok()?, version: version(file), messages: messages() };
        *MAPPED.write().ok()? = Some(mapped);
        // SAFETY: the handler calls only async-signal-safe functions, and never waits for a lock.
        unsafe { signals::handle(libc::SIGBUS, on_bus_error) };
    }
    // SAFETY: another process can change or truncate the file. SIGBUS then ends the run with a
    // message. No kernel's bounds depend on a byte reading the same twice, and a result is not
    // published unless the file is found unchanged.
    unsafe { MmapOptions::new().offset(offset).len(length).map(file) }.ok()
}

/// Frees what was kept for the signal handler. Call it when all the mappings are gone.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn forget_mapped_file() {
    if let Ok(mut mapped) = MAPPED.write() {
        *mapped = None;
    }
}

/// A page beyond a truncated file's end and a page that the disk cannot read fault alike.
extern "C" fn on_bus_error(_: c_int) {
    signals::die(&[match MAPPED.try_read().as_deref() {
        Ok(Some(mapped))
            if version(&mapped.file).is_some_and(|now| Some(now) != mapped.version) =>
        {
            &mapped.messages.changed
        }
        Ok(Some(mapped)) => &mapped.messages.unreadable,
        _ => "bus error\n",
    }]);
}
