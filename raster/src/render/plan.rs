//! What follows from a program and a state alone. A pass works it out once for all the draws that share both.

use rustc_hash::FxHashMap;
use softshade_frontend::stage::Stage;

use super::QueuedDraw;
use crate::bounds::Extent;
use crate::command::{Attachment, Draw};
use crate::format::DepthEncoding;
use crate::fragment::{FragmentStage, Surroundings};
use crate::id::ObjectId;
use crate::probe::{Interest, Probe};
use crate::program::{CompiledStage, Program};
use crate::setup::Setup;
use crate::stage::Execution;
use crate::tile::{CoverageRules, DepthStencil};

/// The fixed-function stages and the fragment stage of some draws, without their uniforms.
pub(super) struct Plan<'a> {
    pub setup: &'a Setup,
    pub coverage: CoverageRules<'a>,
    /// `None` if there is no fragment shader, or if running it would change nothing.
    pub fragment: Option<FragmentStage<'a>>,
}

/// The first half of each plan, which the second half borrows.
pub(super) struct Setups<'a> {
    /// Each distinct setup, with the first draw that has it.
    distinct: Vec<(Setup, &'a Draw)>,
    /// For each draw, an index into `distinct`.
    index_of_draw: Vec<usize>,
}

/// The plan of each draw of a pass.
pub(super) struct Plans<'a> {
    distinct: Vec<Plan<'a>>,
    index_of_draw: &'a [usize],
}

fn last_vertex_stage(program: &Program) -> &CompiledStage {
    program.last_vertex_stage().expect("a draw without a vertex shader is not queued")
}

impl<'a> Setups<'a> {
    /// Each program remembers only the last state that it had. That finds nearly all repeats with one comparison.
    pub(super) fn new(execution: Execution<'_>, draws: &'a [QueuedDraw], extent: Extent) -> Setups<'a> {
        let mut distinct: Vec<(Setup, &Draw)> = Vec::new();
        let mut latest_of_program: FxHashMap<ObjectId, usize> = FxHashMap::default();
        let mut index_of = |draw: &'a Draw| {
            let latest = latest_of_program.get(&draw.shading.program.id()).copied();
            let has_same_state = |&index: &usize| {
                let known_state = &distinct[index].1.state;
                std::sync::Arc::ptr_eq(known_state, &draw.state) || *known_state == draw.state
            };
            latest.filter(has_same_state).unwrap_or_else(|| {
                latest_of_program.insert(draw.shading.program.id(), distinct.len());
                distinct.push((setup_for(execution, draw, extent), draw));
                distinct.len() - 1
            })
        };
        let index_of_draw = draws.iter().map(|queued| index_of(&queued.draw)).collect();
        Setups { distinct, index_of_draw }
    }
}

fn setup_for(execution: Execution<'_>, draw: &Draw, extent: Extent) -> Setup {
    let program = &draw.shading.program;
    let depth_encoding = DepthEncoding::of(draw.framebuffer.depth.as_ref().map(Attachment::format));
    let mut setup =
        Setup::new(execution.level, &draw.state, &last_vertex_stage(program).outputs, extent, depth_encoding);
    let fragments_write_memory = program.shader(Stage::Fragment).is_some_and(|shader| shader.behavior().writes_memory);
    if let Some(Interest { pixel: Some(pixel), only_pixel: true, .. }) = execution.probe.map(Probe::interest)
        && !fragments_write_memory
    {
        setup.keep_only_quad_of(pixel);
    }
    setup
}

impl<'a> Plans<'a> {
    pub(super) fn new(execution: Execution<'a>, setups: &'a Setups<'a>, extent: Extent) -> Plans<'a> {
        let distinct = setups.distinct.iter().map(|(setup, draw)| Plan::new(execution, setup, draw, extent)).collect();
        Plans { distinct, index_of_draw: &setups.index_of_draw }
    }

    /// The plan of the pass's draw with this index.
    pub(super) fn of_draw(&self, index: usize) -> &Plan<'a> {
        &self.distinct[self.index_of_draw[index]]
    }
}

impl<'a> Plan<'a> {
    fn new(execution: Execution<'a>, setup: &'a Setup, draw: &'a Draw, extent: Extent) -> Plan<'a> {
        let Draw { shading, state, framebuffer, .. } = draw;
        let depth_format = framebuffer.depth.as_ref().map(Attachment::format);
        let tests = DepthStencil::new(state, depth_format, framebuffer.stencil.is_some());
        let around = Surroundings {
            level: execution.level,
            state,
            setup,
            vertex_slots: &last_vertex_stage(&shading.program).outputs,
            interpolants: &shading.program.interpolants,
            tests,
            framebuffer,
            framebuffer_height: extent.height,
        };
        let fragment_shader = execution.stage(&shading.program, Stage::Fragment);
        let fragment = fragment_shader.and_then(|stage| FragmentStage::new(stage, around));
        let early_tests = fragment.as_ref().map_or(tests, |fragment| fragment.early_tests(tests));
        let is_opaque = fragment.as_ref().is_some_and(FragmentStage::is_opaque);
        let coverage = CoverageRules::new(execution.level, state, setup, tests, early_tests, is_opaque);
        Plan { setup, coverage, fragment }
    }

    /// Whether a fragment of this plan need not be shaded if a later one of the other plan passes at its sample.
    pub(super) fn can_be_hidden_by(&self, later: &Plan<'_>) -> bool {
        self.fragment.as_ref().zip(later.fragment.as_ref()).is_some_and(|(own, later)| own.can_be_hidden_by(later))
    }
}
