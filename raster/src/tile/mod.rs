//! Finds the samples that primitives cover in one tile, and keeps a thread's copy of that tile's pixels.

pub(crate) mod block;
mod coverage;
mod depth_stencil;
mod history;
mod image;
mod list;
mod primitive_vector;

use fearless_simd::Level;

pub(crate) use self::coverage::{Rasterizer, block_depth};
pub(crate) use self::depth_stencil::{Candidates, DepthStencil, clamp_depth};
pub(crate) use self::history::{History, WatchedPixel};
pub(crate) use self::image::{Target, TargetPlane, Tile, TileImage};
use self::list::FragmentList;
pub(crate) use self::list::{ChunkIndex, Fragments};
use self::primitive_vector::PrimitiveVector;
use crate::row::saturate;
use crate::setup::Setup;
use crate::state::{MAX_DRAW_BUFFERS, Multisample, State};

/// How many [`Fragments`] may wait to be shaded. An opaque draw gains from seeing all that hides them.
const MOST_WAITING: usize = 1 << 10;
const MOST_WAITING_IF_OPAQUE: usize = 1 << 16;

/// The attachments of a pass.
pub(crate) struct Targets<'a> {
    /// The colour attachments, by the location of the fragment output.
    pub colors: Vec<Option<Target<'a>>>,
    /// Each of its samples has a word of depth, a word of stencil, or the two in that order.
    pub depth_stencil: Option<Target<'a>>,
}

impl<'a> Targets<'a> {
    /// The colour attachment that a fragment stage has an output for.
    pub(crate) fn color(&self, attachment: usize) -> &Target<'a> {
        self.colors[attachment].as_ref().expect("a fragment stage has outputs only for the pass's attachments")
    }
}

/// What decides the samples that a draw's primitives cover, and which of them reach the fragment shader.
pub(crate) struct CoverageRules<'a> {
    pub level: Level,
    /// Whether the draw has a depth or a stencil test, early or late.
    pub has_tests: bool,
    pub writes_depth_stencil: bool,
    /// The number of [`Fragments`] at which rasterizing stops, so that they can be shaded.
    pub most_waiting: usize,
    setup: &'a Setup,
    /// The samples that the state lets through.
    sample_mask: u32,
    early_tests: Option<DepthStencil>,
}

impl<'a> CoverageRules<'a> {
    /// `early_tests` are the part of the `tests` that can run before the fragment shader.
    pub(crate) fn new(
        level: Level,
        state: &State,
        setup: &'a Setup,
        tests: Option<DepthStencil>,
        early_tests: Option<DepthStencil>,
        is_opaque: bool,
    ) -> CoverageRules<'a> {
        CoverageRules {
            level,
            has_tests: tests.is_some(),
            writes_depth_stencil: tests.is_some_and(|tests| tests.writes()),
            most_waiting: if is_opaque { MOST_WAITING_IF_OPAQUE } else { MOST_WAITING },
            setup,
            sample_mask: sample_mask(&state.multisample, setup.pattern.count),
            early_tests,
        }
    }

    /// The same rules for a setup that differs only in its viewports.
    pub(crate) fn with_setup(&self, setup: &'a Setup) -> CoverageRules<'a> {
        CoverageRules { setup, ..*self }
    }
}

/// The first samples of a pixel, in proportion to a value in [0, 1].
pub(crate) fn coverage_mask(value: f32, samples: usize) -> u32 {
    (1 << (saturate(value) * samples as f32 + 0.5) as u32) - 1
}

/// The samples that the sample mask and the sample coverage leave (OpenGL 4.6, section 14.9.3).
fn sample_mask(state: &Multisample, samples: usize) -> u32 {
    if !state.applies_to(samples) {
        return u32::MAX;
    }
    let coverage = state.sample_coverage.map_or(u32::MAX, |coverage| {
        let mask = coverage_mask(coverage.value, samples);
        if coverage.invert { !mask } else { mask }
    });
    state.sample_mask & coverage
}

/// A thread's working memory for one tile at a time.
#[derive(Default)]
pub(crate) struct TileBuffers {
    /// The tile's copy of each colour attachment.
    pub colors: [TileImage; MAX_DRAW_BUFFERS],
    pub depth_stencil: TileImage,
    /// The primitives of one chunk that touch the tile.
    pub primitives: Vec<u32>,
    pub vector: Box<PrimitiveVector>,
    /// The fragments that wait to be shaded.
    pub list: FragmentList,
}

impl TileBuffers {
    /// Forgets the last tile.
    pub(crate) fn begin(&mut self, targets: &Targets<'_>) {
        self.list.clear();
        for (target, image) in targets.colors.iter().zip(&mut self.colors) {
            target.iter().for_each(|target| image.begin(target));
        }
        targets.depth_stencil.iter().for_each(|target| self.depth_stencil.begin(target));
    }

    /// Copies what was drawn back to the attachments.
    pub(crate) fn store(&mut self, targets: &Targets<'_>, tile: Tile, wrote_depth_stencil: bool) {
        for (target, image) in targets.colors.iter().zip(&mut self.colors) {
            target.iter().for_each(|target| image.store(target, tile));
        }
        if let Some(target) = targets.depth_stencil.as_ref().filter(|_| wrote_depth_stencil) {
            self.depth_stencil.store(target, tile);
        }
    }
}
