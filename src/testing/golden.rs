//! Checks an image against its golden, or renews the golden.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::TestedFolder;
use crate::error::Origin;
use crate::image::compare::{Comparison, Tolerance};
use crate::image::{FileFormat, Provenance, Purpose};
use crate::{ARITHMETIC_VERSION, Diagnostic, Error, Image, Result, files};

/// Makes [`assert_golden`] write goldens.
const UPDATE_VARIABLE: &str = "SOFTSHADE_UPDATE";

/// A golden file, and how a test uses it.
pub(super) struct Golden<'a> {
    pub path: &'a Path,
    pub tolerance: Tolerance,
    /// Whether to write the golden if it is missing or differs.
    pub update: bool,
    pub tested_folder: &'a TestedFolder,
    /// The files that the golden should record as drawn with its shader, relative to its folder.
    pub companions: &'a [PathBuf],
    /// Where the golden is named, for warnings to point at.
    pub origin: &'a Origin,
}

/// What came of checking an image against its golden.
pub(super) enum Finding {
    Matches,
    Updated,
    /// The golden is missing or differs.
    Differs {
        message: String,
        #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the report of `softshade test` shows them"))]
        pictures: Box<Pictures>,
    },
}

/// The images of a failure.
pub(super) struct Pictures {
    /// The golden's pixels, unless it is missing.
    pub expected: Option<Image>,
    pub actual: Image,
    /// Where the two differ, if they have one size.
    pub difference: Option<Image>,
    /// The column and row of the pixel that differs most.
    pub worst: Option<[u32; 2]>,
}

