//! Writes a batch's colours into a tile (OpenGL 4.6, sections 17.3.6 to 17.4.2).
//!
//! Without blending, the shader's rows are encoded and *scattered* to the tile's blocks. With blending, the stored
//! texels are first *gathered* into rows. A fragment must see what the one before it left, so spans are blended in
//! parts whose pixels do not overlap. If the third of four spans covers a pixel of the first, spans 0 and 1 are one
//! part, and spans 2 and 3 the next.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u32x16};
use softshade_frontend::language::limits::MAX_SAMPLES;
use softshade_frontend::program::Slot;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Machine, Row};

use super::batch::FragmentBatch;
use super::blend::{BlendRows, Blender};
use super::span::{PaddedRow, Span, as_padded};
use crate::format::{Encoding, Format, StoredTexel};
use crate::slots::SlotMap;
use crate::state::{LogicOp, State};
use crate::tile::block::{Block, PixelMask, TILE_BLOCKS, lane_mask};
use crate::tile::{Fragments, TileImage};

/// The number of values that [`Fragments::place`] can have.
const PLACES: usize = TILE_BLOCKS * MAX_SAMPLES as usize;

static ONES: Row = Row([1f32.to_bits(); LANES]);
static INTEGER_ONES: Row = Row([1; LANES]);

/// The positions among a shader's outputs of the four components of a draw buffer's colour.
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

/// The working memory for writing colours.
pub(super) struct ColorBuffers {
    /// A row for each word of a texel, and a fifth that pads the fourth.
    stored: [Row; 5],
    blend: BlendRows,
    /// For each [`Fragments::place`], the pixels that the spans so far blend into. All are zero between batches.
    taken: [PixelMask; PLACES],
}

impl Default for ColorBuffers {
    fn default() -> Self {
        ColorBuffers { stored: [Row::ZERO; 5], blend: BlendRows::default(), taken: [0; _] }
    }
}

/// A colour attachment that the draw writes.
pub(crate) struct ColorOutput {
    /// Its index among the framebuffer's colours.
    pub attachment: usize,
    /// Whether no stored bit survives a write, so that the tile need not be loaded where it is all covered.
    pub writes_whole_texels: bool,
    pub(super) format: Format,
    stored_words: usize,
    /// The alpha of a shader that writes none.
    one: &'static Row,
    /// The shader's output for each component, if it writes that.
    words: [Option<usize>; 4],
    /// The same for the second source of dual-source blending.
    second_words: [Option<usize>; 4],
    blender: Option<Blender>,
    logic_op: LogicOp,
    /// The bits of each stored word that are written.
    write_mask: StoredTexel,
}

impl ColorOutput {
    /// Prepares the writes to one attachment. The result is `None` if nothing is written to it.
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
            words[3] = None;
            second_words[3] = None;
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

    /// Whether the written bits depend on the stored ones.
    pub(super) fn reads_destination(&self) -> bool {
        self.blender.is_some() || self.logic_op != LogicOp::Copy
    }

