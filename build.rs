//! Sets `cfg(avx512)` where the compiler has intrinsics for AVX-512. Without them the crate builds
//! all the same, and uses its other kernels.
//!
//! Sets `cfg(corpus)` where `ZAP_CORPUS` is set. Without it, the tests that need the corpus show as
//! ignored.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(avx512)");
    println!("cargo::rustc-check-cfg=cfg(corpus)");
    println!("cargo::rerun-if-env-changed=ZAP_CORPUS");
    if std::env::var_os("ZAP_CORPUS").is_some_and(|path| !path.is_empty()) {
        println!("cargo::rustc-cfg=corpus");
    }
    let is_x86_64 = std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|name| name == "x86_64");
    if is_x86_64 && rustversion::cfg!(since(1.89)) {
        println!("cargo::rustc-cfg=avx512");
    }
}
