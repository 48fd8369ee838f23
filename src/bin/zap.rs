//! The `zap` command.
//!
//! With glibc, the C library calls this `main` directly, so that valgrind finds no memory in use
//! at exit. `os/command/unix/start.rs` explains.

#![cfg_attr(all(target_os = "linux", target_env = "gnu", not(test)), no_main)]

#[global_allocator]
static ALLOCATOR: zap::internal::ExitWhenFull = zap::internal::ExitWhenFull("zap");

#[cfg(all(target_os = "linux", target_env = "gnu", not(test)))]
#[allow(unsafe_code)]
// SAFETY: under `no_main`, nothing else has this name, and C may call it with this signature.
#[unsafe(no_mangle)]
extern "C" fn main() -> std::ffi::c_int {
    zap::internal::run_as_main(zap::internal::zap_main)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu", not(test))))]
fn main() -> std::process::ExitCode {
    zap::internal::zap_main()
}