    /// The shader's output rows for these words. What it does not write is (0, 0, 0, 1).
    #[inline(always)]
    fn rows<'a>(&self, machine: &'a Machine<'_>, words: &[Option<usize>; 4]) -> [&'a Row; 4] {
        let row = |component: usize, default| words[component].map_or(default, |output| machine.output(output));
        [row(0, &Row::ZERO), row(1, &Row::ZERO), row(2, &Row::ZERO), row(3, self.one)]
    }

    /// Writes the shader's colours to the live samples of the batch's current spans.
    pub(super) fn write(
        &self,
        level: Level,
        machine: &Machine<'_>,
        batch: &FragmentBatch<'_>,
        fragments: &[Fragments],
        buffers: &mut ColorBuffers,
        image: &mut TileImage,
    ) {
        let source = self.rows(machine, &self.words);
        let spans = batch.spans.get();
        let samples = batch.packing.samples_per_lane();
        let Some(blender) = &self.blender else {
            self.format.encode(level, source, &mut buffers.stored);
            return self.scatter(level, SpanSamples { spans, fragments, samples }, &mut buffers.stored, image);
        };
        if blender.bytes.is_none() {
            blender.load_sources(level, source, || self.rows(machine, &self.second_words), &mut buffers.blend);
        }
        // A primitive never overlaps itself.
        let may_overlap = batch.runs.len() > 1;
        for sample in 0..samples {
            let mut rest = SpanSamples { spans, fragments: &fragments[sample..], samples: 1 };
            while !rest.spans.is_empty() {
                let count = if may_overlap { rest.count_disjoint(&mut buffers.taken) } else { rest.spans.len() };
                let part = SpanSamples { spans: &rest.spans[..count], ..rest };
                rest.spans = &rest.spans[count..];
                self.gather(level, part, image, &mut buffers.stored);
                self.blend_stored(level, blender, source, buffers);
                self.scatter(level, part, &mut buffers.stored, image);
            }
        }
    }

    /// Replaces the gathered texels by their blend with the source.
    #[inline(always)]
    fn blend_stored(&self, level: Level, blender: &Blender, source: [&Row; 4], buffers: &mut ColorBuffers) {
        if let Some(bytes) = &blender.bytes {
            return bytes.blend(level, source, &mut buffers.stored[0]);
        }
        self.format.decode(level, &buffers.stored, buffers.blend.destination());
        self.format.encode(level, blender.blend(level, &mut buffers.blend), &mut buffers.stored);
    }

    /// Copies the stored words of the part's pixels to their lanes.
    fn gather(&self, level: Level, part: SpanSamples<'_>, image: &TileImage, stored: &mut [Row; 5]) {
        dispatch!(level, simd => {
            let SpanSamples { spans, fragments, .. } = part;
            let words = self.stored_words;
            for word in 0..words {
                let row = as_padded(&mut stored[word..]);
                let blocks = &image.blocks[word..];
                for &span in spans {
                    let place = usize::from(fragments[span.fragments as usize].place);
                    span.pack(blocks[place * words].load(simd), row);
                }
            }
        });
    }

    /// Copies the lanes' words to the part's live pixels.
    fn scatter(&self, level: Level, part: SpanSamples<'_>, stored: &mut [Row; 5], image: &mut TileImage) {
        dispatch!(level, simd => {
            for word in 0..self.stored_words {
                let row = as_padded(&mut stored[word..]);
                let blocks = &mut image.blocks[word..];
                // The same code thrice, so that the common cases compile to much less.
                match (part.samples, self.writes_whole_texels) {
                    (1, true) if part.has_only_whole_blocks() => {
                        self.scatter_word(simd, SpanSamples { samples: 1, ..part }, row, blocks, None, PixelMask::MAX);
                    }
                    (1, true) => self.scatter_word(simd, SpanSamples { samples: 1, ..part }, row, blocks, None, 0),
                    (_, writes_whole_texels) => {
                        let write_mask = (!writes_whole_texels).then_some(self.write_mask[word]);
                        self.scatter_word(simd, part, row, blocks, write_mask, 0);
                    }
                }
            }
        });
    }

    /// Scatters one word of the format. Without a write mask, it only copies. The `surely_packed` pixels are known to
    /// be in every span.
    #[inline(always)]
    fn scatter_word<S: Simd>(
        &self,
        simd: S,
        part: SpanSamples<'_>,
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
        // One bit of the truth table, in every bit of a word.
        let table = |bit: u32| 0u32.wrapping_sub(self.logic_op as u32 >> bit & 1);
        let where_source_set = destination & table(0) | !destination & table(1);
        let where_source_clear = destination & table(2) | !destination & table(3);
        (source & where_source_set | !source & where_source_clear) & write_mask | destination & !write_mask
    }
}

/// Some samples of some spans.
#[derive(Clone, Copy)]
struct SpanSamples<'a> {
    spans: &'a [Span],
    /// The tile's list, from such a position on that a span's index finds the first of the samples.
    fragments: &'a [Fragments],
    samples: usize,
}

impl SpanSamples<'_> {
    #[inline(always)]
    fn has_only_whole_blocks(self) -> bool {
        self.spans.iter().fold(PixelMask::MAX, |all, span| all & span.pixels) == PixelMask::MAX
    }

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
            *taken |= live;
            *noted = place;
            count += 1;
        }
        places[..count].iter().for_each(|&place| taken[usize::from(place) % PLACES] = 0);
        count
    }
}
