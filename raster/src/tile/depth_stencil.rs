//! The stencil and depth tests of one sample of a block (OpenGL 4.6, sections 17.3.3 and 17.3.4).

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::block::Block;
use super::{TileImage, WatchedPixel};
use crate::format::{DepthEncoding, Format};
use crate::probe::{Fate, SampleRecord};
use crate::state::{DepthTest, State, StencilFace, StencilOp, StencilTest};
use crate::texture::CompareFunction;

/// Clamps depths by comparing their bits as integers, which is quicker. Neither limit may be negative, and no depth a
/// NaN.
#[inline(always)]
pub(crate) fn clamp_depth<S: Simd>(depth: f32x16<S>, [low, high]: [f32; 2]) -> f32x16<S> {
    depth.bitcast::<i32x16<S>>().max(low.to_bits().cast_signed()).min(high.to_bits().cast_signed()).bitcast()
}

/// A comparison that takes no branch: it passes if `left - right - first` is less than `count`, without a sign. Neither
/// side may be negative.
///
/// So it accepts `count` differences from `first` on. `Equal` accepts the one difference 0, and `NotEqual` all from 1
/// on, which wrap round to -1.
#[derive(Clone, Copy)]
struct Comparison {
    first: i32,
    count: u32,
}

impl Comparison {
    #[inline(always)]
    fn new(function: CompareFunction) -> Comparison {
        const HALF: u32 = 1 << 31;
        let (first, count) = match function {
            CompareFunction::Never => (0, 0),
            CompareFunction::Less => (i32::MIN, HALF),
            CompareFunction::Equal => (0, 1),
            CompareFunction::LessOrEqual => (i32::MIN, HALF + 1),
            CompareFunction::Greater => (1, HALF - 1),
            CompareFunction::NotEqual => (1, u32::MAX),
            CompareFunction::GreaterOrEqual => (0, HALF),
            CompareFunction::Always => (i32::MIN + 1, u32::MAX),
        };
        Comparison { first, count }
    }

    #[inline(always)]
    fn passes<S: Simd>(self, left: i32x16<S>, right: i32x16<S>) -> mask32x16<S> {
        (left - right - self.first).cast_unsigned().simd_lt(self.count)
    }
}

/// What is tested of the fragments in a block.
#[derive(Clone, Copy)]
pub(crate) struct Candidates<S: Simd> {
    pub pixels: mask32x16<S>,
    /// The depth of each pixel, already clamped.
    pub depth: f32x16<S>,
    pub front: bool,
    /// The references that the shader gave, which replace the state's.
    pub stencil_reference: Option<u32x16<S>>,
}

/// The depth and stencil tests of one draw.
#[derive(Clone, Copy)]
pub(crate) struct DepthStencil {
    depth: Option<DepthTest>,
    depth_comparison: Comparison,
    encoding: DepthEncoding,
    stencil: Option<StencilTest>,
    /// The words of each sample in the tile's image. The depth is the first and the stencil the last.
    words: usize,
}

impl DepthStencil {
    /// The tests of a draw into a framebuffer with these attachments. `None` if there is nothing to test.
    pub(crate) fn new(state: &State, depth_format: Option<Format>, has_stencil: bool) -> Option<DepthStencil> {
        let depth = state.depth.filter(|_| depth_format.is_some());
        let stencil = state.stencil.filter(|_| has_stencil);
        let depth_comparison = Comparison::new(depth.map_or(CompareFunction::Always, |test| test.function));
        let tests = DepthStencil {
            depth,
            depth_comparison,
            encoding: DepthEncoding::of(depth_format),
            stencil,
            words: usize::from(depth_format.is_some()) + usize::from(has_stencil),
        };
        (depth.is_some() || stencil.is_some()).then_some(tests)
    }

    #[inline(always)]
    pub(super) fn has_stencil(&self) -> bool {
        self.stencil.is_some()
    }

