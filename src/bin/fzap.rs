//! The `fzap` command.

#[global_allocator]
static ALLOCATOR: zap::internal::ExitWhenFull = zap::internal::ExitWhenFull("fzap");

fn main() -> std::process::ExitCode {
    zap::internal::fzap_main()
}
