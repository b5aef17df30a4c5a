//! `softshade diff`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::console::{self, Outcome, Verdict};
use super::flags;
use crate::error::Origin;
use crate::image::Provenance;
use crate::image::compare::{Comparison, Tolerance};
use crate::{Image, Result};

const EXAMPLES: &str = "\
Examples:
  softshade diff expected.png actual.png -o difference.png
  softshade diff gpu.png cpu.png --tolerance 2 --outliers 50
  softshade diff gpu.png cpu.png --flip 0.01";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The expected image: PNG, JPEG, EXR, HDR, GIF, TGA, BMP or WebP
    #[arg(value_name = "A")]
    expected: PathBuf,
    /// The actual image
    #[arg(value_name = "B")]
    actual: PathBuf,
    /// Write a picture of where they differ
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Let each channel differ by this much, in A's own units: steps of 1/255 for 8 bits, values for floats
    #[arg(long, value_name = "T", default_value_t = 0.0, value_parser = flags::not_negative)]
    tolerance: f64,
    /// Let this many pixels be outside the tolerance
    #[arg(long, value_name = "N", default_value_t = 0)]
    outliers: u64,
    /// Compare as the eye would, and allow this mean FLIP error, from 0 to 1
    #[arg(long, value_name = "MEAN", value_parser = flags::not_negative, conflicts_with_all = ["tolerance", "outliers"])]
    flip: Option<f64>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Json {
    status: &'static str,
    message: String,
    differing: Option<u64>,
    worst_pixel: Option<[u32; 2]>,
    worst_error: Option<f32>,
    mean_flip: Option<f32>,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let mut expected = Image::load(&self.expected)?;
        let mut actual = Image::load(&self.actual)?;
        round_to_match(&mut actual, &expected, &self.expected)?;
        round_to_match(&mut expected, &actual, &self.actual)?;
        let flip = self.flip.map(|mean| mean as f32);
        let tolerance = Tolerance { channel: self.tolerance as f32, outliers: self.outliers, flip };
        let comparison = Comparison::new(&expected, &actual, tolerance)?;
        if let Some(path) = &self.output {
            match comparison.picture(&expected)? {
                Some(picture) => picture.save(path)?,
                None => console::note(format_args!("`{}` is not written, as the sizes differ", path.display())),
            }
        }
        if self.json {
            console::json(&self.json(&comparison, &expected))?;
        } else {
            console::line(&comparison)?;
        }
        Ok(Verdict::well_if(comparison.passes()))
    }

    fn json(&self, comparison: &Comparison, expected: &Image) -> Json {
        let in_units_of_tolerance = |error: f32| if self.flip.is_some() { error } else { expected.in_units(error) };
        Json {
            status: if comparison.passes() { "pass" } else { "fail" },
            message: comparison.to_string(),
            differing: comparison.pixel_errors().map(|pixels| pixels.differing),
            worst_pixel: comparison.worst().map(|worst| worst.position),
            worst_error: comparison.worst().map(|worst| in_units_of_tolerance(worst.error)),
            mean_flip: comparison.pixel_errors().and_then(|pixels| pixels.mean_flip),
        }
    }
}

/// The first release wrote 32-bit integers as floats. Against such a file, integers are rounded in the same way.
fn round_to_match(image: &mut Image, other: &Image, other_path: &Path) -> Result<()> {
    let is_of_first_release = || Provenance::of_file(other_path).is_some_and(|provenance| provenance.purpose.is_none());
    if image.is_integer() && other.has_coarse_floats() && is_of_first_release() {
        *image = image.rounded_to_floats()?;
        let name = other_path.display();
        let message = format_args!("`{name}` holds integers as floats, so small differences above 2^24 are missed");
        console::report(&[Origin::Caller.warning(message)]);
    }
    Ok(())
}
