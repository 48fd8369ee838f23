//! The kernels with an unreadable page right after every allocation, so that one byte of
//! overrun, read or written, kills the test.

#![allow(unsafe_code)]

#[allow(dead_code, reason = "shared with the main suite")]
#[path = "suite/support/data.rs"]
mod data;
#[path = "suite/support/oracle.rs"]
mod oracle;

use std::alloc::{GlobalAlloc, Layout};
use std::os::unix::process::ExitStatusExt;
use std::ptr;

use fastrand::Rng;
use zap::internal::kernel::plain;

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;

struct Guarded;

/// The size of an allocation, and of the accessible pages that end with it.
fn sizes(layout: Layout) -> (usize, usize) {
    let size = layout.pad_to_align().size();
    (size, size.next_multiple_of(PAGE))
}

// SAFETY: each allocation is the end of its own mapping. Its size is a multiple of its
// alignment, so its start is aligned.
unsafe impl GlobalAlloc for Guarded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (size, span) = sizes(layout);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, and `span` bytes of it are made accessible.
        unsafe {
            let start = libc::mmap(ptr::null_mut(), span + PAGE, libc::PROT_NONE, flags, -1, 0);
            if start == libc::MAP_FAILED
                || libc::mprotect(start, span, libc::PROT_READ | libc::PROT_WRITE) != 0
            {
                return ptr::null_mut();
            }
            start.cast::<u8>().add(span - size)
        }
    }

    unsafe fn dealloc(&self, allocation: *mut u8, layout: Layout) {
        let (size, span) = sizes(layout);
        // SAFETY: this is the mapping that `alloc` made for the same layout.
        unsafe { libc::munmap(allocation.sub(span - size).cast(), span + PAGE) };
    }
}

#[global_allocator]
static ALLOCATOR: Guarded = Guarded;

#[test]
fn no_kernel_overruns() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..150 {
        let (tree, leaves) = data::varied_tree(&mut rng);
        let length = rng.usize(1..14_000);
        let bytes = data::varied(&mut rng, length).into_boxed_slice();
        oracle::check_count(&bytes);
        oracle::check_unpack(&tree, &bytes, length * 8, rng.usize(..length * 8));

        // One code repeated fills the output as fast as the margins allow.
        let text: Box<[u8]> =
            bytes.iter().map(|&byte| (usize::from(byte) % leaves) as u8).collect();
        oracle::check_pack(&tree.codebook(), &text, rng.usize(..length));
        let (payload, bits) = plain::encode(&tree.codebook(), &text).unwrap();
        oracle::check_unpack(&tree, &payload.into_boxed_slice(), bits as usize, 0);
    }
}

#[test]
fn the_guard_catches_an_overrun() {
    const NAME: &str = "the_guard_catches_an_overrun";
    if std::env::var_os(NAME).is_some() {
        let bytes = Box::new([0u8; 100]);
        // SAFETY: none. This child process exists to be killed by the read.
        unsafe { bytes.as_ptr().wrapping_add(100).read_volatile() };
        return;
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let status =
        child.arg(NAME).env(NAME, "1").current_dir(std::env::temp_dir()).output().unwrap().status;
    assert!(matches!(status.signal(), Some(libc::SIGSEGV | libc::SIGBUS)), "{status}");
}
