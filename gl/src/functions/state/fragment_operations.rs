//! The stencil and depth tests, blending, write masks and clear values (OpenGL 4.6, sections 17.3 and 17.4).

use softshade_raster::state::{BlendEquation, BlendFactor, BlendFunction, LogicOp, MAX_DRAW_BUFFERS, StencilOp};
use softshade_raster::texture::CompareFunction;

use super::saturate;
use crate::context::{Context, DrawBufferState, Faces, StencilState};
use crate::error::Result;

/// The draw buffers that a call sets.
#[derive(Clone, Copy)]
enum DrawBuffers {
    All,
    One(u32),
}

impl Context {
    pub(crate) fn stencil_func(&mut self, function: CompareFunction, reference: i32, mask: u32) -> Result {
        self.stencil_func_separate(Faces::Both, function, reference, mask)
    }

    pub(crate) fn stencil_func_separate(
        &mut self,
        faces: Faces,
        function: CompareFunction,
        reference: i32,
        compare_mask: u32,
    ) -> Result {
        for face in &mut self.state.stencil[faces.indices()] {
            *face = StencilState { function, reference, compare_mask, ..*face };
        }
        Ok(())
    }

    pub(crate) fn stencil_op(&mut self, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp) -> Result {
        self.stencil_op_separate(Faces::Both, fail, depth_fail, pass)
    }

    pub(crate) fn stencil_op_separate(
        &mut self,
        faces: Faces,
        fail: StencilOp,
        depth_fail: StencilOp,
        pass: StencilOp,
    ) -> Result {
        for face in &mut self.state.stencil[faces.indices()] {
            *face = StencilState { fail, depth_fail, pass, ..*face };
        }
        Ok(())
    }

    pub(crate) fn stencil_mask(&mut self, mask: u32) -> Result {
        self.stencil_mask_separate(Faces::Both, mask)
    }

    pub(crate) fn stencil_mask_separate(&mut self, faces: Faces, mask: u32) -> Result {
        self.state.stencil[faces.indices()].iter_mut().for_each(|face| face.write_mask = mask);
        Ok(())
    }

    pub(crate) fn depth_func(&mut self, function: CompareFunction) -> Result {
        self.state.depth.function = function;
        Ok(())
    }

    pub(crate) fn depth_mask(&mut self, is_written: bool) -> Result {
        self.state.depth.write = is_written;
        Ok(())
    }

