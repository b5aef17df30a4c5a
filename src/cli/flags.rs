//! The flags that several commands share, and the parsers of their values.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::LazyLock;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, Args, CommandFactory};
use softshade_frontend::language::Version;
use softshade_interp::{DEFAULT_BUDGET, SimdLevel};

use crate::Options;
use crate::files::quoted;
use crate::glsl::Dialect;

/// More threads than any machine has cores for.
const MAX_THREADS: i64 = 1024;

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Language")]
pub(super) struct DialectFlags {
    /// Define a macro
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Search a folder for included files
    #[arg(short = 'I', long = "include", value_name = "DIR")]
    include_folders: Vec<PathBuf>,
    /// Read the Vulkan dialect, and follow Vulkan's conventions
    #[arg(long)]
    vulkan: bool,
    /// Set a specialization constant, by its name or its constant_id
    #[arg(long = "constant", value_name = "NAME=VALUE", value_parser = constant)]
    constants: Vec<(String, f64)>,
    /// Hold a file without #version strictly to a version, such as 110 or 100
    #[arg(long, value_name = "VERSION", value_parser = version)]
    default_version: Option<Version>,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Speed and limits (never the result)")]
pub(super) struct SpeedFlags {
    /// [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// [default: the best that this CPU has]
    #[arg(long, value_name = "LEVEL", value_parser = choice(&[
        ("portable", SimdLevel::Portable), ("sse", SimdLevel::Sse), ("avx2", SimdLevel::Avx2),
        ("avx512", SimdLevel::Avx512), ("neon", SimdLevel::Neon),
    ]))]
    simd: Option<SimdLevel>,
    /// Run the bytecode as it is first written
    #[arg(long)]
    no_optimize: bool,
    /// The loop turns and calls after which a shader counts as endless
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
    /// `mediump` evaluates mediump and lowp in 16 bits, as phones do
    #[arg(
        long = "precision", value_name = "PRECISION", default_value = "highp", help_heading = "Language",
        action = clap::ArgAction::Set, value_parser = choice(&[("highp", false), ("mediump", true)]),
    )]
    half_precision: bool,
}

impl DialectFlags {
    /// Adds the flags to what a scene file has said.
    pub(super) fn apply(&self, dialect: &mut Dialect) {
        self.defines.iter().for_each(|definition| dialect.define(definition));
        self.constants.iter().for_each(|(name, value)| dialect.specialize(name, *value));
        dialect.include_folders.extend_from_slice(&self.include_folders);
        dialect.vulkan |= self.vulkan;
        dialect.default_version = self.default_version.or(dialect.default_version);
    }

    /// The dialect of shaders that have no scene file.
    pub(super) fn dialect(&self) -> Dialect {
        let mut dialect = Dialect::default();
        self.apply(&mut dialect);
        dialect
    }
}

impl SpeedFlags {
    pub(super) fn options(&self) -> Options {
        let threads = self.threads.and_then(|threads| NonZeroUsize::new(threads.into()));
        Options {
            threads,
            simd: self.simd,
            optimize: !self.no_optimize,
            budget: self.budget,
            half_precision: self.half_precision,
        }
    }
}

/// The words of this process's command line that gave the flags of `A`, quoted for a shell. One flag can be left out,
/// by its long name.
pub(super) fn as_typed<A: Args>(left_out: Option<&str>) -> Vec<String> {
    typed_where::<A>(|flag| left_out.is_none() || flag.get_long() != left_out)
}

/// [`as_typed`] for the flags that `is_wanted` chooses.
pub(super) fn typed_where<A: Args>(is_wanted: impl Fn(&Arg) -> bool) -> Vec<String> {
    let Ok(matches) = super::Arguments::command().try_get_matches() else { return Vec::new() };
    let Some((_, given)) = matches.subcommand() else { return Vec::new() };
    let mut words = Vec::new();
    for flag in A::augment_args(clap::Command::new("")).get_arguments().filter(|flag| is_wanted(flag)) {
        let id = flag.get_id().as_str();
        // The command may not have the flag at all: those of `dap` come in a request.
        if let Ok(Some(values)) = given.try_get_raw(id)
            && given.value_source(id) == Some(ValueSource::CommandLine)
        {
            words.extend(values.map(|value| spell(flag, &value.to_string_lossy())));
        }
    }
    words
}

