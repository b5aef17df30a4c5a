//! `softshade test`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use clap::Args;
use serde::Serialize;
use softshade_debug::coverage::Coverage;
use softshade_debug::printable;

use super::console::{self, Outcome, Stop, Verdict};
use super::flags;
use super::input::{self, InputFlags};
use crate::testing::TestedFolder;
use crate::testing::suite::{self, Report, Runner, Status, Test, TestResult};
use crate::{Error, Result, files};

const EXAMPLES: &str = "\
Examples:
  softshade test --update clouds.glsl                     Make or renew clouds.golden.png
  softshade test --update lit.vert lit.frag teapot.obj    Make one golden of all three
  softshade test shaders/                                 Run all tests in a folder
  softshade test shaders/ --report report                 Also write report/index.html
  softshade test shaders/ --shard 2/4                     Run the second quarter of them";

const PATHS_HELP: &str = "Whatever `render` takes, *_test.glsl files and piglit tests, or folders to search for them";
const SIZE_HELP: &str = "The size of a golden for a shader without a scene [default: the golden's own, or 640x360]";

const GREEN: Style = AnsiColor::Green.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();
const RED: Style = AnsiColor::Red.on_default();

#[derive(Args)]
#[command(
    after_help = EXAMPLES,
    mut_arg("inputs", |paths| paths.value_name("PATH").required(false).default_value(".").help(PATHS_HELP)),
    mut_arg("size", |size| size.help(SIZE_HELP)),
)]
pub(super) struct Arguments {
    /// Write the goldens that are missing or differ
    #[arg(long)]
    update: bool,
    /// Run only the files whose path holds this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Print each result as a line of JSON
    #[arg(long)]
    json: bool,
    /// Write a page that shows each failure, as DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write the lines and branches that the tests reach, as LCOV
    #[arg(long, value_name = "FILE")]
    coverage: Option<PathBuf>,
    #[command(flatten)]
    input: InputFlags,
}

/// One of several equal shares of the tests.
#[derive(Clone, Copy)]
struct Shard {
    /// Which share this is, from 1.
    number: usize,
    count: usize,
}

#[derive(Serialize)]
struct Json<'a> {
    name: &'a str,
    status: &'static str,
    message: &'a str,
}

impl Arguments {
    pub(super) fn run(mut self) -> Outcome {
        let start = Instant::now();
        let tests = self.chosen_tests()?;
        self.check_outputs(&tests)?;
        // Unlike the other flags, this one leaves scene files alone.
        let size = self.input.picture.size.take();
        let options = self.input.options();
        let runner = Runner {
            device: options.device()?.into(),
            options,
            load_scene: &|inputs| self.input.with_inputs(inputs).scene(),
            adjust_dialect: &|dialect| self.input.dialect.apply(dialect),
            flags: flags::typed_where::<InputFlags>(|flag| flag.get_long().is_some_and(|name| name != "size")),
            update: self.update,
            size,
            report: self.report.as_deref().map(Report::new).transpose()?,
            coverage: self.coverage.is_some().then(Coverage::default),
        };

        if !self.json {
            let plural = if tests.len() == 1 { "" } else { "s" };
            console::line(format_args!("\nrunning {} test file{plural}", tests.len()))?;
        }
        let mut results = Vec::new();
        runner.run_all(&tests, |result| self.print(&result).map(|()| results.push(result)))?;
        self.write_outputs(&runner, &results)?;
        if !self.json {
            print_failures(&results)?;
            print_totals(&results, start.elapsed())?;
        }
        Ok(Verdict::well_if(!results.iter().any(TestResult::is_failure)))
    }

    fn chosen_tests(&self) -> Result<Vec<Test>> {
        let mut tests = suite::discover(&self.input.inputs, input::is_asset)?;
        if tests.is_empty() {
            let kinds = "a test is a scene (.toml), a *_test.glsl, a .shader_test, or a shader beside its .golden.png";
            let remedy =
                "`softshade test --update INPUT…` makes a golden of shaders, or of a folder of Shadertoy's tabs";
            return Err(Error::input("found no tests").with_help(kinds).with_help(remedy));
        }
        if let Some(text) = &self.filter {
            tests.retain(|test| test.name.contains(text));
            if tests.is_empty() {
                return Err(Error::input(format_args!("found no tests whose path holds `{text}`")));
            }
        }
        Ok(match self.shard {
            Some(Shard { number, count }) => tests.into_iter().skip(number - 1).step_by(count).collect(),
            None => tests,
        })
    }

