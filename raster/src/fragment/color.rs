//! Writes a batch's colours into a tile (OpenGL 4.6, sections 17.3.6 to 17.4.2).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Machine, Row};

use super::batch::{Batch, Span};
use super::blend::{BlendRows, Blender};
use crate::format::{Encoding, Format, StoredTexel};
use crate::slots::SlotMap;
use crate::state::{LogicOp, State};
use crate::tile::block::{PixelMask, TILE_BLOCKS};
use crate::tile::{Fragments, TileImage};

pub(super) static ONES: Row = Row([1f32.to_bits(); LANES]);
static INTEGER_ONES: Row = Row([1; LANES]);

/// The outputs that hold the colour for a draw buffer.
pub(super) fn color_words(outputs: &SlotMap, buffer: usize) -> [Option<usize>; 4] {
    [0, 1, 2, 3].map(|component: u8| {
        let slots = [
            Slot::Location { location: buffer as u16, component },
            Slot::BuiltIn(BuiltIn::FragData, 4 * buffer as u16 + u16::from(component)),
            Slot::BuiltIn(BuiltIn::FragColor, component.into()),
        ];
        slots.into_iter().find_map(|slot| outputs.get(slot))
    })
}

pub(super) struct ColorBuffers {
    /// A texel's words, and then room for the last span of the last of them.
    stored: [Row; 5],
    blend: BlendRows,
    /// By [`Fragments::place`]: the pixels that the spans so far blend into. All zero between batches.
    taken: Vec<PixelMask>,
}

impl Default for ColorBuffers {
    fn default() -> Self {
        ColorBuffers { stored: [Row::ZERO; 5], blend: BlendRows::default(), taken: Vec::new() }
    }
}

/// A colour attachment that the draw writes.
pub(crate) struct ColorOutput {
    pub attachment: usize,
    pub(super) format: Format,
    words: [Option<usize>; 4],
    second_words: [Option<usize>; 4],
    blender: Option<Blender>,
    logic_op: LogicOp,
    write_mask: StoredTexel,
}

impl ColorOutput {
    pub(super) fn new(
        attachment: usize,
        format: Format,
        outputs: &SlotMap,
        state: &State,
        alpha_to_one: bool,
    ) -> Option<Self> {
        let target = state.targets[attachment];
        let mut words = color_words(outputs, attachment);
        let mut second_words = [0, 1, 2, 3].map(|component| outputs.get(Slot::SecondSource { component }));
        if words == [None; 4] || target.write_mask == [false; 4] {
            return None;
        }
        let is_float = format.scalar() == Scalar::Float;
        if alpha_to_one && is_float {
            (words[3], second_words[3]) = (None, None);
        }
        let has_plain_bits = !matches!(format.encoding(), Encoding::Float | Encoding::SharedExponent | Encoding::Srgb);
        let blend = target.blend.filter(|_| is_float && state.logic_op.is_none());
        Some(ColorOutput {
            attachment,
            format,
            words,
            second_words,
            blender: blend.map(|blend| Blender::new(blend, state.blend_color, format)),
            logic_op: state.logic_op.filter(|_| has_plain_bits).unwrap_or(LogicOp::Copy),
            write_mask: format.write_mask(target.write_mask),
        })
    }

    pub(super) fn reads_destination(&self) -> bool {
        self.blender.is_some() || self.logic_op != LogicOp::Copy
    }

    pub(crate) fn writes_whole_texels(&self) -> bool {
        self.write_mask == [u32::MAX; 4] && self.logic_op == LogicOp::Copy
    }

