//! Finds the tests among files and folders.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{golden_names, programs};
use crate::testing::TestedFolder;
use crate::{Error, Result, Stage, files, glsl, piglit, scene};

/// Folders of other tools' output, which are searched only when named.
const PASSED_OVER: [&str; 2] = ["target", "node_modules"];

/// One file or folder to run. A file of unit tests gives several results.
pub(crate) struct Test {
    pub name: String,
    pub(super) path: PathBuf,
    pub(super) kind: Kind,
    /// The other stages, the mesh and the images that the command line names for a [`Kind::Program`].
    pub(super) companions: Vec<PathBuf>,
    /// Whether the command line names the test itself, and not only a folder above it.
    pub(super) is_named: bool,
    pub(super) tested_folder: TestedFolder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    SceneFile,
    /// A shader, a Shadertoy export or a folder of tabs: an input of `render` that has no expectations of its own.
    Program,
    /// A file of `test_` functions.
    Units,
    /// A piglit `.shader_test`.
    Script,
    /// A piglit test of whether a shader compiles.
    Compile,
}

/// Finds the tests in the order of the paths, and within a folder in order of name, so that every machine makes the
/// same shards. `is_asset` tells the meshes and images that may stand among the paths.
pub(crate) fn discover(paths: &[PathBuf], is_asset: fn(&Path) -> bool) -> Result<Vec<Test>> {
    let mut tests = Vec::new();
    let mut searched = BTreeSet::new();
    let mut program_files = Vec::new();
    for path in paths {
        let metadata = path.metadata().map_err(|error| Error::unreadable(path, files::describe(&error)))?;
        if metadata.is_dir() {
            tests.extend(tests_in_named_folder(path, &mut searched)?);
        } else if !is_asset(path) {
            let test = Test::named(path, kind_of_named(path)?, &TestedFolder::new(files::folder_of(path)));
            program_files.extend((test.kind == Kind::Program).then_some(path.as_path()));
            tests.push(test);
        } else if !golden_names::is_test_image(path) {
            // A pattern such as `sky.*` also takes in the images that tests leave, and those are no textures.
            program_files.push(path);
        }
    }
    join_companions(&mut tests, &program_files, is_asset)?;
    let mut names = BTreeSet::new();
    tests.retain(|test| names.insert(test.name.clone()));
    Ok(tests)
}

/// Gives each named shader that leads a program its companions, which are then no tests of their own.
fn join_companions(tests: &mut Vec<Test>, program_files: &[&Path], is_asset: fn(&Path) -> bool) -> Result<()> {
    let programs = programs::group(program_files, is_asset)?;
    tests.retain_mut(|test| {
        if test.kind != Kind::Program || !test.is_named || test.path.is_dir() {
            return true;
        }
        let program = programs.iter().find(|program| without_dot(&program.leader) == test.path);
        program.map(|program| test.companions.clone_from(&program.companions)).is_some()
    });
    Ok(())
}

fn tests_in_named_folder(folder: &Path, searched: &mut BTreeSet<PathBuf>) -> Result<Vec<Test>> {
    let tested_folder = TestedFolder::new(folder);
    let mut search = Search { tested_folder: &tested_folder, searched, tests: Vec::new() };
    search.enter(folder)?;
    let mut tests = search.tests;
    // A folder of tabs that has no golden yet is a test, unless its tabs are tested in some other way.
    let is_drawn = |test: &Test| matches!(test.kind, Kind::SceneFile | Kind::Program);
    if is_folder_of_tabs(folder) && !tests.iter().any(is_drawn) {
        tests.push(Test::named(folder, Kind::Program, &tested_folder));
    }
    Ok(tests)
}

/// A walk through one folder that the command line names.
struct Search<'a> {
    tested_folder: &'a TestedFolder,
    /// The folders that were entered, so that a link cannot lead round in a circle.
    searched: &'a mut BTreeSet<PathBuf>,
    tests: Vec<Test>,
}

impl Search<'_> {
    fn enter(&mut self, folder: &Path) -> Result<()> {
        if !self.searched.insert(folder.canonicalize().unwrap_or_else(|_| folder.to_owned())) {
            return Ok(());
        }
        if golden_names::program_has_golden(folder) && is_folder_of_tabs(folder) {
            self.tests.push(Test::found(folder, Kind::Program, self.tested_folder));
        }
        for path in files::list(folder)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with('.') {
                continue;
            }
            if path.is_dir() && !PASSED_OVER.contains(&&*name) {
                self.enter(&path)?;
            } else if path.is_file() {
                self.tests.extend(kind_of_found(&path).map(|kind| Test::found(&path, kind, self.tested_folder)));
            }
        }
        Ok(())
    }
}

fn is_folder_of_tabs(folder: &Path) -> bool {
    !scene::tab_files(folder).is_empty()
}

fn kind_by_name(path: &Path) -> Option<Kind> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    match files::extension(path).as_str() {
        "toml" => Some(Kind::SceneFile),
        "shader_test" => Some(Kind::Script),
        "glsl" if stem.ends_with("_test") => Some(Kind::Units),
        _ => None,
    }
}

fn kind_of_named(path: &Path) -> Result<Kind> {
    match kind_by_name(path) {
        Some(kind) => Ok(kind),
        None if piglit::is_compile_test(&files::read_text(path)?) => Ok(Kind::Compile),
        None => Ok(Kind::Program),
    }
}

/// A file that cannot be read, but by its name may be a test, is kept so that it fails in the open.
fn kind_of_found(path: &Path) -> Option<Kind> {
    let text_may_be = |recognizes: fn(&str) -> bool| files::read_text(path).map_or(true, |text| recognizes(&text));
    if let Some(kind) = kind_by_name(path) {
        return (kind != Kind::SceneFile || text_may_be(scene::is_scene_file)).then_some(kind);
    }
    let extension = files::extension(path);
    let stage = glsl::stage_named(&extension).or_else(|| glsl::stage_in_name(path).filter(|_| extension == "glsl"));
    // C# has the extension of a compute shader.
    if stage.is_some() && extension != "cs" && text_may_be(piglit::is_compile_test) {
        return Some(Kind::Compile);
    }
    let may_have_golden = || golden_names::of_program(path).map_or(true, |golden| golden.exists());
    let is_program = match stage {
        Some(Stage::Fragment | Stage::Compute) => may_have_golden(),
        // A vertex shader leaves a golden that is in doubt to the fragment shader of its name.
        Some(Stage::Vertex) => golden_names::program_has_golden(path),
        Some(_) => false,
        None => (extension == "glsl" || extension == "json") && may_have_golden(),
    };
    is_program.then_some(Kind::Program)
}

/// Drops the `./` from the start of a path, unless that is all of it.
fn without_dot(path: &Path) -> &Path {
    path.strip_prefix(".").ok().filter(|rest| !rest.as_os_str().is_empty()).unwrap_or(path)
}

impl Test {
    fn found(path: &Path, kind: Kind, tested_folder: &TestedFolder) -> Test {
        let path = without_dot(path);
        Test {
            name: path.to_string_lossy().into_owned(),
            path: path.to_owned(),
            kind,
            companions: Vec::new(),
            is_named: false,
            tested_folder: tested_folder.clone(),
        }
    }

    fn named(path: &Path, kind: Kind, tested_folder: &TestedFolder) -> Test {
        Test { is_named: true, ..Test::found(path, kind, tested_folder) }
    }

    /// The folder that the user asked to have tested, when they asked for this test.
    pub(crate) fn tested_folder(&self) -> &TestedFolder {
        &self.tested_folder
    }
}