    #[inline(always)]
    pub(super) fn without_stencil(self) -> DepthStencil {
        DepthStencil { stencil: None, ..self }
    }

    /// Whether the tests can change the attachment.
    pub(crate) fn writes(&self) -> bool {
        self.stencil.is_some() || self.depth.is_some_and(|test| test.write)
    }

    /// A test that writes nothing, and fails only what this one will fail however many fragments pass in between.
    pub(crate) fn preview(&self) -> Option<DepthStencil> {
        let depth = self.depth.filter(|test| self.stencil.is_none() && test.function != CompareFunction::NotEqual)?;
        Some(DepthStencil { depth: Some(DepthTest { write: false, ..depth }), ..*self })
    }

    /// Copies the stored depth and stencil of a watched sample into its record.
    pub(crate) fn note_stored(&self, pixel: WatchedPixel, image: &TileImage, record: &mut SampleRecord) {
        let stored = pixel.read(image, self.words, record.sample);
        record.stored_depth = self.depth.map(|_| self.encoding.decode(stored[0]));
        record.stored_stencil = self.stencil.map(|_| stored[self.words - 1] as u8);
    }

    /// Which test a sample has failed.
    pub(crate) fn blame(&self, record: &SampleRecord, front: bool, reference: Option<u8>) -> Fate {
        let passes_stencil = self.stencil.zip(record.stored_stencil).is_none_or(|(test, stored)| {
            let face = if front { test.front } else { test.back };
            face.function.passes(reference.unwrap_or(face.reference) & face.compare_mask, stored & face.compare_mask)
        });
        if passes_stencil { Fate::Depth } else { Fate::Stencil }
    }

    /// Tests the candidates at a [`super::Fragments::place`], updates the image, and gives the pixels that pass.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(
        &self,
        simd: S,
        image: &mut [Block],
        place: usize,
        candidates: Candidates<S>,
    ) -> mask32x16<S> {
        let first = place * self.words;
        let depth = self.encoding.encode_lanes(candidates.depth);
        let stored = image[first].load(simd).cast_signed().max(0);
        let mut passed = candidates.pixels & self.depth_comparison.passes(depth, stored);
        if let Some(test) = &self.stencil {
            let face = if candidates.front { &test.front } else { &test.back };
            passed = stencil_test(simd, face, &mut image[first + self.words - 1], candidates, passed);
        }
        if self.depth.is_some_and(|test| test.write) {
            image[first].store(passed, depth.bitcast());
        }
        passed
    }
}

/// Updates a block of stencil values, and gives the pixels that pass both tests.
#[inline(always)]
fn stencil_test<S: Simd>(
    simd: S,
    face: &StencilFace,
    block: &mut Block,
    candidates: Candidates<S>,
    depth_passed: mask32x16<S>,
) -> mask32x16<S> {
    let reference = candidates.stencil_reference.unwrap_or(u32x16::splat(simd, face.reference.into()));
    let stored = block.load(simd);
    let compare_mask = u32::from(face.compare_mask);
    let write_mask = u32::from(face.write_mask);
    let passed =
        Comparison::new(face.function).passes((reference & compare_mask).bitcast(), (stored & compare_mask).bitcast());
    let outcomes =
        [(face.fail, !passed), (face.depth_fail, passed & !depth_passed), (face.pass, passed & depth_passed)];
    for (operation, pixels) in outcomes {
        let value = match operation {
            StencilOp::Keep => continue,
            StencilOp::Zero => u32x16::splat(simd, 0),
            StencilOp::Replace => reference,
            StencilOp::Increment => (stored + 1).min(u32::from(u8::MAX)),
            StencilOp::Decrement => stored.max(1) - 1,
            StencilOp::Invert => !stored,
            StencilOp::IncrementWrap => stored + 1,
            StencilOp::DecrementWrap => stored - 1,
        };
        block.store(pixels & candidates.pixels, value & write_mask | stored & !write_mask);
    }
    passed & depth_passed
}
