//! Copies between attachments that may scale, mirror, convert and resolve (OpenGL 4.6, section 18.3.1).
//!
//! Each target pixel takes the source at the point that its centre maps to. Stretching source columns 0 to 2 over
//! target columns 0 to 4 reads the source at 0.25, 0.75, 1.25 and 1.75. With a linear filter, 0.75 is a quarter of the
//! way from the centre of texel 0 to that of texel 1.

use std::ops::Range;
use std::sync::Arc;

use softshade_frontend::types::Scalar;

use super::resolve::resolve;
use crate::bounds::Bounds;
use crate::command::{Attachment, Blit};
use crate::device::Device;
use crate::error::Error;
use crate::format::{Aspect, Format, Texel};
use crate::row::canonical;
use crate::texture::{Filter, Region, SurfaceMut, Texture, TextureDescriptor, TextureError};

/// Which source texels the target's pixels read, along one axis.
struct AxisMap {
    /// The first target pixel that is written. The others follow it.
    first_target: usize,
    taps: Vec<Tap>,
}

/// The source texels of one target pixel along one axis.
#[derive(Clone, Copy)]
struct Tap {
    nearest: u32,
    /// The two texels that a linear filter blends, clamped to the source.
    between: [u32; 2],
    /// The weight of the second of them.
    weight: f32,
}

/// One image of a texture, to read from.
struct Source {
    texture: Arc<Texture>,
    level: u32,
    layer: u32,
    format: Format,
}

pub(crate) fn blit(device: &Device, blit: &Blit) -> Result<(), Error> {
    let source_samples = blit.source.extent().samples;
    let target_samples = blit.target.extent().samples;
    let converts = blit.source.format() != blit.target.format() && blit.aspect == Aspect::All;
    let copies_samples = source_samples > 1 && source_samples == target_samples && !converts;
    if !formats_fit(blit.source.format(), blit.target.format(), blit.aspect) {
        return Err(TextureError::CopyMismatch.into());
    }

    let mut source = Source::of(&blit.source);
    if source_samples > 1 && !copies_samples {
        if target_samples == 1 && blit.aspect == Aspect::All && !converts && is_whole_and_unscaled(blit) {
            let mut target = blit.target.texture().write()?;
            return source.resolve_into(device, target.surface_mut(blit.target.level(), blit.target.layers().start)?);
        }
        source = source.resolved(device)?;
    } else if blit.source.texture() == blit.target.texture() {
        // Otherwise the write would copy the whole texture, to keep the source as it is.
        source = source.cropped()?;
    }

    let [columns, rows] = [0, 1].map(|axis| AxisMap::new(blit, axis));
    let filters = blit.filter == Filter::Linear && is_float(blit.source.format()) && !blit.source.format().has_depth();
    let filter = if filters && !is_unscaled(blit) && !copies_samples { Filter::Linear } else { Filter::Nearest };
    let mut target = blit.target.texture().write()?;
    if converts || filter == Filter::Linear {
        source.convert_into(&mut target, &blit.target, [&columns, &rows], filter);
        return Ok(());
    }
    let surface = target.surface_mut(blit.target.level(), blit.target.layers().start)?;
    source.copy_into(surface, blit.aspect, [&columns, &rows])
}

fn is_float(format: Format) -> bool {
    format.scalar() == Scalar::Float
}

/// Whether this aspect of the source's texels means anything in the target.
fn formats_fit(source: Format, target: Format, aspect: Aspect) -> bool {
    match aspect {
        Aspect::All => is_float(source) == is_float(target),
        Aspect::Depth => source.has_depth() && target.has_depth() && source.channels()[0] == target.channels()[0],
        Aspect::Stencil => source.has_stencil() && target.has_stencil(),
    }
}

fn is_unscaled(blit: &Blit) -> bool {
    let size = |[first, second]: [[i32; 2]; 2]| [0, 1].map(|axis| first[axis].abs_diff(second[axis]));
    size(blit.source_corners) == size(blit.target_corners)
}

