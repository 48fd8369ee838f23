//! The kernels with an unreadable page right after every allocation, so that one byte of
//! overrun, read or written, kills the test.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use fastrand::Rng;

use super::trees;
use crate::fuzz::oracle::{self, Ways};
use crate::kernel::plain;
use crate::kit::data;

/// A multiple of every page size in use.
const PAGE: usize = 64 << 10;

thread_local! {
    /// Other tests share this allocator, and would be too slow with guards.
    static IS_GUARDING: Cell<bool> = const { Cell::new(false) };
    static GUARDED_SO_FAR: Cell<usize> = const { Cell::new(0) };
}

/// The addresses of the guarded allocations that are live.
static GUARDED: [AtomicUsize; 4096] = [const { AtomicUsize::new(0) }; 4096];

fn replace_address(old: usize, new: usize) -> bool {
    GUARDED.iter().any(|slot| slot.compare_exchange(old, new, SeqCst, SeqCst).is_ok())
}

struct Guarding;

/// The size of an allocation, and of the accessible pages that end with it.
fn sizes(layout: Layout) -> (usize, usize) {
    let size = layout.pad_to_align().size();
    (size, size.next_multiple_of(PAGE))
}

// SAFETY: a guarded allocation is the end of its own mapping. Its size is a multiple of its
// alignment, so its start is aligned. Any other belongs to `System`.
unsafe impl GlobalAlloc for Guarding {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !IS_GUARDING.get() {
            // SAFETY: this passes on the caller's promise.
            return unsafe { System.alloc(layout) };
        }
        GUARDED_SO_FAR.set(GUARDED_SO_FAR.get() + 1);
        let (size, span) = sizes(layout);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, and `span` bytes of it are made accessible.
        unsafe {
            let start = libc::mmap(ptr::null_mut(), span + PAGE, libc::PROT_NONE, flags, -1, 0);
            let allocation = start.cast::<u8>().wrapping_add(span - size);
            let is_ready = start != libc::MAP_FAILED
                && libc::mprotect(start, span, libc::PROT_READ | libc::PROT_WRITE) == 0
                && replace_address(0, allocation as usize);
            if is_ready { allocation } else { ptr::null_mut() }
        }
    }

    unsafe fn dealloc(&self, allocation: *mut u8, layout: Layout) {
        let (size, span) = sizes(layout);
        let ends_a_page = (allocation as usize + size) % 4096 == 0;
        // SAFETY: the allocation goes back to whichever made it, with the same layout.
        unsafe {
            if ends_a_page && replace_address(allocation as usize, 0) {
                libc::munmap(allocation.sub(span - size).cast(), span + PAGE);
            } else {
                System.dealloc(allocation, layout);
            }
        }
    }
}

#[global_allocator]
static ALLOCATOR: Guarding = Guarding;

fn guarded(test: impl FnOnce()) {
    IS_GUARDING.set(true);
    test();
    IS_GUARDING.set(false);
}

#[test]
fn no_kernel_overruns() {
    let mut rng = Rng::with_seed(1);
    guarded(|| {
        for _ in 0..150 {
            let (tree, leaves) = trees::varied_tree(&mut rng);
            let length = rng.usize(1..14_000);
            let bytes = data::varied(&mut rng, length).into_boxed_slice();
            oracle::check_count(&bytes);
            oracle::check_unpack(Ways::All, &tree, &bytes, length * 8, rng.usize(..length * 8));

            // One code repeated fills the output as fast as the margins allow.
            let text: Box<[u8]> =
                bytes.iter().map(|&byte| (usize::from(byte) % leaves) as u8).collect();
            oracle::check_pack(Ways::All, &tree.codebook(), &text, rng.usize(..length));
            let (payload, bits) = plain::encode(&tree.codebook(), &text).unwrap();
            oracle::check_unpack(Ways::All, &tree, &payload.into_boxed_slice(), bits as usize, 0);
        }
    });
}

#[test]
fn no_lane_overruns_under_a_natural_tree() {
    let mut rng = Rng::with_seed(3);
    guarded(|| {
        for _ in 0..40 {
            let (leaves, length) = (rng.usize(9..=256), rng.usize(1..20_000));
            let tree = trees::natural_tree(&mut rng, leaves);
            let text = trees::typical_data(&mut rng, &tree, length).into_boxed_slice();
            oracle::check_pack(Ways::All, &tree.codebook(), &text, rng.usize(..length));
            let bytes = data::varied(&mut rng, length).into_boxed_slice();
            oracle::check_unpack(Ways::All, &tree, &bytes, length * 8, rng.usize(..length * 8));
        }
    });
}

#[test]
fn no_message_overruns_when_each_byte_yields_the_most() {
    guarded(|| {
        for leaves in [2, 4] {
            let tree = oracle::shaped_tree(leaves, |leaves| leaves / 2);
            for length in (0..100).chain(4090..4100) {
                let payload = data::noise(length).into_boxed_slice();
                oracle::check_messages(&tree, [(&payload[..], 8 * length)]);
            }
        }
    });
}

#[test]
fn the_byte_after_an_allocation_cannot_be_read() {
    let (_reader, writer) = rustix::pipe::pipe().unwrap();
    let descriptor = std::os::fd::AsRawFd::as_raw_fd(&writer);
    guarded(|| {
        let bytes = Box::new([0u8; 100]);
        // SAFETY: the system checks the address, and fails where a read would fault.
        let send =
            |at| unsafe { libc::write(descriptor, bytes.as_ptr().wrapping_add(at).cast(), 1) };
        assert_eq!([send(99), send(100)], [1, -1]);
    });
}

#[test]
fn a_reusable_coder_allocates_nothing_once_its_vectors_have_room() {
    let text = data::prose(100_000);
    let coder = crate::Coder::train([&text]);
    let (mut packed, mut decoded) = (Vec::new(), Vec::new());
    let mut round_trips = || {
        for length in [0, 100, 1000, 100_000] {
            packed.clear();
            decoded.clear();
            let bits = coder.encode(&text[..length], &mut packed).unwrap();
            coder.decode(&packed, bits, &mut decoded).unwrap();
        }
    };
    round_trips();
    guarded(round_trips);
    assert_eq!(GUARDED_SO_FAR.get(), 0);
    assert!(decoded == text);
}

#[test]
fn no_fast_kernel_overruns() {
    // On a new thread, the scratch space is guarded too.
    let test = || {
        let mut rng = Rng::with_seed(2);
        for round in 0..300 {
            let length =
                if round % 30 == 0 { rng.usize(65_000..=131_072) } else { rng.usize(1..3000) };
            let body = super::fast::crafted_body(&mut rng, length);
            let data = [data::varied(&mut rng, length), data::numbers(length, 2 << (round % 3))];
            guarded(|| {
                assert!(oracle::check_fast_body(&body, length).is_some());
                assert!(oracle::check_fast_body(&body[..body.len() - 1], length).is_none());
                oracle::check_fast_round_trip(&data[round % 2]);
            });
        }
    };
    std::thread::spawn(test).join().unwrap();
}
