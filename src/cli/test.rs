//! `softshade test`.

use std::path::PathBuf;
use std::time::Instant;

use anstyle::{AnsiColor, Style};
use clap::Args;
use serde::Serialize;
use softshade_debug::coverage::Coverage;
use softshade_debug::printable;

use super::console::{self, Outcome, Stop, Verdict};
use super::flags::{self, DialectFlags, SpeedFlags};
use crate::testing::{self, Runner, Status, TestResult};
use crate::{Error, files};

const EXAMPLES: &str = "\
Examples:
  softshade test --update clouds.glsl        Make or renew clouds.golden.png
  softshade test shaders/                    Run all tests in a folder
  softshade test shaders/ --report report    Also write report/index.html
  softshade test shaders/ --shard 2/4        Run the second quarter of them";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Scenes, shaders, *_test.glsl files and piglit tests, or folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write the goldens that are missing or differ
    #[arg(long)]
    update: bool,
    /// The size of a golden for a shader without a scene [default: the golden's own, or 640x360]
    #[arg(long, value_name = "WxH", value_parser = flags::size)]
    size: Option<[u32; 2]>,
    /// Run only the files whose path holds this text
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<[usize; 2]>,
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
    dialect: DialectFlags,
    #[command(flatten)]
    speed: SpeedFlags,
}

#[derive(Serialize)]
struct Json<'a> {
    name: &'a str,
    status: &'static str,
    message: &'a str,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let start = Instant::now();
        let mut tests = testing::discover(&self.paths)?;
        if tests.is_empty() {
            let help = "a test is a scene (.toml), a *_test.glsl, a .shader_test, or a shader beside its .golden.png";
            let error = Error::input("found no tests").with_help(help);
            return Err(error.with_help("`softshade test --update SHADER` makes a shader's golden").into());
        }
        if let Some(text) = &self.filter {
            tests.retain(|test| test.name.contains(text));
            if tests.is_empty() {
                return Err(Error::input(format_args!("found no tests whose path holds `{text}`")).into());
            }
        }
        if let Some([part, parts]) = self.shard {
            tests = tests.into_iter().skip(part - 1).step_by(parts).collect();
        }

        let options = self.speed.options();
        let runner = Runner {
            device: options.device()?.into(),
            options,
            adjust_dialect: &|dialect| self.dialect.apply(dialect),
            flags: [flags::as_typed::<DialectFlags>(None), flags::as_typed::<SpeedFlags>(None)].concat(),
            update: self.update,
            size: self.size,
            keeps_pictures: self.report.is_some(),
            coverage: self.coverage.is_some().then(Coverage::default),
        };
        if !self.json {
            console::line(format_args!(
                "\nrunning {} test file{}",
                tests.len(),
                if tests.len() == 1 { "" } else { "s" }
            ))?;
        }
        let mut results = Vec::new();
        runner.run_all(&tests, |result| self.print(&result).map(|()| results.push(result)))?;

        if let Some((coverage, path)) = runner.coverage.as_ref().zip(self.coverage.as_ref()) {
            super::coverage::write(coverage, path)?;
        }
        if let Some(path) = &self.junit {
            files::write(path, testing::junit(&results).as_bytes())?;
        }
        if let Some(path) = self.report.as_ref().map(|folder| folder.join("index.html")) {
            files::write(&path, testing::report(&results)?.as_bytes())?;
            console::note(format_args!("wrote {}", path.display()));
        }
        if !self.json {
            summarize(&results, start)?;
        }
        Ok(Verdict::well_if(!results.iter().any(TestResult::is_failure)))
    }

    fn print(&self, result: &TestResult) -> Result<(), Stop> {
        let TestResult { name, status, message, .. } = result;
        console::report(&result.warnings);
        if self.json {
            return console::json(&Json { name, status: status.name(), message });
        }
        let (word, style) = match status {
            Status::Pass => ("ok", color(AnsiColor::Green)),
            Status::Skip => ("ignored", color(AnsiColor::Yellow)),
            Status::Fail => ("FAILED", color(AnsiColor::Red)),
            Status::Error => ("ERROR", color(AnsiColor::Red)),
        };
        let remark = if result.is_failure() || message.is_empty() { String::new() } else { format!(", {message}") };
        let (name, remark) = (printable(name), printable(&remark));
        console::line(format_args!("test {name} ... {style}{word}{style:#}{remark}"))
    }
}

fn color(color: AnsiColor) -> Style {
    color.on_default()
}

fn summarize(results: &[TestResult], start: Instant) -> Result<(), Stop> {
    let failures: Vec<_> = results.iter().filter(|result| result.is_failure()).collect();
    if !failures.is_empty() {
        console::line("\nfailures:")?;
        failures
            .iter()
            .try_for_each(|it| console::line(printable(&format!("\n---- {} ----\n{}", it.name, it.message))))?;
        console::line("\nfailures:")?;
        failures.iter().try_for_each(|it| console::line(format_args!("    {}", printable(&it.name))))?;
    }
    let [passed, ignored] =
        [Status::Pass, Status::Skip].map(|it| results.iter().filter(|result| result.status == it).count());
    let (word, style) =
        if failures.is_empty() { ("ok", color(AnsiColor::Green)) } else { ("FAILED", color(AnsiColor::Red)) };
    console::line(format_args!(
        "\ntest result: {style}{word}{style:#}. {passed} passed; {} failed; {ignored} ignored; finished in {:.2}s\n",
        failures.len(),
        start.elapsed().as_secs_f64()
    ))
}

fn shard(text: &str) -> Result<[usize; 2], String> {
    let shard = flags::list(&text.replace('/', ",")).ok().filter(|&[part, parts]| (1..=parts).contains(&part));
    shard.ok_or_else(|| "expected I/N, where I runs from 1 to N".to_owned())
}
