//! The `tbverify` command.

// A check is mostly small allocations, and this allocator makes them markedly cheaper.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    tbverify::run()
}
