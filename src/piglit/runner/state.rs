//! The pipeline's fixed-function state, as commands change it.

use softshade_frontend::language::Profile;
use softshade_raster::state::{DepthTest, State, Viewport};

use crate::piglit::script::{Capability, Requirements, StateChange};

const DEFAULT_PATCH_VERTICES: u32 = 3;

pub(super) struct DrawState {
    pub pipeline: State,
    pub patch_vertices: u32,
    /// Kept while the test is off.
    depth_test: DepthTest,
    /// Every viewport starts as this, and stays so whichever framebuffer is bound.
    window: Viewport,
}

impl DrawState {
    pub(super) fn new(requirements: &Requirements<'_>) -> DrawState {
        let [width, height] = requirements.window_size();
        let window = Viewport::of_size(width, height);
        let mut pipeline = State { viewports: vec![window], ..State::default() };
        pipeline.rasterization.program_point_size = requirements.profile() == Profile::Es;
        DrawState { pipeline, patch_vertices: DEFAULT_PATCH_VERTICES, depth_test: DepthTest::default(), window }
    }

    pub(super) fn apply(&mut self, change: StateChange) {
        let State { tessellation, clipping, viewports, rasterization, depth, .. } = &mut self.pipeline;
        match change {
            StateChange::Enable(capability, on) => self.enable(capability, on),
            StateChange::ClipPlane(index, plane) => clipping.planes[index] = plane,
            StateChange::DepthFunction(function) => {
                self.depth_test.function = function;
                *depth = depth.and(Some(self.depth_test));
            }
            StateChange::FlatShading(flat) => rasterization.flat_shade_model = flat,
            StateChange::InnerLevels(levels) => tessellation.inner = levels,
            StateChange::OuterLevels(levels) => tessellation.outer = levels,
            StateChange::PatchVertices(count) => self.patch_vertices = count,
            StateChange::PolygonMode { front_and_back: [front, back], mode } => {
                rasterization.front_mode = if front { mode } else { rasterization.front_mode };
                rasterization.back_mode = if back { mode } else { rasterization.back_mode };
            }
            StateChange::ProvokingVertex(vertex) => rasterization.provoking_vertex = vertex,
            StateChange::Viewport(index, [x, y, width, height]) => {
                viewports.resize(softshade_raster::state::MAX_VIEWPORTS, self.window);
                viewports[index] = Viewport { x, y, width, height, ..self.window };
            }
        }
    }

    fn enable(&mut self, capability: Capability, on: bool) {
        let state = &mut self.pipeline;
        match capability {
            Capability::AlphaToCoverage => state.multisample.alpha_to_coverage = on,
            Capability::AlphaToOne => state.multisample.alpha_to_one = on,
            Capability::ClipDistance(index) => state.clipping.enabled[index] = on,
            Capability::DepthClamp => state.clipping.depth_clamp = on,
            Capability::DepthTest => state.depth = on.then_some(self.depth_test),
            Capability::ProgramPointSize => state.rasterization.program_point_size = on,
            Capability::TwoSidedColor => state.rasterization.two_sided_color = on,
        }
    }
}
