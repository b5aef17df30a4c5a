//! How primitives become fragments (OpenGL 4.6, chapter 14).

/// The state of culling and of rasterizing points, lines and polygons.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rasterization {
    /// Drops every primitive after transform feedback.
    pub discard: bool,
    /// The winding of the polygons that face the front.
    pub front_face: Winding,
    /// Whether polygons that face the front are dropped.
    pub cull_front: bool,
    /// Whether polygons that face the back are dropped.
    pub cull_back: bool,
    /// How polygons that face the front are drawn.
    pub front_mode: PolygonMode,
    /// How polygons that face the back are drawn.
    pub back_mode: PolygonMode,
    /// What is added to the depth of polygons, if anything.
    pub polygon_offset: Option<PolygonOffset>,
    /// The vertex that gives a primitive its flat inputs, its layer and its viewport.
    pub provoking_vertex: ProvokingVertex,
    /// The width of lines, in pixels.
    pub line_width: f32,
    /// The side of points, in pixels, unless the shader chooses it.
    pub point_size: f32,
    /// Takes the size of points from `gl_PointSize`, if the shader writes it.
    pub program_point_size: bool,
    /// Whether `gl_PointCoord` counts from a point's lower left corner, and not from its upper left.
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

/// The direction in which a polygon's vertices go round, in window coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Winding {
    /// `GL_CCW`: the polygon's signed area is positive.
    #[default]
    CounterClockwise,
    /// `GL_CW`: the polygon's signed area is negative.
    Clockwise,
}

/// The part of a polygon that is drawn (section 14.6.4).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PolygonMode {
    /// All of its inside.
    #[default]
    Fill,
    /// A line along each edge.
    Line,
    /// A point at each vertex.
    Point,
}

/// An offset to the depth of polygons (section 14.6.5), which applies in every [`PolygonMode`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PolygonOffset {
    /// The multiple of the polygon's depth slope that is added.
    pub factor: f32,
    /// The multiple of the depth buffer's resolution that is added.
    pub units: f32,
    /// The greatest offset if it is positive, the least if it is negative, and no limit if it is zero.
    pub clamp: f32,
}

/// Which of a primitive's vertices stands for all of it (section 13.6).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ProvokingVertex {
    /// The first vertex, as in Vulkan.
    First,
    /// The last vertex, which is OpenGL's default.
    #[default]
    Last,
}

/// The state of multisampling. In OpenGL, none of it has an effect on a framebuffer with one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Multisample {
    /// `GL_MULTISAMPLE`. When it is off, a pixel's centre decides for all its samples.
    pub enabled: bool,
    /// The share of a pixel's samples that are shaded on their own, as `glMinSampleShading` sets it. Zero is off.
    pub min_sample_shading: f32,
    /// Whether a fragment keeps only a share of its samples, in proportion to its first colour's alpha.
    pub alpha_to_coverage: bool,
    /// Whether each colour's alpha is then replaced by one.
    pub alpha_to_one: bool,
    /// A fixed share of the samples that is kept, if that is enabled.
    pub sample_coverage: Option<SampleCoverage>,
    /// A bit for each sample that can be drawn.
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

/// What `glSampleCoverage` sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleCoverage {
    /// The share of each pixel's samples that is kept, from zero to one.
    pub value: f32,
    /// Whether the other samples are kept instead.
    pub invert: bool,
}
