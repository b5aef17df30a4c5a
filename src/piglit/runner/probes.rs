//! Compares pixels with what a script expects.

use std::ops::Range;

use softshade_frontend::types::Scalar;
use softshade_raster::Framebuffer;
use softshade_raster::format::{Encoding, Format, StoredTexel, Texel};

use super::framebuffers::first_color;
use crate::piglit::Stop;
use crate::piglit::script::{Color, ExpectedPixel, Region};

/// piglit's, whatever the script's tolerance is.
const DEPTH_TOLERANCE: f32 = 0.01;

pub(super) fn check_pixels(
    framebuffer: &Framebuffer,
    region: Region,
    expected: ExpectedPixel,
    tolerance: Color,
) -> Result<(), Stop> {
    let image = match expected {
        ExpectedPixel::Depth(_) => {
            framebuffer.depth.as_ref().ok_or_else(|| Stop::error("the framebuffer has no depth buffer"))?
        }
        _ => first_color(framebuffer)?,
    };
    let texture = image.texture().read();
    let size = [image.extent().width, image.extent().height];
    let format = texture.format();
    if texture.descriptor().samples > 1 {
        return Err(Stop::error("a multisample framebuffer cannot be probed: blit it to another first"));
    }
    if matches!(expected, ExpectedPixel::Integers(_)) == (format.scalar() == Scalar::Float) {
        return Err(Stop::Error(format!("this kind of probe cannot read a framebuffer of format {}", format.name())));
    }

    let [columns, rows] = region.pixels(size)?;
    let in_bytes = !matches!(region, Region::Point(_) | Region::RelativePoint(_)) && fits_bytes(format);
    let planes = texture.planes(image.level(), image.layers().start, 0).map_err(Stop::error)?;
    for y in rows {
        let start = y * size[0] as usize;
        let mut x = columns.start;
        while x < columns.end {
            let stored: StoredTexel = std::array::from_fn(|word| planes.get(word).map_or(0, |plane| plane[start + x]));
            let texel = format.decode_texel(stored);
            if !expected.matches(texel, tolerance, in_bytes) {
                return Err(Stop::Fail(format!("pixel ({x}, {y}) {}", expected.describe_difference(texel))));
            }
            // Most probes are of one flat colour, which is decoded only once a row.
            x += planes.iter().map(|plane| run_length(&plane[start + x..start + columns.end])).min().unwrap_or(1);
        }
    }
    Ok(())
}

fn run_length(words: &[u32]) -> usize {
    let is_flat = words.iter().fold(0, |differences, word| differences | (word ^ words[0])) == 0;
    if is_flat { words.len() } else { words.iter().take_while(|&&word| word == words[0]).count() }
}

fn fits_bytes(format: Format) -> bool {
    format.encoding() == Encoding::Unorm && format.bits().iter().all(|&bits| bits <= 8)
}

impl Region {
    /// The columns and the rows.
    fn pixels(self, size: [u32; 2]) -> Result<[Range<usize>; 2], Stop> {
        let ranges = [0, 1].map(|axis| {
            let extent = size[axis] as f32;
            let (start, length) = match self {
                Region::All => (0.0, extent),
                Region::Point(point) => (point[axis], 1.0),
                Region::Rectangle(area) => (area[axis], area[axis + 2]),
                Region::RelativePoint(point) => ((point[axis] * extent).min(extent - 1.0), 1.0),
                Region::RelativeRectangle(area) => (area[axis] * extent, area[axis + 2] * extent),
            };
            i64::from(start as i32)..i64::from(start as i32) + i64::from(length as i32)
        });
        if ranges
            .iter()
            .zip(size)
            .any(|(range, extent)| range.start < 0 || range.end > extent.into() || range.is_empty())
        {
            let [columns, rows] = ranges;
            let [width, height] = size;
            return Err(Stop::Error(format!(
                "columns {columns:?} of rows {rows:?} are not pixels of a {width}x{height} framebuffer"
            )));
        }
        Ok(ranges.map(|range| range.start as usize..range.end as usize))
    }
}

impl ExpectedPixel {
    fn floats(&self) -> &[f32] {
        match self {
            ExpectedPixel::Rgb(color) => color,
            ExpectedPixel::Rgba(color) => color,
            ExpectedPixel::Depth(depth) => std::slice::from_ref(depth),
            ExpectedPixel::Integers(_) => &[],
        }
    }

    /// piglit compares areas of 8-bit colours `in_bytes`: the colour is rounded down, and the tolerance up.
    fn matches(self, texel: Texel, tolerance: Color, in_bytes: bool) -> bool {
        let tolerance = match self {
            ExpectedPixel::Integers(expected) => return expected == texel,
            ExpectedPixel::Depth(_) => [DEPTH_TOLERANCE; 4],
            _ => tolerance,
        };
        self.floats().iter().zip(texel.map(f32::from_bits)).zip(tolerance).all(|((&expected, seen), tolerance)| {
            if in_bytes {
                ((seen * 255.0).round() - (expected * 255.0).trunc()).abs() <= (tolerance * 255.0).ceil()
            } else {
                (seen - expected).abs() <= tolerance
            }
        })
    }

    fn describe_difference(self, texel: Texel) -> String {
        let integers = |texel: Texel| texel.map(|word| (word as i32).to_string()).join(", ");
        let floats = |values: &[f32]| values.iter().map(|value| format!("{value:.3}")).collect::<Vec<_>>().join(", ");
        let (seen, expected) = match self {
            ExpectedPixel::Integers(expected) => (integers(texel), integers(expected)),
            _ => (floats(&texel.map(f32::from_bits)[..self.floats().len()]), floats(self.floats())),
        };
        format!("is ({seen}), expected ({expected})")
    }
}
