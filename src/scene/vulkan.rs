//! Where Vulkan's fixed-function pipeline differs from OpenGL's.
//!
//! The rasterizer counts rows from 0 and does not care which way is up. A Vulkan scene is shown with row 0 at the top,
//! which gives it Vulkan's `gl_FragCoord`, viewports, sample positions and top-left fill rule with no further change.

use softshade_raster::state::{ProvokingVertex, State, Winding};

use super::{Draw, Scene};
use crate::Result;

impl Scene {
    /// The state to rasterize a draw with, under the conventions of the scene's dialect.
    pub(crate) fn state_of(&self, draw: &Draw) -> Result<State> {
        let mut state = draw.state.clone();
        if self.dialect.vulkan {
            adapt_to_vulkan(&mut state);
        } else if state.viewports.iter().any(|viewport| viewport.height < 0.0) {
            let error = draw.origin.error("in OpenGL, a viewport's height cannot be negative");
            return Err(error.with_help("with `vulkan = true` it can, and turns the picture upside down"));
        }
        if let Some(chosen) = draw.provoking_vertex {
            state.rasterization.provoking_vertex = chosen;
        }
        Ok(state)
    }

    /// The `gl_BaseVertex` of a draw without indices: its first vertex in Vulkan, and zero in OpenGL.
    pub(crate) fn base_vertex_without_indices(&self, draw: &Draw) -> i32 {
        if self.dialect.vulkan { draw.first.cast_signed() } else { 0 }
    }
}

fn adapt_to_vulkan(state: &mut State) {
    state.clipping.depth_zero_to_one = true;
    state.rasterization.provoking_vertex = ProvokingVertex::First;
    state.multisample.applies_to_one_sample = true;
    // Both APIs define these two by how the picture looks, so showing row 0 at the top mirrors them.
    state.rasterization.point_coord_lower_left = true;
    state.rasterization.front_face = match state.rasterization.front_face {
        Winding::CounterClockwise => Winding::Clockwise,
        Winding::Clockwise => Winding::CounterClockwise,
    };
}
