//! Sorts the shaders, meshes and images that the command line names into the programs that `render` would draw.
//!
//! A fragment shader, a compute shader or an export *leads* a test, and the golden is named after it. The other files
//! are its *companions*.
//!
//! | The command line names | The tests are |
//! |---|---|
//! | `a.frag b.frag` | `a.frag`; `b.frag` |
//! | `basic.vert lit.frag teapot.obj` | `lit.frag` with `basic.vert` and `teapot.obj` |
//! | `a.vert b.vert a.frag b.frag` | `a.frag` with `a.vert`; `b.frag` with `b.vert` |
//! | `basic.vert a.frag b.frag` | `a.frag` with `basic.vert`; `b.frag` with `basic.vert` |

use std::path::{Path, PathBuf};

use super::golden_names;
use crate::{Error, Result, Shader, Stage, files};

/// The files of one test.
pub(super) struct Program {
    pub leader: PathBuf,
    pub companions: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Leader,
    /// A stage before the fragment shader.
    EarlyStage(Stage),
    /// A shader that has functions for another, and no `main`.
    Library,
    /// A mesh or an image.
    Asset,
}

/// `is_asset` tells meshes and images from shaders.
pub(super) fn group(paths: &[&Path], is_asset: fn(&Path) -> bool) -> Result<Vec<Program>> {
    let mut files: Vec<(&Path, Role)> =
        paths.iter().map(|&path| (path, if is_asset(path) { Role::Asset } else { role_of_shader(path) })).collect();
    if !files.iter().any(|&(_, role)| role == Role::Leader) {
        promote_leaders(&mut files)?;
    }
    let (leaders, others): (Vec<_>, Vec<_>) = files.into_iter().partition(|&(_, role)| role == Role::Leader);

    let mut programs: Vec<Program> =
        leaders.iter().map(|&(leader, _)| Program { leader: leader.to_owned(), companions: Vec::new() }).collect();
    for (path, role) in others {
        let has_namesake = leaders.iter().any(|&(leader, _)| are_namesakes(leader, path));
        let is_shared = !has_namesake || role == Role::Library;
        for program in programs.iter_mut().filter(|program| is_shared || are_namesakes(&program.leader, path)) {
            program.companions.push(path.to_owned());
        }
    }
    Ok(programs)
}

/// A shader that already has a golden stays a test of its own. So does one that cannot be read, which then fails.
fn role_of_shader(path: &Path) -> Role {
    let shader = match Shader::load(path) {
        Ok(shader) if files::extension(path) != "json" => shader,
        _ => return Role::Leader,
    };
    let has_golden = golden_names::program_has_golden(path);
    let may_have_main =
        shader.texts.iter().any(|source| source.text.contains("main") || source.text.contains("include"));
    match shader.stage {
        Stage::Fragment | Stage::Compute if may_have_main || has_golden => Role::Leader,
        Stage::Fragment | Stage::Compute => Role::Library,
        Stage::Vertex if has_golden => Role::Leader,
        stage => Role::EarlyStage(stage),
    }
}

/// Without a fragment shader, the vertex shaders lead, or failing those each shader.
fn promote_leaders(files: &mut [(&Path, Role)]) -> Result<()> {
    let vertex = Role::EarlyStage(Stage::Vertex);
    let has_vertex = files.iter().any(|&(_, role)| role == vertex);
    for (_, role) in
        files.iter_mut().filter(|(_, role)| if has_vertex { *role == vertex } else { *role != Role::Asset })
    {
        *role = Role::Leader;
    }
    match files.first() {
        Some((asset, _)) if files.iter().all(|&(_, role)| role == Role::Asset) => {
            Err(Error::usage(format_args!("`{}` needs a shader to draw it", asset.display())))
        }
        _ => Ok(()),
    }
}

/// Whether two files lie in one folder, and their names agree up to the first dot.
fn are_namesakes(a: &Path, b: &Path) -> bool {
    let stem = |path: &Path| Some(path.file_name()?.to_string_lossy().split('.').next()?.to_owned());
    files::folder_of(a) == files::folder_of(b) && stem(a) == stem(b)
}
