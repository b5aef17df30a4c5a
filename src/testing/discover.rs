//! Finds the tests among files and folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::golden::lone_golden;
use crate::{Error, Result, Stage, files, glsl, piglit, scene};

/// Folders of other tools' output, which are searched only when named.
const PASSED_OVER: [&str; 2] = ["target", "node_modules"];

/// One file to run. It may hold several tests.
pub(crate) struct Test {
    pub name: String,
    pub(super) path: PathBuf,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    SceneFile,
    /// A shader or a Shadertoy export, whose golden is named after it.
    Bare,
    Unit,
    Script,
    Compile,
}

/// In the order of the paths, and within a folder in order of name, so that every machine makes the same shards.
pub(crate) fn discover(paths: &[PathBuf]) -> Result<Vec<Test>> {
    let (mut tests, mut searched) = (Vec::new(), BTreeSet::new());
    for path in paths {
        match path.metadata().map_err(|error| Error::unreadable(path, files::describe(&error)))?.is_dir() {
            true => search(path, &mut searched, &mut tests)?,
            false => tests.push(Test::new(path, kind_of_named(path)?)),
        }
    }
    let mut names = BTreeSet::new();
    tests.retain(|test| names.insert(test.name.clone()));
    Ok(tests)
}

/// `searched` keeps a link from leading round in a circle.
fn search(folder: &Path, searched: &mut BTreeSet<PathBuf>, tests: &mut Vec<Test>) -> Result<()> {
    if !searched.insert(folder.canonicalize().unwrap_or_else(|_| folder.to_owned())) {
        return Ok(());
    }
    for path in files::list(folder)? {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        match path.metadata() {
            _ if name.starts_with('.') => {}
            Ok(found) if found.is_dir() && !PASSED_OVER.contains(&&*name) => search(&path, searched, tests)?,
            Ok(found) if found.is_file() => tests.extend(kind_of_found(&path).map(|kind| Test::new(&path, kind))),
            _ => {}
        }
    }
    Ok(())
}

fn kind_by_name(path: &Path) -> Option<Kind> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    match files::extension(path).as_str() {
        "toml" => Some(Kind::SceneFile),
        "shader_test" => Some(Kind::Script),
        "glsl" if stem.ends_with("_test") => Some(Kind::Unit),
        _ => None,
    }
}

fn kind_of_named(path: &Path) -> Result<Kind> {
    match kind_by_name(path) {
        Some(kind) => Ok(kind),
        None => Ok(if piglit::is_compile_test(&files::read_text(path)?) { Kind::Compile } else { Kind::Bare }),
    }
}

/// A file that cannot be read, but by its name may be a test, is kept so that it fails in the open.
fn kind_of_found(path: &Path) -> Option<Kind> {
    let text_is = |test: fn(&str) -> bool| files::read_text(path).map_or(true, |text| test(&text));
    if let Some(kind) = kind_by_name(path) {
        return (kind != Kind::SceneFile || text_is(scene::is_scene_file)).then_some(kind);
    }
    let extension = files::extension(path);
    let stage = glsl::stage_named(&extension).or_else(|| glsl::stage_in_name(path).filter(|_| extension == "glsl"));
    // C# has the extension of a compute shader.
    if stage.is_some() && extension != "cs" && text_is(piglit::is_compile_test) {
        return Some(Kind::Compile);
    }
    let draws_alone =
        stage.map_or(extension == "glsl" || extension == "json", |it| matches!(it, Stage::Fragment | Stage::Compute));
    (draws_alone && lone_golden(path).map_or(true, |golden| golden.exists())).then_some(Kind::Bare)
}

impl Test {
    fn new(path: &Path, kind: Kind) -> Test {
        let path = path.strip_prefix(".").unwrap_or(path);
        Test { name: path.to_string_lossy().into_owned(), path: path.to_owned(), kind }
    }
}
