//! The fixed-function state of a draw. Every default is OpenGL's.

mod blend;
mod depth_stencil;
mod rasterization;

pub use blend::*;
pub use depth_stencil::*;
pub use rasterization::*;

use softshade_frontend::language::limits;

use crate::texture::CompareFunction;

/// The number of viewports that `gl_ViewportIndex` can choose from.
pub const MAX_VIEWPORTS: usize = limits::MAX_VIEWPORTS as usize;
/// The number of colour attachments that a draw can write.
pub const MAX_DRAW_BUFFERS: usize = limits::MAX_DRAW_BUFFERS as usize;
/// The number of clip distances, and of the compatibility profile's clip planes.
pub const MAX_CLIP_DISTANCES: usize = limits::MAX_CLIP_DISTANCES as usize;

/// The state of every fixed-function stage, in the order of the pipeline.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    /// The levels that patches get without a control shader.
    pub tessellation: DefaultTessellationLevels,
    /// Where primitives are cut, and the conventions of clip space.
    pub clipping: Clipping,
    /// The viewports, by `gl_ViewportIndex`. An index past the last takes the first. If the list is empty, the viewport
    /// is the whole framebuffer.
    pub viewports: Vec<Viewport>,
    /// How primitives become fragments.
    pub rasterization: Rasterization,
    /// Which samples of a pixel are shaded and kept.
    pub multisample: Multisample,
    /// The compatibility profile's test of the first colour's alpha against a reference.
    pub alpha_test: Option<(CompareFunction, f32)>,
    /// The stencil test. `None` disables it, and with it the writes.
    pub stencil: Option<StencilTest>,
    /// The depth test. `None` disables it, and with it the writes.
    pub depth: Option<DepthTest>,
    /// The blending and the write mask of each colour attachment.
    pub targets: [TargetState; MAX_DRAW_BUFFERS],
    /// The colour of the constant blend factors, as `glBlendColor` sets it.
    pub blend_color: [f32; 4],
    /// A logical operation, which turns blending off. It applies to integer targets, and to normalised ones that are
    /// not sRGB.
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
    /// The values of `gl_TessLevelOuter`.
    pub outer: [f32; 4],
    /// The values of `gl_TessLevelInner`.
    pub inner: [f32; 2],
}

impl Default for DefaultTessellationLevels {
    fn default() -> Self {
        DefaultTessellationLevels { outer: [1.0; 4], inner: [1.0; 2] }
    }
}

/// The planes that cut primitives, besides those of the view volume, and the conventions of clip space (section 13.7).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clipping {
    /// Which elements of `gl_ClipDistance` clip, or which of the `planes` if the shader writes no distance.
    pub enabled: [bool; MAX_CLIP_DISTANCES],
    /// The compatibility profile's clip planes. Each is multiplied with `gl_ClipVertex`, or with `gl_Position` if the
    /// shader does not write that.
    pub planes: [[f32; 4]; MAX_CLIP_DISTANCES],
    /// Clamps depth to the viewport's range instead of clipping at the near and far planes.
    pub depth_clamp: bool,
    /// `glClipControl`: the near plane is at z = 0 instead of z = -w.
    pub depth_zero_to_one: bool,
    /// `glClipControl`: y points down in clip space.
    pub origin_upper_left: bool,
}

/// A rectangle of pixels in window coordinates, which count from the lower left. It may reach outside the framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// The leftmost column.
    pub x: i32,
    /// The lowest row.
    pub y: i32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

/// The part of the window that the view volume maps to (section 13.8.1), with its scissor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    /// The left edge, in pixels.
    pub x: f32,
    /// The bottom edge, in pixels.
    pub y: f32,
    /// The distance to the right edge, in pixels.
    pub width: f32,
    /// The distance to the top edge, in pixels. A negative height, which Vulkan allows, mirrors the picture into the
    /// rows from `y + height` to `y`.
    pub height: f32,
    /// The depths of the near and the far plane, in that order.
    pub depth_range: [f32; 2],
    /// The pixels that may be drawn, or `None` if the scissor test is off.
    pub scissor: Option<Rect>,
}

impl Viewport {
    /// The viewport of a whole framebuffer of this size.
    pub fn of_size(width: u32, height: u32) -> Viewport {
        Viewport { x: 0.0, y: 0.0, width: width as f32, height: height as f32, depth_range: [0.0, 1.0], scissor: None }
    }
}
