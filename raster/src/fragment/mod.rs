//! Fragment shaders, and what follows them (OpenGL 4.6, chapters 15 and 17).

mod batch;
mod blend;
mod color;
mod inputs;
mod interpolate;
mod late_tests;
mod span;
mod watched;

use fearless_simd::{Level, dispatch};
use softshade_frontend::program::{FragmentLayout, Interpolant, Slot, StageLayout};
use softshade_interp::{BudgetExceeded, InterpolateAt, LaneMask, Machine, Resources, Row, StageHost};

use self::batch::{Batch, Packing};
use self::color::ColorBuffers;
pub(crate) use self::color::ColorOutput;
use self::inputs::Inputs;
use self::interpolate::Scratch;
pub(crate) use self::late_tests::coverage_mask;
use self::late_tests::{AlphaOperations, LateTests};
use crate::Framebuffer;
use crate::render::ChunkBuffers;
use crate::setup::Setup;
use crate::slots::SlotMap;
use crate::stage::{BoundStage, Invocations};
use crate::state::State;
use crate::tile::{DepthStencil, Fragments, History, Tile, TileImage};

/// What the fragment stage of a draw depends on, besides its shader.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a, 'b> {
    pub level: Level,
    pub state: &'b State,
    pub setup: &'a Setup,
    /// The outputs of the stage before.
    pub vertex_slots: &'b SlotMap,
    pub interpolants: &'b [Interpolant],
    pub tests: Option<DepthStencil>,
    pub framebuffer_height: u32,
}

pub(crate) struct FragmentStage<'a> {
    pub colors: Vec<ColorOutput>,
    pub stage: BoundStage<'a>,
    level: Level,
    setup: &'a Setup,
    layout: FragmentLayout,
    packing: Packing,
    inputs: Inputs<'a>,
    late: LateTests,
    /// A probe wants to see even the fragments that lose.
    shades_all: bool,
}

impl<'a> FragmentStage<'a> {
    /// `None` if running the shader would change nothing.
    pub(crate) fn new(
        stage: BoundStage<'a>,
        around: Surroundings<'a, '_>,
        framebuffer: &Framebuffer<'_>,
    ) -> Option<Self> {
        let StageLayout::Fragment(layout) = stage.layout() else { return None };
        let Surroundings { level, state, setup, .. } = around;
        let pattern = &setup.pattern;
        let state_shades_samples = state.multisample.min_sample_shading * pattern.count as f32 > 1.0;
        let per_sample = pattern.is_multisampled && (layout.per_sample || state_shades_samples);
        let inputs = Inputs::new(&stage, layout, around, per_sample, state_shades_samples);
        let shades_all = stage.interest().is_some_and(|interest| interest.pixel.is_some());
        let packing = Packing {
            samples: pattern.count,
            per_sample,
            whole_quads: stage.behavior().needs_quads || shades_all && !stage.behavior().writes_memory,
            with_coverage: inputs.need_coverage(),
        };
        let alpha = AlphaOperations::new(around, framebuffer);
        let colors = framebuffer.colors.iter().enumerate().filter_map(|(index, attachment)| {
            ColorOutput::new(index, attachment.as_ref()?.first().format, stage.outputs(), state, alpha.to_one)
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
    fn losers_matter(&self) -> bool {
        let behavior = self.stage.behavior();
        // Left out, it would be a helper, and could tell its quad so.
        behavior.writes_memory || behavior.asks_if_helper && behavior.needs_quads || self.shades_all
    }

    /// Whether the depth and stencil tests have to wait for the shader.
    pub(crate) fn tests_late(&self) -> bool {
        let shader_matters = self.late.can_drop_samples() || self.late.replaces_test_values() || self.losers_matter();
        shader_matters && !self.layout.early_fragment_tests
    }

    /// What can be tested before the shader runs.
    pub(crate) fn early_tests(&self, tests: Option<DepthStencil>) -> Option<DepthStencil> {
        match self.tests_late() {
            false => tests,
            true if self.late.replaces_test_values() || self.losers_matter() => None,
            true => tests?.preview(),
        }
    }

    /// Whether a fragment that has passed the early tests leaves no trace of the earlier ones at its sample, not even
    /// for a probe.
    pub(crate) fn is_opaque(&self) -> bool {
        let blends = self.colors.iter().any(ColorOutput::reads_destination);
        let is_watched = self.stage.interest().is_some_and(|interest| interest.overwritten);
        !(blends || is_watched || self.tests_late() || self.late.can_drop_samples() || self.losers_matter())
    }

    pub(crate) fn worker<'w>(&'w self, chunks: &'w [&'w ChunkBuffers]) -> FragmentWorker<'w> {
        let batch = Box::new(Batch::new(self.packing, chunks));
        FragmentWorker {
            plan: self,
            machine: self.stage.machine(),
            batch,
            scratch: Box::default(),
            color_buffers: Box::default(),
        }
    }
}

/// A tile's waiting fragments, and where they go.
pub(crate) struct Pending<'a> {
    pub tile: Tile,
    pub fragments: &'a mut [Fragments],
    pub colors: &'a mut [TileImage],
    pub depth_stencil: &'a mut TileImage,
}

pub(crate) struct FragmentWorker<'a> {
    plan: &'a FragmentStage<'a>,
    machine: Machine<'a>,
    batch: Box<Batch<'a>>,
    scratch: Box<Scratch>,
    color_buffers: Box<ColorBuffers>,
}

impl FragmentWorker<'_> {
    /// Gives the number of samples that passed the late tests.
    pub(crate) fn shade(
        &mut self,
        mut pending: Pending<'_>,
        mut history: Option<&mut History<'_>>,
        resources: &mut dyn Resources,
    ) -> Result<u64, BudgetExceeded> {
        let (mut next, mut passed) = (0, 0);
        loop {
            let FragmentWorker { plan, machine, batch, scratch, .. } = self;
            next = dispatch!(plan.level, simd => batch.fill(simd, pending.tile, pending.fragments, next));
            if batch.lanes.is_empty() {
                return Ok(passed);
            }
            plan.inputs.fill(batch, scratch, machine.inputs_mut());
            let invocations =
                Invocations { lanes: batch.lanes, helpers: batch.helpers, identify: &|lane| batch.invocation(lane) };
            plan.stage.run(machine, invocations, resources, &mut Host { inputs: &plan.inputs, batch, scratch })?;
            passed += match &mut history {
                Some(history) => self.finish_watched(&mut pending, history),
                None => self.finish(&mut pending),
            };
        }
    }

    /// Tests and writes the spans of a batch that has run.
    fn finish(&mut self, pending: &mut Pending<'_>) -> u64 {
        let FragmentWorker { plan, machine, batch, color_buffers, .. } = self;
        let Pending { fragments, colors, depth_stencil, .. } = pending;
        if plan.late.can_drop_samples() {
            plan.late.drop_samples(machine, batch, fragments);
        }
        let passed =
            if plan.tests_late() { plan.late.test(plan.setup, machine, batch, fragments, depth_stencil) } else { 0 };
        for (output, image) in plan.colors.iter().zip(colors.iter_mut()) {
            output.write(plan.level, machine, (batch, fragments), color_buffers, image);
        }
        passed
    }
}

struct Host<'a> {
    inputs: &'a Inputs<'a>,
    batch: &'a Batch<'a>,
    scratch: &'a mut Scratch,
}

impl StageHost for Host<'_> {
    fn interpolate(&mut self, slot: Slot, at: InterpolateAt<'_>, _: LaneMask, result: &mut Row) {
        self.inputs.interpolate_at(self.batch, slot, at, self.scratch, result);
    }
}