    /// What the shader does not write is (0, 0, 0, 1).
    fn rows<'a>(&self, machine: &'a Machine<'_>, words: [Option<usize>; 4]) -> [&'a Row; 4] {
        let one = if self.format.scalar() == Scalar::Float { &ONES } else { &INTEGER_ONES };
        std::array::from_fn(|component| match words[component] {
            Some(output) => machine.output(output),
            None if component == 3 => one,
            None => &Row::ZERO,
        })
    }

    pub(super) fn write(
        &self,
        level: Level,
        machine: &Machine<'_>,
        (batch, fragments): (&Batch<'_>, &[Fragments]),
        buffers: &mut ColorBuffers,
        image: &mut TileImage,
    ) {
        let source = self.rows(machine, self.words);
        let Some(blender) = &self.blender else {
            self.format.encode(level, source, &mut buffers.stored);
            return self.scatter(
                level,
                Part { spans: &batch.spans, fragments, samples: batch.samples_per_lane() },
                &buffers.stored,
                image,
            );
        };
        blender.load_sources(level, [source, self.rows(machine, self.second_words)], &mut buffers.blend);
        buffers.taken.resize(TILE_BLOCKS * batch.packing.samples, 0);
        for sample in 0..batch.samples_per_lane() {
            let mut rest = Part { spans: &batch.spans, fragments: &fragments[sample..], samples: 1 };
            while !rest.spans.is_empty() {
                let part = rest.split_off_disjoint(&mut buffers.taken);
                self.gather(level, part, image, &mut buffers.stored);
                self.format.decode(level, &buffers.stored, buffers.blend.destination());
                self.format.encode(level, blender.blend(level, &mut buffers.blend), &mut buffers.stored);
                self.scatter(level, part, &buffers.stored, image);
            }
        }
    }

    fn gather(&self, level: Level, part: Part<'_>, image: &TileImage, stored: &mut [Row; 5]) {
        let words = self.format.words();
        dispatch!(level, simd => {
            for word in 0..words {
                let lanes = bytemuck::cast_slice_mut(&mut stored[word..]);
                for &span in part.spans {
                    let place = usize::from(part.fragments[span.fragments as usize].place);
                    span.pack(image.blocks[place * words + word].load(simd), lanes);
                }
            }
        });
    }

    fn scatter(&self, level: Level, part: Part<'_>, stored: &[Row; 5], image: &mut TileImage) {
        let (words, is_plain) = (self.format.words(), self.writes_whole_texels());
        dispatch!(level, simd => {
            for word in 0..words {
                let lanes = bytemuck::cast_slice(&stored[word..]);
                for &span in part.spans {
                    let source = span.spread(simd, lanes);
                    for fragments in &part.fragments[span.fragments as usize..][..part.samples] {
                        let block = &mut image.blocks[usize::from(fragments.place) * words + word];
                        let merged = if is_plain { source } else { self.merge(source, block.load(simd), word) };
                        block.store(fragments.live, merged);
                    }
                }
            }
        });
    }

    /// Applies the logical operation and the write mask.
    #[inline(always)]
    fn merge<S: Simd>(&self, source: u32x16<S>, destination: u32x16<S>, word: usize) -> u32x16<S> {
        let table = |bit: u32| 0u32.wrapping_sub(self.logic_op as u32 >> bit & 1);
        let where_set = destination & table(0) | !destination & table(1);
        let where_clear = destination & table(2) | !destination & table(3);
        (source & where_set | !source & where_clear) & self.write_mask[word] | destination & !self.write_mask[word]
    }
}

/// Some samples of some spans.
#[derive(Clone, Copy)]
struct Part<'a> {
    spans: &'a [Span],
    /// Moved on so that a span's index finds the first of the samples.
    fragments: &'a [Fragments],
    samples: usize,
}

impl<'a> Part<'a> {
    /// Takes the first spans that do not overlap, and so can be blended at once.
    fn split_off_disjoint(&mut self, taken: &mut [PixelMask]) -> Part<'a> {
        let fragments = self.spans.iter().map(|span| self.fragments[span.fragments as usize]);
        let mut count = 0;
        for Fragments { place, live, .. } in fragments.clone() {
            if taken[usize::from(place)] & live != 0 {
                break;
            }
            taken[usize::from(place)] |= live;
            count += 1;
        }
        fragments.take(count).for_each(|fragments| taken[usize::from(fragments.place)] = 0);
        let spans;
        (spans, self.spans) = self.spans.split_at(count);
        Part { spans, ..*self }
    }
}
