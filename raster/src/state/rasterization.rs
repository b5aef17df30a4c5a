//! How primitives become fragments (OpenGL 4.6, chapter 14).

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rasterization {
    /// Drops every primitive after transform feedback.
    pub discard: bool,
    pub front_face: Winding,
    pub cull_front: bool,
    pub cull_back: bool,
    pub front_mode: PolygonMode,
    pub back_mode: PolygonMode,
    pub polygon_offset: Option<PolygonOffset>,
    pub provoking_vertex: ProvokingVertex,
    pub line_width: f32,
    pub point_size: f32,
    /// Takes the size of points from `gl_PointSize`, if the shader writes it.
    pub program_point_size: bool,
    pub point_coord_lower_left: bool,
    /// `glShadeModel(GL_FLAT)`, for `gl_Color` and `gl_SecondaryColor`.
    pub flat_shade_model: bool,
    /// Gives back faces `gl_BackColor` and `gl_BackSecondaryColor`.
    pub two_sided_color: bool,
    /// Clamps `gl_FrontColor` and its kin to [0, 1].
    pub clamp_vertex_color: bool,
}

impl Default for Rasterization {
    fn default() -> Self {
        Rasterization {
            discard: false,
            front_face: Winding::default(),
            cull_front: false,
            cull_back: false,
            front_mode: PolygonMode::default(),
            back_mode: PolygonMode::default(),
            polygon_offset: None,
            provoking_vertex: ProvokingVertex::default(),
            line_width: 1.0,
            point_size: 1.0,
            program_point_size: false,
            point_coord_lower_left: false,
            flat_shade_model: false,
            two_sided_color: false,
            clamp_vertex_color: true,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Winding {
    #[default]
    CounterClockwise,
    Clockwise,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PolygonMode {
    #[default]
    Fill,
    Line,
    Point,
}

/// It applies to polygons in every [`PolygonMode`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolygonOffset {
    pub factor: f32,
    pub units: f32,
    /// Zero for no clamp.
    pub clamp: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProvokingVertex {
    First,
    #[default]
    Last,
}

/// In OpenGL, none of it has an effect on a framebuffer with one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    /// When off, a pixel's centre decides for all its samples.
    pub enabled: bool,
    /// `glMinSampleShading`. Zero is off.
    pub min_sample_shading: f32,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub sample_coverage: Option<SampleCoverage>,
    pub sample_mask: u32,
    /// Vulkan's rule: the masks, `gl_SampleMask` and the alpha operations also act on a framebuffer with one sample.
    pub applies_to_one_sample: bool,
}

impl Default for Multisample {
    fn default() -> Self {
        Multisample {
            enabled: true,
            min_sample_shading: 0.0,
            alpha_to_coverage: false,
            alpha_to_one: false,
            sample_coverage: None,
            sample_mask: u32::MAX,
            applies_to_one_sample: false,
        }
    }
}

impl Multisample {
    /// Whether the masks and the alpha operations act on a framebuffer with this many samples.
    pub(crate) fn applies_to(&self, samples: usize) -> bool {
        self.enabled && (samples > 1 || self.applies_to_one_sample)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleCoverage {
    pub value: f32,
    pub invert: bool,
}
