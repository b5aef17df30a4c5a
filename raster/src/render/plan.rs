//! What follows from a program and a state alone. A pass works it out once for all the draws that share both.
//!
//! User interfaces give each draw a scissor of its own. A plan for such a draw is a cheap copy of the one before it.

use std::sync::Arc;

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
use crate::state::{State, Viewport};
use crate::tile::{CoverageRules, DepthStencil};

/// The fixed-function stages and the fragment stage of some draws, without their uniforms.
pub(super) struct Plan<'a> {
    pub setup: &'a Setup,
    pub coverage: CoverageRules<'a>,
    /// `None` if there is no fragment shader, or if running it would change nothing.
    pub fragment: Option<Arc<FragmentStage<'a>>>,
}

/// The first half of each plan, which the second half borrows.
pub(super) struct Setups<'a> {
    distinct: Vec<DistinctSetup<'a>>,
    /// For each draw, an index into `distinct`.
    index_of_draw: Vec<usize>,
}

struct DistinctSetup<'a> {
    setup: Setup,
    /// The first draw that has it.
    draw: &'a Draw,
    /// The index of an earlier one whose state differs only in the rectangles of its viewports and scissors.
    moved_from: Option<usize>,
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
        let mut distinct: Vec<DistinctSetup<'a>> = Vec::new();
        let mut latest_of_program: FxHashMap<ObjectId, usize> = FxHashMap::default();
        let mut index_of = |draw: &'a Draw| {
            let latest = latest_of_program.get(&draw.shading.program.id()).copied();
            let state_at = |index: usize| &distinct[index].draw.state;
            let alike = latest.filter(|&index| agree_but_for_rectangles(state_at(index), &draw.state));
            let setup = match alike {
                Some(index) if state_at(index).viewports == draw.state.viewports => return index,
                Some(index) => distinct[index].setup.with_viewports_of(&draw.state, extent),
                None => setup_for(execution, draw, extent),
            };
            latest_of_program.insert(draw.shading.program.id(), distinct.len());
            distinct.push(DistinctSetup { setup, draw, moved_from: alike });
            distinct.len() - 1
        };
        let index_of_draw = draws.iter().map(|queued| index_of(&queued.draw)).collect();
        Setups { distinct, index_of_draw }
    }
}

/// Whether two states differ at most in where their viewports and scissors are.
fn agree_but_for_rectangles(first: &State, second: &State) -> bool {
    if std::ptr::eq(first, second) {
        return true;
    }
    let without_viewports = |state: &State| State { viewports: Vec::new(), ..*state };
    let depth_range = |viewport: &Viewport| viewport.depth_range;
    without_viewports(first) == without_viewports(second)
        && first.viewports.iter().map(depth_range).eq(second.viewports.iter().map(depth_range))
        // Zeros of both signs are equal, but they blend differently.
        && first.blend_color.map(f32::to_bits) == second.blend_color.map(f32::to_bits)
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
        let mut distinct: Vec<Plan<'a>> = Vec::with_capacity(setups.distinct.len());
        for DistinctSetup { setup, draw, moved_from } in &setups.distinct {
            distinct.push(match *moved_from {
                Some(index) => distinct[index].moved_to(setup),
                None => Plan::new(execution, setup, draw, extent),
            });
        }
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
        Plan { setup, coverage, fragment: fragment.map(Arc::new) }
    }

    /// The plan for a setup with other viewports and scissors. The fragment stage depends only on their depth ranges.
    fn moved_to(&self, setup: &'a Setup) -> Plan<'a> {
        Plan { setup, coverage: self.coverage.with_setup(setup), fragment: self.fragment.clone() }
    }

    /// Whether a fragment of this plan need not be shaded if a later one of the other plan passes at its sample.
    pub(super) fn can_be_hidden_by(&self, later: &Plan<'_>) -> bool {
        self.fragment.as_ref().zip(later.fragment.as_ref()).is_some_and(|(own, later)| own.can_be_hidden_by(later))
    }
}
