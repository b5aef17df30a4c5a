//! What a running shader asks of the pipeline, a batch at a time.
//!
//! Lanes outside a request's mask hold arbitrary bits. They must cause no fault and reach no result, and whatever is
//! written to them is ignored. Lanes with side effects are served in rising order.

use softshade_frontend::program::{BlockId, Slot};
use softshade_frontend::tree::AtomicOperation;
use softshade_frontend::types::TextureType;

use crate::{LaneMask, Observation, Row};

/// Textures, images and memory: what is the same in every stage.
pub trait Resources {
    /// Writes the wanted components of the result. A comparison has one, a size up to three and `QueryLod` two.
    ///
    /// Returns an estimate of the nanoseconds that each lane took, which the budget is charged. It must follow from the
    /// request and the texture alone, and never from a clock or the SIMD level.
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32;

    /// Loads, stores or queries an image. Returns the time that each lane took, as [`Resources::texture`] does.
    fn image(&mut self, request: &ImageRequest<'_>, result: &mut [Row; 4]) -> u32;

    /// Reads the word at each lane's byte address. Out of range it is zero.
    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row);

    /// Writes a word at each lane's byte address. Out of range it is dropped.
    fn store(&mut self, memory: Memory, address: &Row, value: &Row, lanes: LaneMask);