    pub(crate) fn blend_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.state.blend_color = [red, green, blue, alpha];
        Ok(())
    }

    pub(crate) fn blend_equation(&mut self, equation: BlendEquation) -> Result {
        self.set_equations(DrawBuffers::All, equation, equation)
    }

    pub(crate) fn blend_equation_separate(&mut self, color: BlendEquation, alpha: BlendEquation) -> Result {
        self.set_equations(DrawBuffers::All, color, alpha)
    }

    pub(crate) fn blend_equationi(&mut self, buffer: u32, equation: BlendEquation) -> Result {
        self.set_equations(DrawBuffers::One(buffer), equation, equation)
    }

    pub(crate) fn blend_equation_separatei(
        &mut self,
        buffer: u32,
        color: BlendEquation,
        alpha: BlendEquation,
    ) -> Result {
        self.set_equations(DrawBuffers::One(buffer), color, alpha)
    }

    fn set_equations(&mut self, buffers: DrawBuffers, color: BlendEquation, alpha: BlendEquation) -> Result {
        for DrawBufferState { blend, .. } in self.draw_buffer_states(buffers)? {
            blend.color.equation = color;
            blend.alpha.equation = alpha;
        }
        Ok(())
    }

    pub(crate) fn blend_func(&mut self, source: BlendFactor, destination: BlendFactor) -> Result {
        self.set_factors(DrawBuffers::All, [[source, destination]; 2])
    }

    pub(crate) fn blend_func_separate(
        &mut self,
        source_color: BlendFactor,
        destination_color: BlendFactor,
        source_alpha: BlendFactor,
        destination_alpha: BlendFactor,
    ) -> Result {
        self.set_factors(DrawBuffers::All, [[source_color, destination_color], [source_alpha, destination_alpha]])
    }

    pub(crate) fn blend_funci(&mut self, buffer: u32, source: BlendFactor, destination: BlendFactor) -> Result {
        self.set_factors(DrawBuffers::One(buffer), [[source, destination]; 2])
    }

    pub(crate) fn blend_func_separatei(
        &mut self,
        buffer: u32,
        source_color: BlendFactor,
        destination_color: BlendFactor,
        source_alpha: BlendFactor,
        destination_alpha: BlendFactor,
    ) -> Result {
        self.set_factors(
            DrawBuffers::One(buffer),
            [[source_color, destination_color], [source_alpha, destination_alpha]],
        )
    }

    /// Takes the source's and the destination's factor, for the colour and then for the alpha.
    fn set_factors(&mut self, buffers: DrawBuffers, factors: [[BlendFactor; 2]; 2]) -> Result {
        for DrawBufferState { blend, .. } in self.draw_buffer_states(buffers)? {
            for (function, [source, destination]) in [&mut blend.color, &mut blend.alpha].into_iter().zip(factors) {
                *function = BlendFunction { source, destination, ..*function };
            }
        }
        Ok(())
    }

    pub(crate) fn logic_op(&mut self, operation: LogicOp) -> Result {
        self.state.logic_op = operation;
        Ok(())
    }

    pub(crate) fn color_mask(&mut self, red: bool, green: bool, blue: bool, alpha: bool) -> Result {
        self.set_write_masks(DrawBuffers::All, [red, green, blue, alpha])
    }

    pub(crate) fn color_maski(&mut self, buffer: u32, red: bool, green: bool, blue: bool, alpha: bool) -> Result {
        self.set_write_masks(DrawBuffers::One(buffer), [red, green, blue, alpha])
    }

    fn set_write_masks(&mut self, buffers: DrawBuffers, mask: [bool; 4]) -> Result {
        self.draw_buffer_states(buffers)?.iter_mut().for_each(|buffer| buffer.write_mask = mask);
        Ok(())
    }

    fn draw_buffer_states(&mut self, buffers: DrawBuffers) -> Result<&mut [DrawBufferState]> {
        let DrawBuffers::One(index) = buffers else { return Ok(&mut self.state.draw_buffers) };
        let buffer = self.state.draw_buffers.get_mut(index as usize).map(std::slice::from_mut);
        buffer
            .ok_or_else(|| error!(InvalidValue, "the draw buffer is {index}, and must be less than {MAX_DRAW_BUFFERS}"))
    }

    pub(crate) fn clear_color(&mut self, red: f32, green: f32, blue: f32, alpha: f32) -> Result {
        self.state.clear_color = [red, green, blue, alpha];
        Ok(())
    }

    /// The clear colour keeps the integers' bits, which is what a clear writes to an integer buffer.
    pub(crate) fn clear_color_iui_ext(&mut self, red: u32, green: u32, blue: u32, alpha: u32) -> Result {
        self.state.clear_color = [red, green, blue, alpha].map(f32::from_bits);
        Ok(())
    }

    pub(crate) fn clear_color_ii_ext(&mut self, red: i32, green: i32, blue: i32, alpha: i32) -> Result {
        let [red, green, blue, alpha] = [red, green, blue, alpha].map(i32::cast_unsigned);
        self.clear_color_iui_ext(red, green, blue, alpha)
    }

    pub(crate) fn clear_depth(&mut self, depth: f64) -> Result {
        self.state.clear_depth = saturate(depth);
        Ok(())
    }

    pub(crate) fn clear_depthf(&mut self, depth: f32) -> Result {
        self.clear_depth(depth.into())
    }

    pub(crate) fn clear_stencil(&mut self, stencil: i32) -> Result {
        self.state.clear_stencil = stencil;
        Ok(())
    }
}