/// Spells one use of a flag, or one positional argument, for a shell.
fn spell(flag: &Arg, value: &str) -> String {
    match flag.get_long() {
        None => quoted(value),
        Some(name) if !flag.get_action().takes_values() => format!("--{name}"),
        Some(name) if value.starts_with('-') => format!("--{}", quoted(format!("{name}={value}"))),
        Some(name) => format!("--{name} {}", quoted(value)),
    }
}

/// Whether the command that this process runs has a flag, given without its dashes.
pub(super) fn is_known(long: &str) -> bool {
    static KNOWN: LazyLock<Vec<String>> = LazyLock::new(|| {
        let program = super::Arguments::command();
        let matches = program.clone().try_get_matches().ok();
        let running = matches.and_then(|matches| program.find_subcommand(matches.subcommand_name()?));
        let flags = running.into_iter().flat_map(clap::Command::get_arguments);
        flags.filter_map(|flag| flag.get_long().map(str::to_owned)).collect()
    });
    KNOWN.iter().any(|known| known == long)
}

/// Parses one of the names, which help and completions list, to its value.
pub(super) fn choice<T: Copy + Send + Sync>(names: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    let value_of = |chosen: String| {
        let entry = names.iter().find(|(name, _)| *name == chosen);
        entry.map(|&(_, value)| value).ok_or("unknown")
    };
    PossibleValuesParser::new(names.iter().map(|(name, _)| *name)).try_map(value_of)
}

/// Parses `NAME=VALUE`.
pub(super) fn named<T: for<'a> From<&'a str>>(text: &str) -> Result<(String, T), String> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok((name.trim().to_owned(), value.into())),
        _ => Err("expected NAME=VALUE".to_owned()),
    }
}

/// Parses `N` numbers with commas between them.
pub(super) fn list<T: FromStr, const N: usize>(text: &str) -> Result<[T; N], String> {
    let numbers: Option<Vec<T>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let array = numbers.and_then(|numbers| numbers.try_into().ok());
    array.ok_or_else(|| format!("expected {N} numbers, with commas between them"))
}

/// Parses a width and a height, as in `640x360`. Neither may be zero.
pub(super) fn size(text: &str) -> Result<[u32; 2], String> {
    let size = list(&text.replace(['x', 'X', '×'], ",")).ok().filter(|size| !size.contains(&0));
    size.ok_or_else(|| "expected a width and a height, such as `640x360`".to_owned())
}

/// Parses a number that is neither an infinity nor a NaN.
pub(super) fn finite(text: &str) -> Result<f64, String> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| "expected a number".to_owned())
}

pub(super) fn positive(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&number| number > 0.0).ok_or_else(|| "expected a number above zero".to_owned())
}

pub(super) fn not_negative(text: &str) -> Result<f64, String> {
    finite(text).ok().filter(|&number| number >= 0.0).ok_or_else(|| "expected zero or a number above it".to_owned())
}

/// Parses a number in decimal or hexadecimal. `true` and `false` are 1 and 0.
pub(super) fn number(text: &str) -> Option<f64> {
    match text.trim() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => match text.strip_prefix("0x") {
            Some(digits) => u32::from_str_radix(digits, 16).ok().map(f64::from),
            None => text.parse().ok(),
        },
    }
}

fn constant(text: &str) -> Result<(String, f64), String> {
    let (name, value): (_, String) = named(text)?;
    Ok((name, number(&value).ok_or("expected a number, `true` or `false`")?))
}

fn version(text: &str) -> Result<Version, String> {
    let version = text.parse().ok().and_then(Version::from_number);
    version.ok_or_else(|| "expected a GLSL version, such as 110 or 100".to_owned())
}
