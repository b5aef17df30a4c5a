//! The names of the goldens that no scene file names.

use std::path::{Path, PathBuf};

use crate::image::FileFormat;
use crate::{Error, Result, glsl};

const PNG_ENDING: &str = "golden.png";
/// The golden of a folder of Shadertoy's tabs lies in that folder.
const GOLDEN_OF_TABS: &str = "tabs.golden.png";

/// The golden of a scene file that has no expectations.
pub(super) fn of_scene_file(scene_file: &Path, format: FileFormat) -> PathBuf {
    scene_file.with_extension(match format {
        FileFormat::Png => PNG_ENDING,
        FileFormat::Exr => "golden.exr",
    })
}

/// The golden of a piglit script has the script's whole name, so that it is never taken for a shader's.
pub(super) fn of_script(script: &Path) -> PathBuf {
    suffixed(script, PNG_ENDING)
}

/// The golden of a shader, a Shadertoy export or a folder of tabs.
///
/// `a.frag` has `a.golden.png`, but `a.frag.golden.png` if that exists, or if another file could mean the first. It is
/// an error if the first exists and could be that of either.
pub(super) fn of_program(input: &Path) -> Result<PathBuf> {
    if input.is_dir() {
        return Ok(input.join(GOLDEN_OF_TABS));
    }
    let short = input.with_extension(PNG_ENDING);
    let long = suffixed(input, PNG_ENDING);
    let has_long = long.exists() && other_claimant(input, input).is_none();
    if has_long || input.with_extension("toml").exists() {
        return Ok(long);
    }
    match other_claimant(&input.with_extension(""), input) {
        None => Ok(short),
        Some(_) if !short.exists() => Ok(long),
        Some(other) => {
            let [short, long, input, other] = [&*short, &*long, input, &*other].map(Path::display);
            Err(Error::input(format_args!("`{short}` could be the golden of `{input}` or of `{other}`"))
                .with_help(format!("name it after its whole file, as in `{long}`")))
        }
    }
}

/// Whether a shader, an export or a folder has a golden that is surely its own.
pub(super) fn program_has_golden(input: &Path) -> bool {
    of_program(input).is_ok_and(|golden| golden.exists())
}

/// Whether a file is named as a golden, an actual image or a difference image is.
pub(super) fn is_test_image(path: &Path) -> bool {
    let role = crate::files::extension(&path.with_extension(""));
    matches!(role.as_str(), "golden" | "actual" | "diff")
}

/// Another file than `input` that could have the golden `<base>.golden.png`.
fn other_claimant(base: &Path, input: &Path) -> Option<PathBuf> {
    let with_extensions = glsl::lone_extensions().chain(["json", "toml"]).map(|extension| suffixed(base, extension));
    let base_as_whole_name = base.extension().map(|_| base.to_owned());
    // Where file names ignore case, `a.frag` is also found for `a.FRAG`.
    let is_other_file = |other: &PathBuf| !other.as_os_str().eq_ignore_ascii_case(input) && other.is_file();
    with_extensions.chain(base_as_whole_name).find(is_other_file)
}

fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".");
    name.push(suffix);
    name.into()
}
