//! Sets three `cfg` names.
//!
//! - `avx512`: the compiler has intrinsics for AVX-512. Without them the crate builds all the same,
//!   and uses its other kernels.
//! - `avx512_runs`: this machine can also run those kernels. Only the tests read it.
//! - `corpus`: `ZAP_CORPUS` is set. Only the tests read it.
//!
//! The last two let a test that cannot run show as ignored.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=ZAP_CORPUS");
    let is_x86_64 = std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|name| name == "x86_64");
    let avx512 = is_x86_64 && rustversion::cfg!(since(1.89));
    let corpus = std::env::var_os("ZAP_CORPUS").is_some_and(|path| !path.is_empty());
    for (name, is_set) in
        [("avx512", avx512), ("avx512_runs", avx512 && has_avx512()), ("corpus", corpus)]
    {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if is_set {
            println!("cargo::rustc-cfg={name}");
        }
    }
}

/// Every processor with these two has all that the kernels need.
fn has_avx512() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx512vbmi2") && is_x86_feature_detected!("avx512bitalg");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
