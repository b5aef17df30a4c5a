//! `softshade diff`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::console::{self, Outcome, Verdict};
use super::flags;
use crate::Image;
use crate::image::compare::{Comparison, Tolerance};

const EXAMPLES: &str = "\
Examples:
  softshade diff expected.png actual.png -o difference.png
  softshade diff gpu.png cpu.png --tolerance 2 --outliers 50
  softshade diff gpu.png cpu.png --flip 0.01";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The expected image: PNG, JPEG, EXR, HDR, GIF, TGA, BMP or WebP
    a: PathBuf,
    /// The actual image
    b: PathBuf,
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
        let (expected, actual) = (Image::load(&self.a)?, Image::load(&self.b)?);
        let flip = self.flip.map(|mean| mean as f32);
        let tolerance = Tolerance { channel: self.tolerance as f32, outliers: self.outliers, flip };
        let comparison = Comparison::new(&expected, &actual, tolerance);
        if let Some(path) = &self.output {
            match comparison.picture(&expected) {
                Some(picture) => picture.save(path)?,
                None => console::note(format_args!("`{}` is not written, as the sizes differ", path.display())),
            }
        }
        let pixels = if let Comparison::Pixels(pixels) = &comparison { Some(pixels) } else { None };
        let json = || Json {
            status: if comparison.passes() { "pass" } else { "fail" },
            message: comparison.to_string(),
            differing: pixels.map(|pixels| pixels.differing),
            worst_pixel: comparison.worst().map(|worst| worst.position),
            worst_error: comparison
                .worst()
                .map(|worst| if flip.is_some() { worst.error } else { expected.in_units(worst.error) }),
            mean_flip: pixels.and_then(|pixels| pixels.mean_flip),
        };
        if self.json { console::json(&json()) } else { console::line(&comparison) }?;
        Ok(Verdict::well_if(comparison.passes()))
    }
}
