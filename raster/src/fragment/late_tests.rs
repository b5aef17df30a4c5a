//! What decides a sample's fate after the shader has run (OpenGL 4.6, sections 17.3.1 to 17.3.5).

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use softshade_frontend::program::FragmentLayout;
use softshade_frontend::tree::BuiltIn;
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, LaneMask, Machine, Row};

use super::Surroundings;
use super::batch::FragmentBatch;
use super::color::color_words;
use super::span::PaddedRow;
use crate::probe::Fate;
use crate::row::{clamp, saturate};
use crate::setup::Setup;
use crate::stage::ShaderStage;
use crate::texture::CompareFunction;
use crate::tile::block::{PixelMask, block_origin, lane_mask};
use crate::tile::{Candidates, DepthStencil, Fragments, TileImage, block_depth, clamp_depth, coverage_mask};

/// What is done with the alpha of the first colour output.
#[derive(Clone, Copy, Default)]
pub(super) struct AlphaOperations {
    pub to_one: bool,
    to_coverage: bool,
    test: Option<(CompareFunction, f32)>,
}

impl AlphaOperations {
    /// The operations that apply to a draw. None does if the first attachment holds integers (section 17.3.1).
    pub(super) fn new(around: Surroundings<'_, '_>) -> AlphaOperations {
        let first = around.framebuffer.colors.first().and_then(Option::as_ref);
        if first.is_some_and(|attachment| attachment.format().scalar() != Scalar::Float) {
            return AlphaOperations::default();
        }
        let state = around.state;
        let applies = state.multisample.applies_to(around.setup.pattern.count);
        AlphaOperations {
            to_one: applies && state.multisample.alpha_to_one,
            to_coverage: applies && state.multisample.alpha_to_coverage,
            test: state.alpha_test,
        }
    }
}

/// The compatibility profile's test of the first colour's alpha.
#[derive(Clone, Copy)]
struct AlphaTest {
    /// The shader's output for the alpha. Without one, the alpha is one.
    output: Option<usize>,
    function: CompareFunction,
    reference: f32,
}

/// The tests that depend on what the shader did. Each `usize` is a position among the shader's outputs.
pub(super) struct LateTests {
    level: Level,
    discards: bool,
    sample_mask: Option<usize>,
    /// The alpha that decides the coverage, if that is enabled.
    alpha_to_coverage: Option<usize>,
    alpha_test: Option<AlphaTest>,
    /// `gl_FragDepth`, if the shader writes it and a late test reads it.
    depth: Option<usize>,
    /// The same for `gl_FragStencilRefARB`.
    stencil_reference: Option<usize>,
    pub depth_stencil: Option<DepthStencil>,
}

impl LateTests {
    pub(super) fn new(
        stage: &ShaderStage<'_>,
        layout: FragmentLayout,
        around: Surroundings<'_, '_>,
        operations: AlphaOperations,
    ) -> LateTests {
        let outputs = stage.outputs();
        let masks_apply = around.state.multisample.applies_to(around.setup.pattern.count);
        let alpha = color_words(outputs, 0)[3];
        let is_tested = around.tests.is_some() && !layout.early_fragment_tests;
        LateTests {
            level: around.level,
            discards: stage.behavior().discards,
            sample_mask: outputs.scalar(BuiltIn::SampleMask).filter(|_| masks_apply),
            alpha_to_coverage: alpha.filter(|_| operations.to_coverage),
            alpha_test: operations.test.map(|(function, reference)| AlphaTest {
                output: alpha.filter(|_| !operations.to_one),
                function,
                reference,
            }),
            depth: outputs.scalar(BuiltIn::FragDepth).filter(|_| is_tested),
            stencil_reference: outputs.scalar(BuiltIn::FragStencilRef).filter(|_| is_tested),
            depth_stencil: around.tests,
        }
    }

    /// Whether the shader's results can keep a sample from reaching the depth and stencil tests.
    pub(super) fn can_drop_samples(&self) -> bool {
        self.discards || self.has_masks()
    }

    fn has_masks(&self) -> bool {
        self.sample_mask.is_some() || self.alpha_to_coverage.is_some() || self.alpha_test.is_some()
    }

    /// Whether the shader gives the depth or the stencil reference that is tested.
    pub(super) fn replaces_test_values(&self) -> bool {
        self.depth.is_some() || self.stencil_reference.is_some()
    }

    /// For each lane, the samples that `discard`, `gl_SampleMask`, alpha to coverage and the alpha test leave.
    fn kept_samples(&self, machine: &Machine<'_>, batch: &FragmentBatch<'_>) -> Row {
        let mut kept = self.sample_mask.map_or(Row([u32::MAX; _]), |output| *machine.output(output));
        discarded(machine, batch).lanes().for_each(|lane| kept.0[lane] = 0);
        if let Some(alpha) = self.alpha_to_coverage {
            for (mask, &alpha) in kept.0.iter_mut().zip(machine.output(alpha).floats()) {
                *mask &= coverage_mask(alpha, batch.packing.samples);
            }
        }
        if self.alpha_test.is_some() {
            (0..LANES).filter(|&lane| self.fails_alpha_test(machine, lane)).for_each(|lane| kept.0[lane] = 0);
        }
        kept
    }

