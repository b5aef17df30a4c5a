//! piglit's compile tests: one shader, with a `[config]` comment that says whether it is valid.

use std::path::Path;

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::language::Version;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, compile, link};

use super::includes::NamedStrings;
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

struct Config<'a> {
    is_valid: bool,
    version: Version,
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
    config.needs.iter().try_for_each(|&need| support::check_need(need, config.version.es))?;
    let stage = STAGES.iter().find(|(name, _)| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(name)));
    let &(_, stage) = stage.ok_or_else(|| Stop::error("the file's extension names no stage"))?;

    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let mut pieces = Vec::from_iter(
        config.in_compatibility_context.then(|| compatibility_prelude(config.version, &mut sources)).flatten(),
    );
    pieces.push(sources.add(path.to_string_lossy(), text));
    let options = CompileOptions {
        default_version: Some(oldest_version(config.version.es)),
        includes: Some(&NamedStrings::default()),
        ..CompileOptions::default()
    };
    let shader = compile(&mut sources, &pieces, stage, &options, &mut diagnostics);
    if let Some(shader) = shader.filter(|_| config.check_link) {
        link(vec![shader], &LinkOptions { separable: true, ..LinkOptions::default() }, &mut diagnostics);
    }
    match (config.is_valid, diagnostics.has_errors()) {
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
        let (mut is_valid, mut version, mut needs, mut check_link) = (None, None, Vec::new(), false);
        let mut in_compatibility_context = false;
        for line in config_lines(text).into_iter().flatten() {
            let unknown = || format!("`{line}` is not understood");
            let (key, value) = line.split_once(':').ok_or_else(unknown)?;
            match (key.trim(), value.trim()) {
                ("expect_result", result @ ("pass" | "fail")) => is_valid = Some(result == "pass"),
                ("glsl_version", value) => {
                    version = Some(parse_version(value).ok_or_else(unknown)?);
                    in_compatibility_context = value.ends_with("compatibility");
                }
                ("require_extensions", names) => needs.extend(names.split_whitespace().map(Need::extension)),
                ("check_link", value) => check_link = value.to_lowercase().parse().map_err(|_| unknown())?,
                _ => return Err(unknown()),
            }
        }
        let (is_valid, version) = is_valid.zip(version).ok_or("it needs both expect_result and glsl_version")?;
        Ok(Config { is_valid, version, needs, check_link, in_compatibility_context })
    }
}

/// As in `1.30`, `3.00 es` and `1.50compatibility`.
fn parse_version(value: &str) -> Option<Version> {
    Version::from_number(parse_version_number(value.trim_end_matches(char::is_alphabetic).trim_end())?)
}
