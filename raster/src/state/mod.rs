//! The fixed-function state of a draw. Every default is OpenGL's.

mod blend;
mod depth_stencil;
mod rasterization;

pub use blend::*;
pub use depth_stencil::*;
pub use rasterization::*;

use softshade_frontend::language::limits;

/// The number of viewports that `gl_ViewportIndex` can choose from.
pub const MAX_VIEWPORTS: usize = limits::MAX_VIEWPORTS as usize;
/// The number of colour attachments that a draw can write.
pub const MAX_DRAW_BUFFERS: usize = limits::MAX_DRAW_BUFFERS as usize;
/// The number of clip distances, and of the compatibility profile's clip planes.
pub const MAX_CLIP_DISTANCES: usize = limits::MAX_CLIP_DISTANCES as usize;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub tessellation: DefaultTessellationLevels,
    pub clipping: Clipping,
    /// By `gl_ViewportIndex`. One that is missing is the first, and with none the viewport is the whole framebuffer.
    pub viewports: Vec<Viewport>,
    pub rasterization: Rasterization,
    pub multisample: Multisample,
    /// The compatibility profile's test of the first colour's alpha against a reference.
    pub alpha_test: Option<(crate::texture::CompareFunction, f32)>,
    /// `None` disables the test, and with it the writes.
    pub stencil: Option<StencilTest>,
    /// `None` disables the test, and with it the writes.
    pub depth: Option<DepthTest>,
    pub targets: [TargetState; MAX_DRAW_BUFFERS],
    pub blend_color: [f32; 4],
    /// Replaces blending, and applies to normalised and integer targets but for sRGB.
    pub logic_op: Option<LogicOp>,
}

impl State {
    /// The near and the far depth of the first viewport, which is what `gl_DepthRange` holds.
    pub fn depth_range(&self) -> [f32; 2] {
        self.viewports.first().map_or([0.0, 1.0], |viewport| viewport.depth_range)
    }
}

/// The levels of every patch when the program has no tessellation control shader.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DefaultTessellationLevels {
    pub outer: [f32; 4],
    pub inner: [f32; 2],
}

impl Default for DefaultTessellationLevels {
    fn default() -> Self {
        DefaultTessellationLevels { outer: [1.0; 4], inner: [1.0; 2] }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clipping {
    /// Which elements of `gl_ClipDistance` clip, or which of the `planes` if the shader writes no distance.
    pub enabled: [bool; MAX_CLIP_DISTANCES],
    /// Multiplied with `gl_ClipVertex`, or with `gl_Position` if the shader does not write that.
    pub planes: [[f32; 4]; MAX_CLIP_DISTANCES],
    /// Clamps depth to the viewport's range instead of clipping at the near and far planes.
    pub depth_clamp: bool,
    /// `glClipControl`: the near plane is at z = 0 instead of z = -w.
    pub depth_zero_to_one: bool,
    /// `glClipControl`: y points down in clip space.
    pub origin_upper_left: bool,
}

/// Pixels in window coordinates, which count from the lower left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: u32,
    pub height: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub x: f32,
    pub y: f32,
    pub width: f32,
    /// A negative height, which Vulkan allows, mirrors the picture into the rows from `y + height` to `y`.
    pub height: f32,
    /// Near, then far.
    pub depth_range: [f32; 2],
    pub scissor: Option<Rect>,
}

impl Viewport {
    /// The viewport of a whole framebuffer of this size.
    pub fn of_size(width: u32, height: u32) -> Viewport {
        Viewport { x: 0.0, y: 0.0, width: width as f32, height: height as f32, depth_range: [0.0, 1.0], scissor: None }
    }
}
