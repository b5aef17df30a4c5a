//! Checks an image against its golden, or renews the golden.

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::image::compare::{Comparison, Tolerance};
use crate::image::{Decoded, Effort, FileFormat};
use crate::{ARITHMETIC_VERSION, Error, Image, Result, files, glsl};

/// Makes [`assert_golden`] write goldens.
const UPDATE_VARIABLE: &str = "SOFTSHADE_UPDATE";

pub(super) enum Finding {
    Matches,
    Updated,
    Differs { message: String, pictures: Box<Pictures> },
}

/// A golden that is missing or differs.
pub(super) struct Pictures {
    pub golden: PathBuf,
    pub expected: Option<Image>,
    pub actual: Image,
    pub difference: Option<Image>,
    pub worst: Option<[u32; 2]>,
}

/// The golden of a scene file that names none.
pub(super) fn default_golden(input: &Path, is_float: bool) -> PathBuf {
    input.with_extension(if is_float { "golden.exr" } else { "golden.png" })
}

/// The golden of a shader or an export. `a.frag` has `a.golden.png`, but `a.frag.golden.png` if that exists, or if
/// another file could mean the first. It is an error if the first exists and could be that of either.
pub(super) fn lone_golden(input: &Path) -> Result<PathBuf> {
    let (short, long) = (default_golden(input, false), suffixed(input, "golden.png"));
    if long.exists() && other_claimant(input, input).is_none() || input.with_extension("toml").exists() {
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

/// Another file than `input` that could have the golden `<base>.golden.png`.
fn other_claimant(base: &Path, input: &Path) -> Option<PathBuf> {
    let names = glsl::lone_extensions().chain(["json", "toml"]).map(|extension| suffixed(base, extension));
    let whole = base.extension().map(|_| base.to_owned());
    // Where file names ignore case, `a.frag` is also found for `a.FRAG`.
    names.chain(whole).find(|other| !other.as_os_str().eq_ignore_ascii_case(input) && other.is_file())
}

fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.extend([".", suffix].map(OsStr::new));
    name.into()
}

/// A failure leaves the actual and the difference image beside the golden, and a pass takes them away.
pub(super) fn check(image: &Image, golden: &Path, tolerance: Tolerance, update: bool) -> Result<Finding> {
    // A golden in a format that we cannot write, such as a JPEG from a GPU, can be compared but not renewed.
    let format = FileFormat::of(golden).unwrap_or(if image.is_float() { FileFormat::Exr } else { FileFormat::Png });
    let actual = image.stored_as(format);
    let stored = match Decoded::load(golden) {
        Err(_) if update || !golden.exists() => None,
        loaded => Some(loaded?),
    };
    let comparison = stored.as_ref().map(|stored| Comparison::new(&stored.image, &actual, tolerance));
    let matches = comparison.as_ref().is_some_and(Comparison::passes);
    let actual_path = beside(golden, if format == FileFormat::Exr { "actual.exr" } else { "actual.png" });
    let difference_path = beside(golden, "diff.png");
    if !matches && update {
        files::write(golden, &actual.encode(FileFormat::of(golden)?, Effort::Small)?)?;
    }
    if matches || update {
        [actual_path, difference_path].iter().for_each(|stale| files::remove(stale));
        return Ok(if matches { Finding::Matches } else { Finding::Updated });
    }

    let mut message = match &comparison {
        Some(comparison) => format!("`{}`: {comparison}", golden.display()),
        None => format!("the golden `{}` is missing", golden.display()),
    };
    if let Some(version) = stored.as_ref().and_then(|it| it.arithmetic).filter(|&it| it != ARITHMETIC_VERSION) {
        let _ = write!(
            message,
            "\nthe golden was made by version {version} of the arithmetic, and this is version {ARITHMETIC_VERSION}"
        );
    }
    let difference = comparison.as_ref().zip(stored.as_ref()).and_then(|(it, stored)| it.picture(&stored.image));
    if difference.is_none() {
        files::remove(&difference_path);
    }
    for (label, image, path) in
        [("actual:", Some(&*actual), actual_path), ("difference:", difference.as_ref(), difference_path)]
    {
        // A checkout that cannot be written to should still say what differs.
        let _ = match image.map(|image| image.save(&path)) {
            Some(Ok(())) => write!(message, "\n  {label:11} {}", path.display()),
            Some(Err(error)) => write!(message, "\n  {error}"),
            None => Ok(()),
        };
    }
    let worst = comparison.as_ref().and_then(Comparison::worst).map(|worst| worst.position);
    let (golden, expected, actual) = (golden.to_owned(), stored.map(|it| it.image), actual.into_owned());
    Ok(Finding::Differs { message, pictures: Box::new(Pictures { golden, expected, actual, difference, worst }) })
}

/// `sky.golden.png` and `sky.png` both give `sky.actual.png`.
fn beside(golden: &Path, ending: &str) -> PathBuf {
    let stem = golden.file_stem().unwrap_or_default().to_string_lossy();
    golden.with_file_name(format!("{}.{ending}", stem.strip_suffix(".golden").unwrap_or(&stem)))
}

/// Asserts that an image has exactly the pixels of a golden `.png` or `.exr` file, for use in `cargo test`.
///
/// With `SOFTSHADE_UPDATE=1` in the environment, it writes a golden that is missing or differs.
///
/// # Panics
///
/// If the golden is missing or differs, after leaving the actual and the difference image beside it.
///
/// ```no_run
/// let image = softshade::Scene::load("shaders/sky.frag")?.size(64, 64).render()?;
/// softshade::assert_golden(&image, "tests/sky.golden.png");
/// # Ok::<(), softshade::Error>(())
/// ```
#[track_caller]
pub fn assert_golden(image: &Image, golden: impl AsRef<Path>) {
    let update = std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| !value.is_empty() && value != "0");
    match check(image, golden.as_ref(), Tolerance::default(), update) {
        Ok(Finding::Matches | Finding::Updated) => {}
        Ok(Finding::Differs { message, .. }) => panic!("{message}\n  if that is right, run with {UPDATE_VARIABLE}=1"),
        Err(error) => panic!("{error}"),
    }
}
