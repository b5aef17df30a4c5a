//! The `softshade` command.

fn main() -> std::process::ExitCode {
    softshade::cli::main()
}
