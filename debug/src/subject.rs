//! Names an invocation as users do: by its pixel, its vertex or its global id.

use std::fmt;

use softshade_frontend::stage::Stage;

/// One invocation of a draw.
///
/// Subjects sort by stage, and pixels sort in reading order. That is why `y` is declared before `x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    /// An invocation of a vertex shader.
    Vertex {
        /// Its `gl_InstanceID`.
        instance: u32,
        /// Its `gl_VertexID`.
        vertex: u32,
    },
    /// An invocation of a tessellation or geometry shader.
    Primitive {
        /// Which of those three stages it is in.
        stage: Stage,
        /// The `gl_PrimitiveID` of its patch or primitive.
        primitive: u32,
        /// Its `gl_InvocationID`. In an evaluation shader, it counts the vertices that the patch is tessellated into.
        invocation: u32,
    },
    /// An invocation of a fragment shader. A field that is `None` matches any value.
    Pixel {
        /// The row, counted from the top.
        y: u32,
        /// The column, counted from the left.
        x: u32,
        /// Its `gl_Layer`.
        layer: Option<u32>,
        /// Its `gl_PrimitiveID`.
        primitive: Option<u32>,
        /// Its `gl_SampleID`. A shader that runs once for each pixel has none.
        sample: Option<u32>,
    },
    /// An invocation of a compute shader.
    Compute {
        /// `gl_GlobalInvocationID.z`.
        z: u32,
        /// `gl_GlobalInvocationID.y`.
        y: u32,
        /// `gl_GlobalInvocationID.x`.
        x: u32,
    },
}

impl Subject {
    /// Any fragment at a pixel, which is counted from the top left.
    pub fn at_pixel([x, y]: [u32; 2]) -> Subject {
        Subject::Pixel { y, x, layer: None, primitive: None, sample: None }
    }

    /// The stage of the shader that the invocation runs.
    pub fn stage(self) -> Stage {
        match self {
            Subject::Vertex { .. } => Stage::Vertex,
            Subject::Primitive { stage, .. } => stage,
            Subject::Pixel { .. } => Stage::Fragment,
            Subject::Compute { .. } => Stage::Compute,
        }
    }

    /// The column and the row of a fragment. Other invocations have none.
    pub fn pixel(self) -> Option<[u32; 2]> {
        if let Subject::Pixel { x, y, .. } = self { Some([x, y]) } else { None }
    }

    /// Whether the two can be the same invocation: they agree in every field that both have.
    pub(crate) fn matches(self, other: Subject) -> bool {
        let (Some(ours), Some(theirs)) = (self.optional_fields(), other.optional_fields()) else {
            return self == other;
        };
        let agree = |(ours, theirs): (Option<u32>, Option<u32>)| ours.is_none() || theirs.is_none() || ours == theirs;
        self.pixel() == other.pixel() && ours.into_iter().zip(theirs).all(agree)
    }

    fn optional_fields(self) -> Option<[Option<u32>; 3]> {
        match self {
            Subject::Pixel { layer, primitive, sample, .. } => Some([layer, primitive, sample]),
            _ => None,
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Subject::Vertex { instance: 0, vertex } => write!(f, "vertex {vertex}"),
            Subject::Vertex { instance, vertex } => write!(f, "vertex {vertex} of instance {instance}"),
            Subject::Primitive { stage: Stage::Geometry, primitive, invocation } => {
                write!(f, "invocation {invocation} of primitive {primitive}")
            }
            Subject::Primitive { stage: Stage::TessControl, primitive, invocation } => {
                write!(f, "invocation {invocation} of patch {primitive}")
            }
            Subject::Primitive { primitive, invocation, .. } => write!(f, "vertex {invocation} of patch {primitive}"),
            Subject::Pixel { x, y, sample: Some(sample), .. } => write!(f, "sample {sample} of pixel {x},{y}"),
            Subject::Pixel { x, y, .. } => write!(f, "pixel {x},{y}"),
            Subject::Compute { x, y, z } => write!(f, "invocation {x},{y},{z}"),
        }
    }
}
