//! The `zap` command.

#[global_allocator]
static ALLOCATOR: zap::internal::ExitWhenFull = zap::internal::ExitWhenFull("zap");

fn main() -> std::process::ExitCode {
    zap::internal::zap_main()
}