impl Golden<'_> {
    /// A failure leaves the actual and the difference image beside the golden, and a pass takes them away.
    pub(super) fn check(&self, image: Image, warnings: &mut Vec<Diagnostic>) -> Result<Finding> {
        // A golden in a format that we cannot write, such as a JPEG from a GPU, can be compared but not renewed.
        let lossless_format = if image.is_normalized() { FileFormat::Png } else { FileFormat::Exr };
        let format = FileFormat::of(self.path).unwrap_or(lossless_format);
        if format == FileFormat::Png && !image.is_normalized() {
            warnings.push(self.png_is_too_coarse());
        }
        let actual = image.stored_as(format)?;
        let stored = self.load()?;

        let expected = stored.as_ref();
        let holds_rounded_integers = actual.is_integer() && expected.is_some_and(Image::has_coarse_floats);
        let compared = if holds_rounded_integers { &actual.rounded_to_floats()? } else { &actual };
        let comparison = expected.map(|expected| Comparison::new(expected, compared, self.tolerance)).transpose()?;
        let matches = comparison.as_ref().is_some_and(Comparison::passes);

        if self.update && (!matches || self.is_outdated(holds_rounded_integers)) {
            self.write(&actual)?;
            self.remove_failure_images(format);
            return Ok(Finding::Updated);
        }
        if holds_rounded_integers {
            warnings.push(self.integers_are_rounded());
        }
        if matches {
            self.remove_failure_images(format);
            return Ok(Finding::Matches);
        }
        self.failure(stored.zip(comparison), actual, format)
    }

    /// Reads the golden. There is none if it is missing, or if it cannot be read and is about to be renewed.
    fn load(&self) -> Result<Option<Image>> {
        // A link to a terminal or a pipe would never end.
        if self.path.exists() && !self.path.is_file() {
            return Err(Error::unreadable(self.path, "it is not a regular file"));
        }
        match Image::load(self.path) {
            Err(_) if self.update || !self.path.exists() => Ok(None),
            loaded => loaded.map(Some),
        }
    }

    /// Whether a golden that passes should be written all the same. One from another program is never outdated.
    fn is_outdated(&self, holds_rounded_integers: bool) -> bool {
        match Provenance::of_file(self.path) {
            Some(provenance) => holds_rounded_integers || provenance.companions != self.companions,
            None => false,
        }
    }

    fn write(&self, image: &Image) -> Result<()> {
        let format = FileFormat::of(self.path)?;
        let target = self.tested_folder.golden_to_replace(self.path)?;
        let provenance = Provenance { companions: self.companions.to_vec(), ..Provenance::new(Purpose::Golden) };
        let bytes = image.encode(format, &provenance)?;
        files::replace(&target, &|file| file.write_all(&bytes))
    }

    fn failure(&self, compared: Option<(Image, Comparison)>, actual: Image, format: FileFormat) -> Result<Finding> {
        let name = self.path.display();
        let mut pictures = Pictures { expected: None, actual, difference: None, worst: None };
        let mut message = format!("the golden `{name}` is missing");
        if let Some((stored, comparison)) = compared {
            message = format!("`{name}`: {comparison}");
            let arithmetic = Provenance::of_file(self.path).map(|provenance| provenance.arithmetic);
            if let Some(version) = arithmetic.filter(|&version| version != ARITHMETIC_VERSION) {
                message += &format!(
                    "\nthe golden was made by version {version} of the arithmetic, and this is version \
                     {ARITHMETIC_VERSION}"
                );
            }
            pictures.worst = comparison.worst().map(|worst| worst.position);
            pictures.difference = comparison.picture(&stored)?;
            pictures.expected = Some(stored);
        }

        message += &self.leave_failure_image("actual:", &pictures.actual, &self.actual_path(format));
        match &pictures.difference {
            Some(difference) => {
                message += &self.leave_failure_image("difference:", difference, &self.difference_path())
            }
            None => self.remove_failure_image(&self.difference_path()),
        }
        Ok(Finding::Differs { message, pictures: Box::new(pictures) })
    }

    /// Gives a line for the failure's message. A checkout that cannot be written to should still say what differs, so
    /// an error becomes that line.
    fn leave_failure_image(&self, label: &str, image: &Image, path: &Path) -> String {
        let write = || {
            if !self.tested_folder.owns_failure_image(path) {
                return Err(Error::unwritable(path, "it is outside the tested folder, and no test wrote it"));
            }
            let provenance = Provenance { companions: self.companions.to_vec(), ..Provenance::new(Purpose::Failure) };
            let bytes = image.encode(FileFormat::of(path)?, &provenance)?;
            files::replace(path, &|file| file.write_all(&bytes))
        };
        match write() {
            Ok(()) => detail_line(label, path.display()),
            Err(error) => format!("\n  {error}"),
        }
    }

    fn remove_failure_images(&self, format: FileFormat) {
        self.remove_failure_image(&self.actual_path(format));
        self.remove_failure_image(&self.difference_path());
    }

    fn remove_failure_image(&self, path: &Path) {
        if self.tested_folder.owns_failure_image(path) {
            files::remove(path);
        }
    }

    fn actual_path(&self, format: FileFormat) -> PathBuf {
        self.sibling(if format == FileFormat::Exr { "actual.exr" } else { "actual.png" })
    }

    fn difference_path(&self) -> PathBuf {
        self.sibling("diff.png")
    }

    /// With the ending `actual.png`, both `sky.golden.png` and `sky.png` give `sky.actual.png`.
    fn sibling(&self, ending: &str) -> PathBuf {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        self.path.with_file_name(format!("{}.{ending}", stem.strip_suffix(".golden").unwrap_or(&stem)))
    }

    fn png_is_too_coarse(&self) -> Diagnostic {
        let message = format!(
            "`{}` keeps only 8 bits from 0 to 1 of this target's values, so the test misses other changes",
            self.path.display()
        );
        let exr = self.path.with_extension("exr");
        self.origin.warning(message).with_help(format!("an `.exr` golden holds every bit: name `{}`", exr.display()))
    }

    fn integers_are_rounded(&self) -> Diagnostic {
        let message = format!(
            "`{}` holds this target's integers as floats, so the test misses small changes above 2^24",
            self.path.display()
        );
        self.origin.warning(message).with_help("a golden that is written again holds every bit: update it")
    }
}

/// A line that follows a failure's message, with its text in the same column as that of the others.
pub(super) fn detail_line(label: &str, text: impl std::fmt::Display) -> String {
    format!("\n  {label:11} {text}")
}

/// Asserts that an image has exactly the pixels of a golden `.png` or `.exr` file, for use in `cargo test`.
///
/// With `SOFTSHADE_UPDATE=1` in the environment, it writes a golden that is missing or differs. If the golden cannot
/// hold every bit of the image, it prints a warning.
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
    let path = golden.as_ref();
    let golden = Golden {
        path,
        tolerance: Tolerance::default(),
        update: std::env::var_os(UPDATE_VARIABLE).is_some_and(|value| !value.is_empty() && value != "0"),
        tested_folder: &TestedFolder::new(files::folder_of(path)),
        companions: &[],
        origin: &Origin::Caller,
    };
    let mut warnings = Vec::new();
    let finding = golden.check(image.clone(), &mut warnings);
    for warning in warnings {
        // The test harness hides what `eprintln!` prints in a test that passes, and that is when this matters.
        let _ = writeln!(std::io::stderr(), "{warning}");
    }
    match finding {
        Ok(Finding::Matches | Finding::Updated) => {}
        Ok(Finding::Differs { message, .. }) => panic!("{message}\n  if that is right, run with {UPDATE_VARIABLE}=1"),
        Err(error) => panic!("{error}"),
    }
}