    /// Gives each lane the word as it was before that lane's operation.
    fn atomic(&mut self, memory: Memory, address: &Row, atomic: Atomic<'_>, lanes: LaneMask, result: &mut Row);

    /// The size of the memory in bytes, which is zero if nothing is bound.
    fn size(&self, memory: Memory) -> u32;

    /// Called when lanes pass one of [`crate::Shader::points`].
    fn observe(&mut self, _observation: &Observation<'_>) {}
}

/// What only some stages have. The checker sees to it that a stage asks only for its own.
pub trait StageHost {
    /// Reads one word of the vertex that each lane names; a per-patch slot ignores the vertex. Out of range it is zero.
    fn load_vertex(&mut self, _side: Side, _slot: Slot, _vertex: &Row, _lanes: LaneMask, result: &mut Row) {
        *result = Row::ZERO;
    }

    /// Writes an output of a tessellation control shader. A per-patch slot ignores the vertex.
    fn store_vertex(&mut self, _slot: Slot, _vertex: &Row, _value: &Row, _lanes: LaneMask) {}

    /// Adds a vertex to each lane's primitive on a stream. The outputs are in the order of [`crate::Shader::outputs`].
    fn emit_vertex(&mut self, _stream: u32, _outputs: &[&Row], _lanes: LaneMask) {}

    /// Ends each lane's strip on a stream, so that its next vertex starts a new one.
    fn end_primitive(&mut self, _stream: u32, _lanes: LaneMask) {}

    /// Evaluates an input of a fragment shader at another place in the pixel.
    fn interpolate(&mut self, _slot: Slot, _at: InterpolateAt<'_>, _lanes: LaneMask, result: &mut Row) {
        *result = Row::ZERO;
    }
}

/// The host of vertex and compute shaders, which ask for nothing.
pub struct NoStageHost;

impl StageHost for NoStageHost {}

/// Which of a stage's two interfaces a slot is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// What the stage before wrote.
    Input,
    /// The stage's own outputs, which the invocations of a tessellation control shader share.
    Output,
}

/// The place in a pixel at which an `interpolateAt` function evaluates an input.
#[derive(Clone, Copy)]
pub enum InterpolateAt<'a> {
    /// A place that the primitive covers.
    Centroid,
    /// The position of the sample that each lane names.
    Sample(&'a Row),
    /// So far from the pixel's centre in x and y, in pixels.
    Offset([&'a Row; 2]),
}

/// Words that a shader reaches by their byte addresses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// A storage block. Uniform blocks never get here: see [`crate::Uniforms`].
    Block(BlockId),
    /// The atomic counter buffer with this binding.
    Counters(u32),
    /// The work group's memory. A batch holds invocations of one work group only, if the shader has any.
    Shared,
}

/// An atomic operation, with its operands for each lane.
#[derive(Clone, Copy)]
pub struct Atomic<'a> {
    /// How the new word follows from the old one and the value.
    pub operation: AtomicOperation,
    /// Whether `Min` and `Max` compare with a sign.
    pub signed: bool,
    /// What is added, stored or otherwise combined with the word.
    pub value: &'a Row,
    /// What `CompSwap` compares with.
    pub compare: &'a Row,
    /// Whether the shader reads the word that it gets back.
    pub result_used: bool,
}

/// A call of a texture function, with its arguments sorted by their meaning.
pub struct TextureRequest<'a> {
    /// What is asked of the texture.
    pub operation: TextureOperation<'a>,
    /// The sampler's type in the shader. The texture that is bound may be of another kind.
    pub ty: TextureType,
    /// The sampler's value, which names a unit: see [`softshade_frontend::types::Opaque::Sampler`].
    pub handle: u32,
    /// The coordinates after projection, followed by an array's layer. They are floats, but integers for `Fetch`.
    pub coordinates: [&'a Row; 4],
    /// What a shadow sampler compares with, after projection.
    pub reference: Option<&'a Row>,
    /// Whether it is `shadow2D` or its kin, whose comparison is spread over four components by the depth mode.
    pub legacy_shadow: bool,
    /// What is added to the texel coordinates, as integers.
    pub offset: Option<[&'a Row; 3]>,
    /// Which components of the result the shader reads.
    pub wanted: [bool; 4],
    /// The lanes that want a result, helpers among them.
    pub lanes: LaneMask,
}

/// The kinds of texture function (section 8.9).
#[derive(Clone, Copy)]
pub enum TextureOperation<'a> {
    /// A filtered lookup, at this level of detail.
    Sample(Lod<'a>),
    /// `texelFetch` from this level, or from this sample of a multisample texture.
    Fetch(&'a Row),
    /// `textureGather` of this component.
    Gather(u8),
    /// `textureSize` of this level.
    Size(&'a Row),
    /// The level that a lookup would read, and its level of detail before clamping.
    QueryLod,
    /// The number of mipmap levels that can be read.
    QueryLevels,
    /// The number of samples in each texel of a multisample texture.
    Samples,
}

/// Where a lookup's level of detail comes from.
#[derive(Clone, Copy)]
pub enum Lod<'a> {
    /// From the differences of the coordinates within a quad. A neighbour outside the request's lanes gives a
    /// difference of zero. Only fragment shaders ask for this.
    Implicit {
        /// What is added to that level.
        bias: Option<&'a Row>,
    },
    /// The shader gives it, as a float.
    Explicit(&'a Row),
    /// From derivatives of the coordinates that the shader gives.
    Gradient {
        /// The change of each coordinate from one pixel to the next in x.
        dx: [&'a Row; 3],
        /// The change of each coordinate from one pixel to the next in y.
        dy: [&'a Row; 3],
    },
}

/// A call of an image function, with its arguments sorted by their meaning.
pub struct ImageRequest<'a> {
    /// What is asked of the image.
    pub operation: ImageOperation<'a>,
    /// The image's type in the shader. What is bound may be of another kind.
    pub ty: TextureType,
    /// The number of the image unit.
    pub unit: u32,
    /// The texel's integer coordinates, followed by the layer (or the face, or the layer-face).
    pub coordinates: [&'a Row; 3],
    /// Which sample of the texel, in a multisample image.
    pub sample: &'a Row,
    /// The lanes to serve. Helpers are left out of stores and atomics.
    pub lanes: LaneMask,
}

/// The kinds of image function (section 8.12).
#[derive(Clone, Copy)]
pub enum ImageOperation<'a> {
    /// Reads a texel as four components.
    Load,
    /// Writes these four components, converted to the unit's format.
    Store([&'a Row; 4]),
    /// Changes a texel of one word, and gives the word as it was.
    Atomic(Atomic<'a>),
    /// The width, height and layers, as many as the kind of image has.
    Size,
    /// The number of samples in each texel of a multisample image.
    Samples,
}