/// Whether every pixel of the source goes to the same pixel of a target of the same size.
fn is_whole_and_unscaled(blit: &Blit) -> bool {
    let whole_source = Bounds::of_extent(blit.source.extent());
    let corners = [whole_source.min, whole_source.max];
    blit.source_corners == corners
        && blit.target_corners == corners
        && Bounds::of_extent(blit.target.extent()) == whole_source
        && whole_source.scissored(blit.scissor) == whole_source
}

impl AxisMap {
    fn new(blit: &Blit, axis: usize) -> AxisMap {
        let [source_start, source_end] = blit.source_corners.map(|corner| f64::from(corner[axis]));
        let [target_start, target_end] = blit.target_corners.map(|corner| corner[axis]);
        let source_size = Bounds::of_extent(blit.source.extent()).max[axis];
        let writable = Bounds::of_extent(blit.target.extent()).scissored(blit.scissor);
        let first_pixel = target_start.min(target_end).max(writable.min[axis]);
        let end_pixel = target_start.max(target_end).min(writable.max[axis]);

        let target_length = f64::from(target_end) - f64::from(target_start);
        let source_point = |pixel: i32| {
            let from_start = f64::from(pixel) + 0.5 - f64::from(target_start);
            (source_start + from_start * (source_end - source_start) / target_length) as f32
        };
        // The map is monotonic, so the pixels that fall inside the source are consecutive.
        let is_inside =
            |&pixel: &i32| source_start != source_end && (0.0..source_size as f32).contains(&source_point(pixel));
        let mut pixels = (first_pixel..end_pixel).filter(is_inside).peekable();
        let first_target = pixels.peek().map_or(0, |&pixel| pixel as usize);
        AxisMap { first_target, taps: pixels.map(|pixel| Tap::at(source_point(pixel), source_size as u32)).collect() }
    }

    fn targets(&self) -> Range<usize> {
        self.first_target..self.first_target + self.taps.len()
    }

    /// The source texels, if consecutive target pixels take consecutive texels.
    fn as_shift(&self) -> Option<Range<usize>> {
        let first = self.taps.first()?.nearest;
        let is_shift = (first..).zip(&self.taps).all(|(texel, tap)| tap.nearest == texel);
        is_shift.then(|| first as usize..first as usize + self.taps.len())
    }
}

impl Tap {
    fn at(point: f32, source_size: u32) -> Tap {
        let texel = |coordinate: f32| (coordinate as u32).min(source_size - 1);
        let before = (point - 0.5).floor();
        Tap { nearest: texel(point), between: [texel(before), texel(before + 1.0)], weight: point - 0.5 - before }
    }
}

impl Source {
    fn of(attachment: &Attachment) -> Source {
        let texture = attachment.texture().read();
        Source { texture, level: attachment.level(), layer: attachment.layers().start, format: attachment.format() }
    }

    fn size(&self) -> [u32; 3] {
        let [width, height, _] = self.texture.descriptor().level_size(self.level);
        [width, height, 1]
    }

    /// The same image, in a texture of its own.
    fn cropped(self) -> Result<Source, TextureError> {
        let texture = self.texture.crop(Region { level: self.level, origin: [0, 0, self.layer], size: self.size() })?;
        Ok(Source { texture: texture.into(), level: 0, layer: 0, format: self.format })
    }

    /// The same image with one sample, in a texture of its own.
    fn resolved(self, device: &Device) -> Result<Source, Error> {
        let mut texture = Texture::sparse(TextureDescriptor::of_box(self.format, self.size(), 1))?;
        self.resolve_into(device, texture.surface_mut(0, 0)?)?;
        Ok(Source { texture: texture.into(), level: 0, layer: 0, format: self.format })
    }

