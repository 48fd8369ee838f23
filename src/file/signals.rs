//! Dying cleanly. Only the commands install these handlers: a library must leave signals alone.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

use crate::Error;
use crate::error::InFile;

/// The names to remove on a fatal signal. No command drafts more than four files at once.
static DOOMED: [AtomicPtr<c_char>; 8] = [const { AtomicPtr::new(ptr::null_mut()) }; 8];
static TRUNCATED_MESSAGE: OnceLock<String> = OnceLock::new();

/// Proof that the handlers are installed, so that files may be mapped.
#[derive(Clone, Copy)]
pub struct Guarded(());

impl Guarded {
    /// Names the file to blame for a SIGBUS. A process maps one input.
    pub(super) fn name_mapped_file(self, name: &Path) {
        TRUNCATED_MESSAGE.get_or_init(|| format!("zap: {}\n", Error::InputChanged.in_file(name)));
    }
}

/// Makes fatal signals remove unfinished files, and makes a truncated mapping or a file size
/// limit an error and not a crash.
pub fn install() -> Guarded {
    // SAFETY: both handlers call only async-signal-safe functions.
    unsafe {
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            // One that is ignored, as under nohup, stays ignored.
            if libc::signal(signal, on_termination as *const () as usize) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
        libc::signal(libc::SIGBUS, on_bus_error as *const () as usize);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    Guarded(())
}

extern "C" fn on_termination(signal: c_int) {
    remove_doomed();
    // SAFETY: both calls are async-signal-safe. The signal is delivered again on return.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

extern "C" fn on_bus_error(_: c_int) {
    static HANDLING: AtomicBool = AtomicBool::new(false);
    // Several threads may fault together. The first one ends the process.
    while HANDLING.swap(true, SeqCst) {
        std::hint::spin_loop();
    }
    remove_doomed();
    let message = TRUNCATED_MESSAGE.get().map_or("zap: bus error\n", String::as_str);
    // SAFETY: both calls are async-signal-safe, and the message is static.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(1);
    }
}

fn remove_doomed() {
    for slot in &DOOMED {
        let name = slot.swap(ptr::null_mut(), SeqCst);
        if !name.is_null() {
            // SAFETY: it is a C string, which the swap has kept `Doomed::drop` from freeing.
            unsafe { libc::unlink(name) };
        }
    }
}

/// While this lives, a fatal signal removes its file.
pub(super) struct Doomed {
    /// The slot and what was put there. Absent if all slots were taken.
    entry: Option<(&'static AtomicPtr<c_char>, CString)>,
}

impl Doomed {
    pub fn new(path: &Path) -> Self {
        let entry = CString::new(path.as_os_str().as_bytes()).ok().and_then(|name| {
            let pointer = name.as_ptr().cast_mut();
            let claim = |slot: &&AtomicPtr<_>| {
                slot.compare_exchange(ptr::null_mut(), pointer, SeqCst, SeqCst).is_ok()
            };
            Some((DOOMED.iter().find(claim)?, name))
        });
        Self { entry }
    }
}

impl Drop for Doomed {
    fn drop(&mut self) {
        if let Some((slot, name)) = self.entry.take() {
            let pointer = name.as_ptr().cast_mut();
            if slot.compare_exchange(pointer, ptr::null_mut(), SeqCst, SeqCst).is_err() {
                // A handler is using the name, and the process is about to end.
                std::mem::forget(name);
            }
        }
    }
}
