//! Image loads, stores and atomics (section 8.26).

use std::sync::atomic::AtomicU32;

use fearless_simd::Level;
use softshade_interp::{ImageOperation, ImageRequest, Row};

use super::access_log::AccessLog;
use super::memory::Words;
use super::{BorrowedTextures, ImageUnit};
use crate::format::Format;
use crate::texture::lanes::Batch;
use crate::texture::{LevelLayout, TextureKind, timing};

/// An index that is past the end of any plane.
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
    /// The unit's image, or `None` unless the unit shows texels of a texture.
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
        mut log: Option<&mut AccessLog<'_>>,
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
                let indices = self.indices(request, batch);
                let mut stored = [Row::ZERO; 4];
                for (word, row) in stored.iter_mut().enumerate().take(format.words()) {
                    self.plane(word, log.as_deref_mut()).load(batch, |lane| indices.0[lane] as usize, row);
                }
                format.decode(simd, &stored, result);
            }
            ImageOperation::Store(texels) => {
                let indices = self.indices(request, batch);
                let mut stored = [Row::ZERO; 4];
                format.encode(simd, texels, &mut stored);
                for (word, row) in stored.iter().enumerate().take(format.words()) {
                    self.plane(word, log.as_deref_mut()).store(batch.lanes, |lane| indices.0[lane] as usize, row);
                }
            }
            ImageOperation::Atomic(atomic) if format.channels()[0].is_whole_word() => {
                let indices = self.indices(request, batch);
                self.plane(0, log).atomic(batch.lanes, |lane| indices.0[lane] as usize, atomic, &mut result[0]);
            }
            ImageOperation::Atomic(_) => batch.fill(&mut result[0], 0),
        }
        timing::texel_time(&self.level, format)
    }

    fn plane<'t>(&'t self, word: usize, log: Option<&'t mut AccessLog<'_>>) -> Words<'t> {
        Words::new(self.planes[word], log)
    }

    /// The index of each lane's texel in a plane, or [`NOWHERE`] if there is no such texel.
    fn indices(&self, request: &ImageRequest<'_>, batch: Batch) -> Row {
        let axes = self.kind.axes();
        let zero = &Row::ZERO;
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
