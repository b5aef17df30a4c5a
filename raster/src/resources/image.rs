//! Image loads, stores and atomics (section 8.26).

use std::sync::atomic::AtomicU32;

use fearless_simd::Level;
use softshade_interp::{ImageOperation, ImageRequest, Row};

use super::memory::Words;
use super::trail::Trail;
use super::{BorrowedTextures, ImageUnit};
use crate::format::Format;
use crate::texture::lanes::Batch;
use crate::texture::{LevelLayout, TextureKind, timing};

/// Past the end of any plane.
const NOWHERE: u32 = u32::MAX;

/// The texels that an image unit shows.
pub(super) struct Image<'a> {
    planes: &'a [&'a [AtomicU32]],
    format: Format,
    /// The kind of image that the shader declares.
    kind: TextureKind,
    /// Where the unit's layers are in the `planes`.
    level: LevelLayout,
}

impl<'a> Image<'a> {
    /// `None` unless the unit shows texels of a texture.
    pub(super) fn new(unit: &ImageUnit, textures: &'a BorrowedTextures<'a>, kind: TextureKind) -> Option<Image<'a>> {
        let texture = unit.texels.texture()?;
        let whole_level = LevelLayout { start: 0, ..*texture.layout().levels.get(unit.level as usize)? };
        let level = whole_level.only_layers(&unit.layers)?;
        Some(Image { planes: textures.image(texture, unit.level)?, format: unit.format, kind, level })
    }

    /// Returns the estimated nanoseconds that each lane took.
    pub(super) fn serve(
        &self,
        request: &ImageRequest<'_>,
        simd: Level,
        mut trail: Option<&mut Trail<'_>>,
        result: &mut [Row; 4],
    ) -> u32 {
        let batch = Batch::new(simd, request.lanes);
        let format = self.format;
        match request.operation {
            ImageOperation::Size => {
                result
                    .iter_mut()
                    .zip(self.kind.reported_size(self.level.size))
                    .for_each(|(row, size)| batch.fill(row, size));
            }
            ImageOperation::Samples => batch.fill(&mut result[0], self.level.samples),
            ImageOperation::Load => {
                let (indices, mut stored) = (self.indices(request, batch), [Row::ZERO; 4]);
                for (word, row) in stored.iter_mut().enumerate().take(format.words()) {
                    self.plane(word, trail.as_deref_mut()).load(batch, |lane| indices.0[lane] as usize, row);
                }
                format.decode(simd, &stored, result);
            }
            ImageOperation::Store(texels) => {
                let (indices, mut stored) = (self.indices(request, batch), [Row::ZERO; 4]);
                format.encode(simd, texels, &mut stored);
                for (word, row) in stored.iter().enumerate().take(format.words()) {
                    self.plane(word, trail.as_deref_mut()).store(batch.lanes, |lane| indices.0[lane] as usize, row);
                }
            }
            ImageOperation::Atomic(atomic) if format.channels()[0].is_whole_word() => {
                let indices = self.indices(request, batch);
                self.plane(0, trail).atomic(batch.lanes, |lane| indices.0[lane] as usize, atomic, &mut result[0]);
            }
            ImageOperation::Atomic(_) => batch.fill(&mut result[0], 0),
        }
        timing::texel_time(&self.level, format)
    }

    fn plane<'t>(&'t self, word: usize, trail: Option<&'t mut Trail<'_>>) -> Words<'t> {
        Words::new(self.planes[word], trail)
    }

    /// Of each lane's texel in a plane.
    fn indices(&self, request: &ImageRequest<'_>, batch: Batch) -> Row {
        let (axes, zero) = (self.kind.axes(), &Row::ZERO);
        let x = request.coordinates[0];
        let y = if axes > 1 { request.coordinates[1] } else { zero };
        let layer = if self.kind.has_layers() { request.coordinates[axes.min(2)] } else { zero };
        let sample = if self.kind.is_multisample() { request.sample } else { zero };
        let mut indices = Row::ZERO;
        fearless_simd::dispatch!(batch.simd, _ => for lane in batch.span() {
            let index = self.level.index([x.0[lane], y.0[lane], layer.0[lane]], sample.0[lane]);
            indices.0[lane] = index.map_or(NOWHERE, |index| index as u32);
        });
        indices
    }
}