    /// The user names the outputs, but a link that came with the tests could send one onto any file.
    fn check_outputs(&self, tests: &[Test]) -> Result<()> {
        let working_folder = TestedFolder::new(Path::new("."));
        let is_redirected = |path: &Path| {
            let mut folders = tests.iter().map(Test::tested_folder).chain([&working_folder]);
            !files::is_open_stream(path) && folders.any(|folder| folder.has_link_on_way_to(path))
        };
        if let Some(folder) = self.report.as_deref().filter(|folder| is_redirected(folder)) {
            check_is_earlier_output(&Report::page_in(folder), Report::is_page)?;
        }
        if let Some(path) = self.junit.as_deref().filter(|path| is_redirected(path)) {
            check_is_earlier_output(path, suite::is_junit)?;
        }
        if let Some(path) = self.coverage.as_deref().filter(|path| is_redirected(path)) {
            check_is_earlier_output(path, |text| text.starts_with("TN:") || text.starts_with("SF:"))?;
        }
        Ok(())
    }

    fn write_outputs(&self, runner: &Runner<'_>, results: &[TestResult]) -> Result<()> {
        if let (Some(coverage), Some(path)) = (&runner.coverage, &self.coverage) {
            super::coverage::write(coverage, path)?;
        }
        if let Some(path) = &self.junit {
            files::write(path, suite::junit(results).as_bytes())?;
        }
        if let Some(report) = &runner.report {
            console::note(format_args!("wrote {}", report.finish(results)?.display()));
        }
        Ok(())
    }

    fn print(&self, result: &TestResult) -> Result<(), Stop> {
        let TestResult { name, status, message, .. } = result;
        console::report(&result.warnings);
        if self.json {
            return console::json(&Json { name, status: status.name(), message });
        }
        // The message of a failure comes after all tests.
        let remark = if result.is_failure() || message.is_empty() { String::new() } else { format!(", {message}") };
        console::line(format_args!("test {} ... {}{}", printable(name), colored_word(*status), printable(&remark)))
    }
}

/// Refuses a path at which there is already something, unless `is_output` knows its text.
fn check_is_earlier_output(path: &Path, is_output: fn(&str) -> bool) -> Result<()> {
    let is_harmless = || files::read_start(path).is_ok_and(|start| start.is_empty() || is_output(&start));
    if !path.exists() || path.is_file() && is_harmless() {
        return Ok(());
    }
    let target = files::resolved(path);
    let cause = format_args!("a link leads to `{}`, which is not an earlier output of `test`", target.display());
    Err(Error::unwritable(path, cause).with_help("remove the link, or name the file that it leads to"))
}

/// The word with which `cargo test` would show a status.
fn colored_word(status: Status) -> String {
    let (word, style) = match status {
        Status::Pass => ("ok", GREEN),
        Status::Skip => ("ignored", YELLOW),
        Status::Fail => ("FAILED", RED),
        Status::Error => ("ERROR", RED),
    };
    format!("{style}{word}{style:#}")
}

/// Prints the message of each failure, and then their names once more.
fn print_failures(results: &[TestResult]) -> Result<(), Stop> {
    let failures: Vec<_> = results.iter().filter(|result| result.is_failure()).collect();
    if failures.is_empty() {
        return Ok(());
    }
    console::line("\nfailures:")?;
    for failure in &failures {
        console::line(printable(&format!("\n---- {} ----\n{}", failure.name, failure.message)))?;
    }
    console::line("\nfailures:")?;
    failures.iter().try_for_each(|failure| console::line(format_args!("    {}", printable(&failure.name))))
}

fn print_totals(results: &[TestResult], duration: Duration) -> Result<(), Stop> {
    let passed = Status::Pass.count_in(results);
    let ignored = Status::Skip.count_in(results);
    let failed = results.len() - passed - ignored;
    let word = colored_word(if failed == 0 { Status::Pass } else { Status::Fail });
    let seconds = duration.as_secs_f64();
    console::line(format_args!(
        "\ntest result: {word}. {passed} passed; {failed} failed; {ignored} ignored; finished in {seconds:.2}s\n"
    ))
}

fn shard(text: &str) -> Result<Shard, String> {
    match flags::list(&text.replace('/', ",")) {
        Ok([number, count]) if (1..=count).contains(&number) => Ok(Shard { number, count }),
        _ => Err("expected I/N, where I runs from 1 to N".to_owned()),
    }
}
