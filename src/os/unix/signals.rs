//! Dying without leaving a draft behind.

use std::ffi::{CString, c_char, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::SeqCst};

use super::flavour::{HARMLESS_SIGNALS, LAST_SIGNAL};

/// The names to remove on a fatal signal. No command drafts more than eight files at once.
static DOOMED: [AtomicPtr<c_char>; 8] = [const { AtomicPtr::new(ptr::null_mut()) }; 8];
/// Once this is set, no doomed name is freed.
static DYING: AtomicBool = AtomicBool::new(false);
static ENABLED: AtomicBool = AtomicBool::new(false);

/// Allows handlers. They are installed when first needed, which most runs on Linux never do.
pub(in crate::os) fn enable() {
    ENABLED.store(true, SeqCst);
    // SAFETY: ignoring a signal runs no code. The write that raised it then fails instead.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Whether this process is one of our commands, and not another program that uses the library.
pub(super) fn is_command() -> bool {
    ENABLED.load(SeqCst)
}

/// Installs `handler`, which runs with all other signals held back.
///
/// # Safety
/// `handler` must be async-signal-safe.
pub(in crate::os) unsafe fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zeros are a valid `sigaction`, and the caller vouches for the handler.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler as usize;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

/// As [`handle`], unless the signal is ignored, is handled already, or does not exist. Tells
/// whether it was none of those.
///
/// # Safety
/// `handler` must be async-signal-safe.
pub(in crate::os) unsafe fn handle_if_default(
    signal: c_int,
    handler: extern "C" fn(c_int),
) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and the caller vouches for the handler. Installing it
    // fails harmlessly for a signal that cannot be caught.
    unsafe {
        let mut old: libc::sigaction = std::mem::zeroed();
        let is_default = libc::sigaction(signal, ptr::null(), &mut old) == 0
            && old.sa_sigaction == libc::SIG_DFL;
        if is_default {
            handle(signal, handler);
        }
        is_default
    }
}

/// Catches every signal that would end the process. One that is ignored, as under nohup, stays so.
fn catch_fatal_signals() {
    const NEVER_FATAL: [c_int; 7] = [
        libc::SIGCHLD,
        libc::SIGCONT,
        libc::SIGTSTP,
        libc::SIGTTIN,
        libc::SIGTTOU,
        libc::SIGURG,
        libc::SIGWINCH,
    ];
    let is_fatal =
        |signal: &c_int| !NEVER_FATAL.contains(signal) && !HARMLESS_SIGNALS.contains(signal);
    for signal in (1..=LAST_SIGNAL).filter(is_fatal) {
        // SAFETY: the handler is async-signal-safe.
        unsafe { handle_if_default(signal, on_termination) };
    }
}

pub(in crate::os) extern "C" fn on_termination(signal: c_int) {
    remove_doomed();
    // SAFETY: both calls are async-signal-safe. Inside a handler, the signal waits for its return.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// Removes any drafts, prints the parts of a message, and exits with 1. It does not allocate, and
/// is async-signal-safe.
pub(crate) fn die(message: &[&str]) -> ! {
    static SPOKEN: AtomicBool = AtomicBool::new(false);
    remove_doomed();
    // Several threads may fail together. The first one ends the process.
    while SPOKEN.swap(true, SeqCst) {
        std::hint::spin_loop();
    }
    // SAFETY: both calls are async-signal-safe, and each pointer comes with its length.
    unsafe {
        for part in message {
            libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
        }
        libc::_exit(1)
    }
}

/// Each caller removes every name itself, since a handler on another thread might not finish
/// before this one ends the process.
fn remove_doomed() {
    DYING.store(true, SeqCst);
    for name in DOOMED.iter().map(|slot| slot.load(SeqCst)).filter(|name| !name.is_null()) {
        // SAFETY: it is a C string, which `DYING` keeps `Doomed::drop` from freeing.
        unsafe { libc::unlink(name) };
    }
}

/// While this lives, a fatal signal removes its file.
pub(super) struct Doomed {
    /// The slot and what was put there. Absent if handlers are not allowed, or no slot was free.
    entry: Option<(&'static AtomicPtr<c_char>, CString)>,
}

impl Doomed {
    pub(crate) fn new(path: &Path) -> Self {
        static CAUGHT: Once = Once::new();
        if !is_command() {
            return Self { entry: None };
        }
        CAUGHT.call_once(catch_fatal_signals);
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
            slot.store(ptr::null_mut(), SeqCst);
            if DYING.load(SeqCst) {
                std::mem::forget(name);
            }
        }
    }
}
