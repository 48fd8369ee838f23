//! The `zaplab` command.

#[global_allocator]
static ALLOCATOR: zap::internal::ExitWhenFull = zap::internal::ExitWhenFull("zaplab");

fn main() -> std::process::ExitCode {
    zap::internal::zaplab_main()
}