    fn resolve_into(&self, device: &Device, target: SurfaceMut<'_>) -> Result<(), Error> {
        resolve(device, self.format, &self.planes()?, target.planes);
        Ok(())
    }

    /// The stored words of the image, by sample and then by word.
    fn planes(&self) -> Result<Vec<&[u32]>, TextureError> {
        let mut planes = Vec::new();
        for sample in 0..self.texture.descriptor().samples {
            planes.extend(self.texture.planes(self.level, self.layer, sample)?);
        }
        Ok(planes)
    }

    /// Copies stored words. A source with one sample gives it to every sample of the target.
    fn copy_into(&self, mut target: SurfaceMut<'_>, aspect: Aspect, maps: [&AxisMap; 2]) -> Result<(), Error> {
        let source_words = self.format.words_of(aspect);
        let target_words = target.format.words_of(aspect);
        let source_planes = self.planes()?;
        let widths = [self.size()[0] as usize, target.width as usize];
        let target_samples = target.planes.chunks_mut(target.format.words());
        for (target_sample, source_sample) in target_samples.zip(source_planes.chunks(self.format.words()).cycle()) {
            for (target_word, source_word) in target_words.clone().zip(source_words.clone()) {
                copy_plane(source_sample[source_word], target_sample[target_word], widths, maps);
            }
        }
        Ok(())
    }

    /// Decodes, filters and encodes texels. The source must have one sample.
    fn convert_into(&self, texture: &mut Texture, target: &Attachment, [columns, rows]: [&AxisMap; 2], filter: Filter) {
        let Some((first, last)) = columns.taps.first().zip(columns.taps.last()) else { return };
        let first_column = first.between[0].min(last.between[0]);
        let column_count = first.between[1].max(last.between[1]) + 1 - first_column;
        let mut source_rows = [(); 2].map(|()| vec![Texel::default(); column_count as usize]);
        let mut texels = Vec::with_capacity(columns.taps.len());
        for (y, row_tap) in rows.targets().zip(&rows.taps) {
            let read_rows = if filter == Filter::Linear { &row_tap.between[..] } else { &[row_tap.nearest] };
            for (row, &source_y) in source_rows.iter_mut().zip(read_rows) {
                self.texture.read_row(self.format, self.level, [first_column, source_y, self.layer], row);
            }
            let texel_at = |row: usize, x: u32| source_rows[row][(x - first_column) as usize];
            let blend_along = |row: usize, tap: &Tap| mix(tap.between.map(|x| texel_at(row, x)), tap.weight);
            texels.clear();
            texels.extend(columns.taps.iter().map(|tap| match filter {
                Filter::Nearest => texel_at(0, tap.nearest),
                Filter::Linear => mix([blend_along(0, tap), blend_along(1, tap)], row_tap.weight),
            }));
            let origin = [columns.first_target as u32, y as u32, target.layers().start];
            texture.write_row(target.format(), target.level(), origin, &texels);
        }
    }
}

fn copy_plane(source: &[u32], target: &mut [u32], [source_width, target_width]: [usize; 2], maps: [&AxisMap; 2]) {
    let [columns, rows] = maps;
    let shifted_columns = columns.as_shift();
    for (y, row_tap) in rows.targets().zip(&rows.taps) {
        let source_row = &source[row_tap.nearest as usize * source_width..][..source_width];
        let target_row = &mut target[y * target_width..][columns.targets()];
        match shifted_columns.clone() {
            Some(source_columns) => target_row.copy_from_slice(&source_row[source_columns]),
            None => target_row
                .iter_mut()
                .zip(&columns.taps)
                .for_each(|(word, tap)| *word = source_row[tap.nearest as usize]),
        }
    }
}

fn mix([first, second]: [Texel; 2], weight: f32) -> Texel {
    std::array::from_fn(|component| {
        canonical(f32::from_bits(first[component]) * (1.0 - weight) + f32::from_bits(second[component]) * weight)
    })
}
