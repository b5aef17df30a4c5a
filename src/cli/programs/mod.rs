//! `softshade run` and `softshade env`, which put other programs' OpenGL on softshade.

mod flags;
#[cfg(has_driver)]
mod libraries;

use std::ffi::OsString;
use std::process;

use clap::Args;

use super::console::{self, Outcome, Verdict};
use crate::files::{self, quoted};
use crate::{Error, Result};
use flags::DriverFlags;

const RUN_EXAMPLES: &str = "\
Examples:
  softshade run -- ./game
  softshade run --log -- pytest
  softshade run --es-version 2.0 -- ./viewer model.glb

The exit status is the program's, or 127 if it is not found and 126 if it cannot be started.";

const ENV_EXAMPLES: &str = "\
Example:
  eval \"$(softshade env)\"";

#[derive(Args)]
#[command(after_help = RUN_EXAMPLES)]
pub(super) struct RunArguments {
    /// The program and its arguments
    #[arg(value_name = "PROGRAM", required = true, trailing_var_arg = true, value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
    #[command(flatten)]
    flags: DriverFlags,
}

#[derive(Args)]
#[command(after_help = ENV_EXAMPLES)]
pub(super) struct EnvArguments {
    #[command(flatten)]
    flags: DriverFlags,
}

/// An environment variable to set, or without a value to remove.
struct Variable {
    name: &'static str,
    value: Option<OsString>,
}

impl RunArguments {
    /// Becomes the program, which so has this process's streams, signals and exit status.
    pub(super) fn run(self) -> Outcome {
        let mut command = process::Command::new(&self.command[0]);
        command.args(&self.command[1..]);
        for Variable { name, value } in environment(&self.flags)? {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        let cause = replace_process(&mut command);
        let error = Error::usage(format!("cannot run {}: {}", quoted(&self.command[0]), files::describe(&cause)));
        console::report(error.diagnostics());
        Ok(if cause.kind() == std::io::ErrorKind::NotFound { Verdict::NoSuchProgram } else { Verdict::CannotStart })
    }
}

impl EnvArguments {
    /// Prints commands for a POSIX shell.
    pub(super) fn run(self) -> Outcome {
        let mut script = Vec::new();
        for Variable { name, value } in environment(&self.flags)? {
            match value {
                Some(value) => {
                    script.extend(format!("export {name}=").bytes());
                    script.extend(in_single_quotes(value.as_encoded_bytes()));
                }
                None => script.extend(format!("unset {name}").bytes()),
            }
            script.push(b'\n');
        }
        console::write(&script).map(|()| Verdict::Well)
    }
}

/// Quotes bytes for a shell. They are kept as they are, since a path need not be UTF-8.
fn in_single_quotes(word: &[u8]) -> Vec<u8> {
    let pieces: Vec<&[u8]> = word.split(|&byte| byte == b'\'').collect();
    [b"'", pieces.join(&br"'\''"[..]).as_slice(), b"'"].concat()
}

/// All that puts a program and its children on softshade.
fn environment(flags: &DriverFlags) -> Result<Vec<Variable>> {
    let settings = flags.variables()?;
    Ok(library_variables()?.into_iter().chain(settings).collect())
}

#[cfg(has_driver)]
use libraries::variables as library_variables;

#[cfg(not(has_driver))]
fn library_variables() -> Result<Vec<Variable>> {
    let error = Error::usage("running programs is not supported on this system");
    Err(error.with_help("it needs Linux with glibc, on x86-64 or AArch64"))
}

/// Returns only if it fails.
#[cfg(unix)]
fn replace_process(command: &mut process::Command) -> std::io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

#[cfg(not(unix))]
fn replace_process(_: &mut process::Command) -> std::io::Error {
    std::io::ErrorKind::Unsupported.into()
}
