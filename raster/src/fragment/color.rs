//! Writes a batch's colours into a tile (OpenGL 4.6, sections 17.3.6 to 17.4.2).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use softshade_frontend::language::limits::MAX_SAMPLES;
use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Machine, Row};

use super::batch::Batch;
use super::blend::{BlendRows, Blender};
use super::span::{PaddedRow, Span, as_padded};
use crate::format::{Encoding, Format, StoredTexel};
use crate::slots::SlotMap;
use crate::state::{LogicOp, State};
use crate::tile::block::{Block, PixelMask, TILE_BLOCKS, lane_mask};
use crate::tile::{Fragments, TileImage};

const PLACES: usize = TILE_BLOCKS * MAX_SAMPLES as usize;

static ONES: Row = Row([1f32.to_bits(); LANES]);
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
    taken: [PixelMask; PLACES],
}

impl Default for ColorBuffers {
    fn default() -> Self {
        ColorBuffers { stored: [Row::ZERO; 5], blend: BlendRows::default(), taken: [0; _] }
    }
}

/// A colour attachment that the draw writes.
pub(crate) struct ColorOutput {
    pub attachment: usize,
    pub writes_whole_texels: bool,
    pub(super) format: Format,
    stored_words: usize,
    one: &'static Row,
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
        let logic_op = state.logic_op.filter(|_| has_plain_bits).unwrap_or(LogicOp::Copy);
        Some(ColorOutput {
            attachment,
            writes_whole_texels: target.write_mask == [true; 4] && logic_op == LogicOp::Copy,
            stored_words: format.words(),
            one: if is_float { &ONES } else { &INTEGER_ONES },
            format,
            words,
            second_words,
            blender: blend.map(|blend| Blender::new(blend, state.blend_color, format)),
            logic_op,
            write_mask: format.write_mask(target.write_mask),
        })
    }

    /// The attachment, and the bits of each of its texels that are written.
    pub(super) fn written_bits(&self) -> (usize, StoredTexel) {
        (self.attachment, self.write_mask)
    }

    pub(super) fn reads_destination(&self) -> bool {
        self.blender.is_some() || self.logic_op != LogicOp::Copy
    }

    /// What the shader does not write is (0, 0, 0, 1).
    #[inline(always)]
    fn rows<'a>(&self, machine: &'a Machine<'_>, words: &[Option<usize>; 4]) -> [&'a Row; 4] {
        let row = |component: usize, default| words[component].map_or(default, |output| machine.output(output));
        [row(0, &Row::ZERO), row(1, &Row::ZERO), row(2, &Row::ZERO), row(3, self.one)]
    }

    pub(super) fn write(
        &self,
        level: Level,
        machine: &Machine<'_>,
        (batch, fragments): (&Batch<'_>, &[Fragments]),
        buffers: &mut ColorBuffers,
        image: &mut TileImage,
    ) {
        let (source, spans, samples) =
            (self.rows(machine, &self.words), batch.spans.get(), batch.packing.samples_per_lane());
        let Some(blender) = &self.blender else {
            self.format.encode(level, source, &mut buffers.stored);
            return self.scatter(level, Part { spans, fragments, samples }, &mut buffers.stored, image);
        };
        if blender.bytes.is_none() {
            blender.load_sources(level, source, || self.rows(machine, &self.second_words), &mut buffers.blend);
        }
        for sample in 0..samples {
            let mut rest = Part { spans, fragments: &fragments[sample..], samples: 1 };
            while !rest.spans.is_empty() {
                // A primitive never overlaps itself.
                let count =
                    if batch.runs.len() == 1 { rest.spans.len() } else { rest.count_disjoint(&mut buffers.taken) };
                let part = Part { spans: &rest.spans[..count], ..rest };
                rest.spans = &rest.spans[count..];
                self.gather(level, part, image, &mut buffers.stored);
                if let Some(bytes) = &blender.bytes {
                    bytes.blend(level, source, &mut buffers.stored[0]);
                } else {
                    self.format.decode(level, &buffers.stored, buffers.blend.destination());
                    self.format.encode(level, blender.blend(level, &mut buffers.blend), &mut buffers.stored);
                }
                self.scatter(level, part, &mut buffers.stored, image);
            }
        }
    }

    fn gather(&self, level: Level, part: Part<'_>, image: &TileImage, stored: &mut [Row; 5]) {
        dispatch!(level, simd => {
            let (Part { spans, fragments, .. }, words) = (part, self.stored_words);
            for word in 0..words {
                let (row, blocks) = (as_padded(&mut stored[word..]), &image.blocks[word..]);
                for &span in spans {
                    span.pack(blocks[usize::from(fragments[span.fragments as usize].place) * words].load(simd), row);
                }
            }
        });
    }

    fn scatter(&self, level: Level, part: Part<'_>, stored: &mut [Row; 5], image: &mut TileImage) {
        dispatch!(level, simd => {
            for word in 0..self.stored_words {
                let (row, blocks) = (as_padded(&mut stored[word..]), &mut image.blocks[word..]);
                // The same code thrice, so that the common cases compile to much less.
                match (part.samples, self.writes_whole_texels) {
                    (1, true) if part.spans.iter().fold(PixelMask::MAX, |all, span| all & span.pixels) == PixelMask::MAX => {
                        self.scatter_word(simd, Part { samples: 1, ..part }, row, blocks, None, PixelMask::MAX);
                    }
                    (1, true) => self.scatter_word(simd, Part { samples: 1, ..part }, row, blocks, None, 0),
                    (_, whole) => self.scatter_word(simd, part, row, blocks, (!whole).then_some(self.write_mask[word]), 0),
                }
            }
        });
    }

    /// Without a write mask, it only copies.
    #[inline(always)]
    fn scatter_word<S: Simd>(
        &self,
        simd: S,
        part: Part<'_>,
        row: &PaddedRow,
        blocks: &mut [Block],
        write_mask: Option<u32>,
        surely_packed: PixelMask,
    ) {
        let words = self.stored_words;
        for &span in part.spans {
            let source = Span { pixels: span.pixels | surely_packed, ..span }.spread(simd, row);
            for fragments in &part.fragments[span.fragments as usize..][..part.samples] {
                let block = &mut blocks[usize::from(fragments.place) * words];
                let merged = match write_mask {
                    Some(write_mask) => self.merge(source, block.load(simd), write_mask),
                    None => source,
                };
                block.store(lane_mask(simd, fragments.live), merged);
            }
        }
    }

    /// Applies the logical operation and the write mask.
    #[inline(always)]
    fn merge<S: Simd>(&self, source: u32x16<S>, destination: u32x16<S>, write_mask: u32) -> u32x16<S> {
        let table = |bit: u32| 0u32.wrapping_sub(self.logic_op as u32 >> bit & 1);
        let where_set = destination & table(0) | !destination & table(1);
        let where_clear = destination & table(2) | !destination & table(3);
        (source & where_set | !source & where_clear) & write_mask | destination & !write_mask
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

impl Part<'_> {
    /// How many of the first spans do not overlap, and so can be blended at once.
    fn count_disjoint(self, taken: &mut [PixelMask; PLACES]) -> usize {
        let mut places = [0; LANES];
        let mut count = 0;
        for (span, noted) in self.spans.iter().zip(&mut places) {
            let Fragments { place, live, .. } = self.fragments[span.fragments as usize];
            let taken = &mut taken[usize::from(place) % PLACES];
            if *taken & live != 0 {
                break;
            }
            (*taken, *noted) = (*taken | live, place);
            count += 1;
        }
        places[..count].iter().for_each(|&place| taken[usize::from(place) % PLACES] = 0);
        count
    }
}
