//! Image loads, stores and atomics (section 8.26).

use fearless_simd::Level;
use softshade_interp::{ImageOperation, ImageRequest, Row};

use super::memory::Words;
use super::trail::Trail;
use super::{BufferRange, ImageUnit};
use crate::texture::lanes::Batch;
use crate::texture::{LevelLayout, TextureKind};

/// Past the end of any plane.
const NOWHERE: u32 = u32::MAX;

/// The texels that an image unit shows.
pub(super) struct Image<'a> {
    unit: &'a ImageUnit<'a>,
    kind: TextureKind,
    level: LevelLayout,
}

impl<'a> Image<'a> {
    /// `None` if any access by an image of this kind is invalid.
    pub(super) fn new(unit: &'a ImageUnit<'a>, kind: TextureKind) -> Option<Image<'a>> {
        let descriptor = unit.texture.layout.descriptor;
        let mut level = *unit.texture.layout.levels.get(unit.level as usize)?;
        if let Some(layer) = unit.layer.filter(|_| descriptor.kind.has_layers()) {
            level.start = level.index([0, 0, layer], 0)? as u32;
            level.size[2] = 1;
        }
        (unit.format.bytes() == descriptor.format.bytes()).then_some(Image { unit, kind, level })
    }

    pub(super) fn serve(
        &self,
        request: &ImageRequest<'_>,
        simd: Level,
        mut trail: Option<&mut Trail<'_>>,
        result: &mut [Row; 4],
    ) {
        let (batch, format) = (Batch::new(simd, request.lanes), self.unit.format);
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
    }

    fn plane<'t>(&'t self, word: usize, trail: Option<&'t mut Trail<'_>>) -> Words<'t> {
        let length = self.unit.texture.layout.plane_length;
        Words::new(BufferRange::of(&self.unit.texture.words[word * length..][..length]), trail)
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