    fn fails_alpha_test(&self, machine: &Machine<'_>, lane: usize) -> bool {
        self.alpha_test.is_some_and(|AlphaTest { output, function, reference }| {
            let alpha = output.map_or(1.0, |output| saturate(machine.output(output).floats()[lane]));
            !function.passes(alpha, saturate(reference))
        })
    }

    /// What has kept a lane's sample from reaching the depth and stencil tests, if anything.
    pub(super) fn why_dropped(
        &self,
        machine: &Machine<'_>,
        batch: &FragmentBatch<'_>,
        lane: usize,
        sample: u32,
    ) -> Option<Fate> {
        let fate = if discarded(machine, batch).contains(lane) {
            Fate::Discarded
        } else if self.fails_alpha_test(machine, lane) {
            Fate::AlphaTest
        } else {
            Fate::Masked
        };
        (self.kept_samples(machine, batch).0[lane] >> sample & 1 == 0).then_some(fate)
    }

    /// A lane's `gl_FragDepth`, clamped to these limits, if the shader writes it.
    pub(super) fn shader_depth(&self, machine: &Machine<'_>, lane: usize, [low, high]: [f32; 2]) -> Option<f32> {
        self.depth.map(|output| clamp(machine.output(output).floats()[lane], low, high))
    }

    pub(super) fn shader_stencil_reference(&self, machine: &Machine<'_>, lane: usize) -> Option<u8> {
        self.stencil_reference.map(|output| machine.output(output).0[lane] as u8)
    }

    /// Clears the live bits of the samples that [`LateTests::kept_samples`] does not keep.
    pub(super) fn drop_samples(&self, machine: &Machine<'_>, batch: &FragmentBatch<'_>, fragments: &mut [Fragments]) {
        if discarded(machine, batch).is_empty() && !self.has_masks() {
            return;
        }
        let kept = padded(&self.kept_samples(machine, batch));
        dispatch!(self.level, simd => {
            for &span in batch.spans.get() {
                let masks = span.spread(simd, &kept);
                for fragments in &mut fragments[batch.fragments_of(span)] {
                    let (_, sample) = batch.packing.locate(*fragments);
                    fragments.live &= (masks & 1 << sample).simd_ne(0).to_bitmask() as PixelMask;
                }
            }
        });
    }

    /// Runs the stencil and depth tests, and counts the samples that pass.
    pub(super) fn test(
        &self,
        setup: &Setup,
        machine: &Machine<'_>,
        batch: &FragmentBatch<'_>,
        fragments: &mut [Fragments],
        image: &mut TileImage,
    ) -> u64 {
        let depths = self
            .depth
            .map(|output| padded(machine.output(output)).map(|bits| saturate(f32::from_bits(bits)).to_bits()));
        let references = self.stencil_reference.map(|output| padded(machine.output(output)));
        let mut passed = 0;
        dispatch!(self.level, simd => {
            for &span in batch.spans.get() {
                let run = &batch.runs[usize::from(span.run)];
                let limits = setup.depth_limits_of(run.primitive);
                for fragments in &mut fragments[batch.fragments_of(span)] {
                    if let Some(tests) = &self.depth_stencil {
                        let (block, sample) = batch.packing.locate(*fragments);
                        let [x, y] = block_origin(block);
                        let origin = [batch.tile.origin[0] + x, batch.tile.origin[1] + y];
                        let depth = match &depths {
                            Some(depths) => clamp_depth(span.spread(simd, depths).bitcast(), limits),
                            None => block_depth(simd, &run.planes, limits, origin, setup.pattern.positions()[sample]),
                        };
                        let candidates = Candidates {
                            pixels: lane_mask(simd, fragments.live),
                            depth,
                            front: run.primitive.front,
                            stencil_reference: references.as_ref().map(|rows| span.spread(simd, rows)),
                        };
                        let passing = tests.run(simd, &mut image.blocks, fragments.place.into(), candidates);
                        fragments.live = passing.to_bitmask() as PixelMask;
                    }
                    passed += u64::from(fragments.live.count_ones());
                }
            }
        });
        passed
    }
}

/// The lanes whose invocations ran `discard`.
fn discarded(machine: &Machine<'_>, batch: &FragmentBatch<'_>) -> LaneMask {
    batch.lanes & !batch.helpers & !machine.survivors()
}

fn padded(row: &Row) -> PaddedRow {
    let mut padded = [0; _];
    padded[..LANES].copy_from_slice(&row.0);
    padded
}
