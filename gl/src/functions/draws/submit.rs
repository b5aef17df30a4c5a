//! Checks draws against the context's state, and turns them into commands.

use std::sync::Arc;

use softshade_frontend::program::Slot;
use softshade_frontend::stage::Stage;
use softshade_frontend::tree::BuiltIn;
use softshade_raster::state::{BlendFactor, MAX_VIEWPORTS, State};
use softshade_raster::{Command, Draw, DrawCall, Framebuffer, Program, Shading};

use super::{Call, Mode};
use crate::context::{Context, DrawState, Executable};
use crate::error::Result;
use crate::functions::programs::Work;

impl Context {
    /// Makes the draws of one function call. Their `gl_DrawID` counts from zero.
    pub(super) fn draw(&mut self, mode: Mode, calls: &[Call]) -> Result {
        let state = self.current_draw_state()?;
        // What a draw without a vertex shader does is undefined, and is not an error.
        let Some(executable) = &state.executable else { return Ok(()) };
        let is_captured = self.check_capture(&executable.program, mode, calls)?;
        let shading = self.shading(&state, executable);
        if state.has_mapped_blocks {
            self.queue.flush_if_it_uses([])?;
        }
        for (draw_id, call) in (0..).zip(calls) {
            let mut vertices = self.draw_call(&state, mode, call, draw_id)?;
            if !self.queries.allows_rendering() {
                // The queue still checks a draw of no instances.
                vertices.instances = 0;
            }
            let draw = Draw {
                counters: self.queries.counters.clone(),
                ..Draw::new(shading.clone(), state.state.clone(), state.framebuffer.clone(), vertices)
            };
            if is_captured { self.submit_captured(draw) } else { self.submit(Command::Draw(draw)) }?;
        }
        Ok(())
    }

    fn shading(&self, state: &DrawState, executable: &Executable) -> Shading {
        let mut uniforms = self.default_block(executable);
        executable.program.set_pipeline_uniforms(&state.state, state.samples, Arc::make_mut(&mut uniforms));
        Shading { program: executable.program.clone(), uniforms, bindings: state.bindings.clone() }
    }

    fn draw_call(&self, state: &DrawState, mode: Mode, call: &Call, draw_id: u32) -> Result<DrawCall> {
        let indices = self.indices_for(call)?;
        // Indices past the end of their buffer are not drawn, which robust access allows.
        let available = indices.as_ref().map_or(u32::MAX, |indices| u32::try_from(indices.count()).unwrap_or(u32::MAX));
        let first = call.first.min(available);
        let mut draw_call = DrawCall {
            topology: mode.topology(self.state.patch_vertices),
            attributes: state.attributes.clone(),
            restart_index: indices.as_ref().and_then(|indices| self.restart_index(indices.ty)),
            indices,
            first,
            count: call.count.min(available - first),
            base_vertex: call.base_vertex,
            instances: call.instances,
            base_instance: call.base_instance,
            draw_id,
        };
        if !state.client_arrays.is_empty() {
            draw_call.attributes = self.with_client_arrays(state, &draw_call)?;
        }
        Ok(draw_call)
    }

    /// What the last draw worked out, if nothing has changed since.
    fn current_draw_state(&mut self) -> Result<Arc<DrawState>> {
        if let Some(state) = &self.draw_state {
            return Ok(state.clone());
        }
        let state = Arc::new(self.new_draw_state()?);
        Ok(self.draw_state.insert(state).clone())
    }

    fn new_draw_state(&mut self) -> Result<DrawState> {
        let executable = self.executable(Work::Draw)?;
        // Gathering a texture's levels can move them, so the framebuffer finds its images after the samplers have.
        let bindings =
            executable.as_ref().map(|executable| self.bindings_for(executable, &self.default_block(executable)));
        let bindings = bindings.transpose()?.unwrap_or_default();
        let framebuffer = self.draw_framebuffer()?;
        let program = executable.as_ref().map(|executable| &*executable.program);
        let (attributes, client_arrays) = self.attributes_for(program)?;
        let state = self.state.for_rasterizer(if program.is_some_and(chooses_viewport) { MAX_VIEWPORTS } else { 1 });
        check_dual_source_blending(&state, &framebuffer)?;
        Ok(DrawState {
            samples: framebuffer.extent().map_err(softshade_raster::Error::from)?.samples,
            framebuffer,
            state: Arc::new(state),
            has_mapped_blocks: executable.as_ref().is_some_and(|executable| self.has_mapped_blocks(executable)),
            executable,
            bindings: Arc::new(bindings),
            attributes: attributes.into(),
            client_arrays,
        })
    }
}

fn chooses_viewport(program: &Program) -> bool {
    let mut shaders =
        [Stage::Vertex, Stage::TessEvaluation, Stage::Geometry].into_iter().filter_map(|stage| program.shader(stage));
    shaders.any(|shader| shader.outputs().contains(&Slot::BuiltIn(BuiltIn::ViewportIndex, 0)))
}

/// Only one draw buffer can be written while a blend function reads the second source (section 17.3.6.3).
fn check_dual_source_blending(state: &State, framebuffer: &Framebuffer) -> Result {
    use BlendFactor::*;
    let functions = state.targets.iter().filter_map(|target| target.blend).flat_map(|blend| [blend.color, blend.alpha]);
    let mut factors = functions.flat_map(|function| [function.source, function.destination]);
    let has_second_source = factors
        .any(|factor| matches!(factor, Source1Color | OneMinusSource1Color | Source1Alpha | OneMinusSource1Alpha));
    let has_later_buffers = framebuffer.colors.iter().skip(1).any(Option::is_some);
    require!(
        !has_second_source || !has_later_buffers,
        InvalidOperation,
        "dual-source blending allows only one draw buffer"
    );
    Ok(())
}
