//! Decides which files a test may replace or remove.
//!
//! Tests come with a repository, and so do the names of their goldens and any links. Neither may lead `test` to
//! destroy a file that is not a golden or an earlier output of its own.

use std::path::{Path, PathBuf};

use crate::image::{Provenance, Purpose};
use crate::{Error, Image, Result, files};

/// The folder that the user asked to have tested, or else the folder of the file that they named.
#[derive(Clone, Debug)]
pub(crate) struct TestedFolder(PathBuf);

impl TestedFolder {
    pub(crate) fn new(folder: &Path) -> TestedFolder {
        TestedFolder(files::resolved(folder))
    }

    /// Whether a file or a link lies in the folder or below it. Where the link itself leads does not matter.
    fn holds(&self, path: &Path) -> bool {
        files::resolved(files::folder_of(path)).starts_with(&self.0)
    }

    /// The file to replace in order to renew a golden, which is not the golden's own name if that is a link.
    pub(super) fn golden_to_replace(&self, golden: &Path) -> Result<PathBuf> {
        let refusal = |cause: &str| Error::unwritable(golden, cause);
        let target = files::resolved(golden);
        let has_image_name = matches!(files::extension(&target).as_str(), "png" | "exr");
        if !target.exists() {
            if !has_image_name {
                return Err(refusal("the name of a golden must end in `.png` or `.exr`"));
            }
            return Ok(golden.to_owned());
        }
        if !target.is_file() {
            return Err(refusal("it is not a regular file"));
        }
        let name_says_golden = has_image_name && files::extension(&target.with_extension("")) == "golden";
        if !name_says_golden && !was_written_by_a_test(&target) {
            if Image::load(&target).is_err() {
                return Err(
                    refusal("it is not an image, so it is not a golden").with_help("if it is one, delete it first")
                );
            }
            if !self.holds(&target) && !is_in_folder_of_goldens(&target) {
                let help = "if it is a golden, delete it first, or run `softshade test` on a folder that holds it too";
                return Err(refusal("it is outside the tested folder, and was not written as a golden").with_help(help));
            }
        }
        Ok(if golden.is_symlink() { target } else { golden.to_owned() })
    }

    /// Whether the name of an actual or a difference image may be replaced or removed. Within the tested folder such
    /// names are reserved for softshade.
    pub(super) fn owns_failure_image(&self, path: &Path) -> bool {
        match path.symlink_metadata() {
            Ok(existing) => self.holds(path) || existing.is_file() && was_written_by_a_test(path),
            Err(_) => true,
        }
    }

    /// Whether the way to a file passes a link that lies in the folder, and so may have come with the tests.
    #[cfg(feature = "cli")]
    pub(crate) fn has_link_on_way_to(&self, path: &Path) -> bool {
        path.ancestors().any(|step| step.is_symlink() && self.holds(step))
    }
}

/// The first release did not record why it wrote a file, so any file of its making may be a golden.
fn was_written_by_a_test(path: &Path) -> bool {
    Provenance::of_file(path).is_some_and(|provenance| provenance.purpose != Some(Purpose::Output))
}

fn is_in_folder_of_goldens(path: &Path) -> bool {
    let folder_name = files::folder_of(path).file_name().unwrap_or_default();
    folder_name.eq_ignore_ascii_case("golden") || folder_name.eq_ignore_ascii_case("goldens")
}
