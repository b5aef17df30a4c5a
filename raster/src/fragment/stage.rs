//! What follows from a fragment shader and the state around it.

use fearless_simd::Level;
use softshade_frontend::program::{FragmentLayout, Interpolant, StageLayout};

use super::batch::Packing;
use super::color::ColorOutput;
use super::inputs::{Inputs, ShadingRate};
use super::late_tests::{AlphaOperations, LateTests};
use crate::command::Framebuffer;
use crate::setup::Setup;
use crate::slots::SlotMap;
use crate::stage::ShaderStage;
use crate::state::State;
use crate::tile::DepthStencil;

/// What the fragment stage of a draw depends on, besides its shader.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a, 'b> {
    /// The SIMD level of the device.
    pub level: Level,
    pub state: &'b State,
    pub setup: &'a Setup,
    /// The outputs of the last stage before the rasterizer.
    pub vertex_slots: &'b SlotMap,
    pub interpolants: &'b [Interpolant],
    /// The depth and stencil tests, if there are any.
    pub tests: Option<DepthStencil>,
    pub framebuffer: &'b Framebuffer,
    /// The height that `gl_FragCoord` counts down from, if its origin is the upper left.
    pub framebuffer_height: u32,
}

/// A fragment shader without its uniforms, and the operations before and after it.
pub(crate) struct FragmentStage<'a> {
    /// The colour attachments that it writes.
    pub colors: Vec<ColorOutput>,
    pub stage: ShaderStage<'a>,
    pub(super) level: Level,
    pub(super) setup: &'a Setup,
    pub(super) packing: Packing,
    pub(super) inputs: Inputs<'a>,
    pub(super) late: LateTests,
    layout: FragmentLayout,
    /// Whether a probe wants to see even the fragments that fail their tests.
    shades_all: bool,
}

impl<'a> FragmentStage<'a> {
    /// Prepares the stage. The result is `None` if running the shader would change nothing.
    pub(crate) fn new(stage: ShaderStage<'a>, around: Surroundings<'a, '_>) -> Option<Self> {
        let StageLayout::Fragment(layout) = stage.layout() else { return None };
        let Surroundings { level, state, setup, framebuffer, .. } = around;
        let pattern = &setup.pattern;
        let state_shades_samples = state.multisample.min_sample_shading * pattern.count as f32 > 1.0;
        let per_sample = pattern.is_multisampled && (layout.per_sample || state_shades_samples);
        let rate = match (per_sample, state_shades_samples) {
            (false, _) => ShadingRate::Pixel,
            (true, false) => ShadingRate::SampleByShader,
            (true, true) => ShadingRate::SampleByState,
        };
        let inputs = Inputs::new(&stage, layout, around, rate);
        let shades_all = stage.interest().is_some_and(|interest| interest.pixel.is_some());
        let packing = Packing {
            samples: pattern.count,
            per_sample,
            whole_quads: stage.behavior().needs_quads || shades_all && !stage.behavior().writes_memory,
            with_coverage: inputs.need_coverage(),
        };
        let alpha = AlphaOperations::new(around);
        let colors = framebuffer.colors.iter().enumerate().filter_map(|(index, attachment)| {
            ColorOutput::new(index, attachment.as_ref()?.format(), stage.outputs(), state, alpha.to_one)
        });
        let late = LateTests::new(&stage, layout, around, alpha);
        let fragment =
            FragmentStage { colors: colors.collect(), stage, level, setup, layout, packing, inputs, late, shades_all };
        let behavior = fragment.stage.behavior();
        // If a shader has no output at all, a loop that never ends may be the reason.
        let may_be_stuck = behavior.has_loop && fragment.stage.outputs().len() == 0;
        let is_seen = behavior.writes_memory || may_be_stuck || fragment.stage.interest().is_some();
        (!fragment.colors.is_empty() || fragment.tests_late() || is_seen).then_some(fragment)
    }

    /// Whether it can be seen that the shader ran for a fragment that leaves no colour.
    fn hidden_fragments_matter(&self) -> bool {
        let behavior = self.stage.behavior();
        // A fragment that is left out runs as a helper, and a derivative could tell its quad so.
        behavior.writes_memory || behavior.asks_if_helper && behavior.needs_quads || self.shades_all
    }

    /// Whether the depth and stencil tests have to wait for the shader.
    pub(crate) fn tests_late(&self) -> bool {
        let shader_matters =
            self.late.can_drop_samples() || self.late.replaces_test_values() || self.hidden_fragments_matter();
        shader_matters && !self.layout.early_fragment_tests
    }

    /// The part of these tests that can run before the shader.
    pub(crate) fn early_tests(&self, tests: Option<DepthStencil>) -> Option<DepthStencil> {
        if !self.tests_late() {
            return tests;
        }
        if self.late.replaces_test_values() || self.hidden_fragments_matter() {
            return None;
        }
        tests?.preview()
    }

    /// Whether a fragment that has passed the early tests leaves no trace of the earlier ones at its sample, not even
    /// for a probe.
    pub(crate) fn is_opaque(&self) -> bool {
        let blends = self.colors.iter().any(ColorOutput::reads_destination);
        let is_watched = self.stage.interest().is_some_and(|interest| interest.overwritten);
        !(blends || is_watched || self.tests_late() || self.late.can_drop_samples() || self.hidden_fragments_matter())
    }

    /// Whether this stage's fragments need not be shaded where a later draw's fragments pass their tests.
    pub(crate) fn can_be_hidden_by(&self, later: &FragmentStage<'_>) -> bool {
        // An endless loop is an error, which must not depend on the draws that happen to share its pass.
        self.is_opaque()
            && later.is_opaque()
            && !self.stage.behavior().has_loop
            && self.colors.iter().map(ColorOutput::written_bits).eq(later.colors.iter().map(ColorOutput::written_bits))
    }

    /// The number of samples of each pixel.
    pub(crate) fn samples(&self) -> usize {
        self.packing.samples
    }
}
