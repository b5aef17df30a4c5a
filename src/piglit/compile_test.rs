//! piglit's compile tests: one shader, with a `[config]` comment that says whether it is valid.

use std::path::Path;

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::language::Version;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, NamedStrings, compile, link};

use super::program::{compatibility_prelude, oldest_version, render_errors};
use super::script::{Need, parse_version_number};
use super::{Stop, Verdict, support};

const STAGES: [(&str, Stage); 6] = [
    ("vert", Stage::Vertex),
    ("tesc", Stage::TessControl),
    ("tese", Stage::TessEvaluation),
    ("geom", Stage::Geometry),
    ("frag", Stage::Fragment),
    ("comp", Stage::Compute),
];

const DUMMY_INCLUDE_PATH: &str = "/dummy/path_to/shader_include";

#[derive(Default)]
struct Config<'a> {
    is_valid: Option<bool>,
    version: Option<Version>,
    includes: NamedStrings,
    needs: Vec<Need<'a>>,
    check_link: bool,
    in_compatibility_context: bool,
}

pub(crate) fn is_compile_test(text: &str) -> bool {
    config_lines(text).is_some()
}

/// The path's extension gives the stage.
pub(crate) fn run_compile_test(path: &Path, text: &str) -> Verdict {
    check(path, text).into()
}

fn check(path: &Path, text: &str) -> Result<(), Stop> {
    let config = Config::parse(text).map_err(|message| Stop::Error(format!("in [config]: {message}")))?;
    let incomplete = || Stop::error("[config] needs both expect_result and glsl_version");
    let (is_valid, version) = config.is_valid.zip(config.version).ok_or_else(incomplete)?;
    config.needs.iter().try_for_each(|&need| support::check_need(need, version.es))?;
    let stage = STAGES.iter().find(|(name, _)| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(name)));
    let &(_, stage) = stage.ok_or_else(|| Stop::error("the file's extension names no stage"))?;

    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let mut pieces =
        Vec::from_iter(config.in_compatibility_context.then(|| compatibility_prelude(version, &mut sources)).flatten());
    pieces.push(sources.add(path.to_string_lossy(), text));
    let options = CompileOptions {
        default_version: Some(oldest_version(version.es)),
        includes: Some(&config.includes),
        ..CompileOptions::default()
    };
    let shader = compile(&mut sources, &pieces, stage, &options, &mut diagnostics);
    if let Some(shader) = shader.filter(|_| config.check_link) {
        link(vec![shader], &LinkOptions { separable: true, ..LinkOptions::default() }, &mut diagnostics);
    }
    match (is_valid, diagnostics.has_errors()) {
        (true, true) => Err(Stop::Fail(format!("the shader was rejected\n{}", render_errors(&diagnostics, &sources)))),
        (false, false) => Err(Stop::Fail("the shader was accepted, but it should have an error".to_owned())),
        _ => Ok(()),
    }
}

/// The lines between `[config]` and `[end config]`, without the marks of the comment around them.
fn config_lines(text: &str) -> Option<impl Iterator<Item = &str>> {
    let bare = |line| str::trim_matches(line, |mark: char| mark.is_whitespace() || mark == '/' || mark == '*');
    let mut lines = text.lines().map(bare);
    lines.find(|&line| line == "[config]")?;
    Some(lines.take_while(|&line| line != "[end config]").filter(|line| !line.is_empty()))
}

impl<'a> Config<'a> {
    fn parse(text: &'a str) -> Result<Config<'a>, String> {
        let mut config = Config::default();
        for line in config_lines(text).into_iter().flatten() {
            config.add(line).ok_or_else(|| format!("`{line}` is not understood"))?;
        }
        Ok(config)
    }

    fn add(&mut self, line: &'a str) -> Option<()> {
        let (key, value) = line.split_once(':')?;
        let flag = || value.trim().to_lowercase().parse::<bool>().ok();
        match (key.trim(), value.trim()) {
            ("expect_result", result @ ("pass" | "fail")) => self.is_valid = Some(result == "pass"),
            ("glsl_version", version) => {
                self.version = Some(parse_version(version)?);
                self.in_compatibility_context = version.ends_with("compatibility");
            }
            ("require_extensions", names) => self.needs.extend(names.split_whitespace().map(Need::extension)),
            ("check_link", _) => self.check_link = flag()?,
            ("dummy_shader_include", _) if flag()? => self.includes.define(DUMMY_INCLUDE_PATH, ""),
            ("dummy_shader_include", _) => {}
            ("shader_include_path", path) => self.includes.add_search_path(path),
            _ => return None,
        }
        Some(())
    }
}

/// Reads a version such as `1.30`, `3.00 es` and `1.50compatibility`.
fn parse_version(value: &str) -> Option<Version> {
    Version::from_number(parse_version_number(value.trim_end_matches(char::is_alphabetic).trim_end())?)
}
