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

    /// In bytes.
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

    /// The outputs are in the order of [`crate::Shader::outputs`].
    fn emit_vertex(&mut self, _stream: u32, _outputs: &[&Row], _lanes: LaneMask) {}

    fn end_primitive(&mut self, _stream: u32, _lanes: LaneMask) {}

    /// Evaluates an input of a fragment shader at another place in the pixel.
    fn interpolate(&mut self, _slot: Slot, _at: InterpolateAt<'_>, _lanes: LaneMask, result: &mut Row) {
        *result = Row::ZERO;
    }
}

/// The host of vertex and compute shaders, which ask for nothing.
pub struct NoStageHost;

impl StageHost for NoStageHost {}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Input,
    Output,
}

#[derive(Clone, Copy)]
pub enum InterpolateAt<'a> {
    Centroid,
    Sample(&'a Row),
    Offset([&'a Row; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// A storage block. Uniform blocks never get here: see [`crate::Uniforms`].
    Block(BlockId),
    /// The atomic counter buffer with this binding.
    Counters(u32),
    /// The work group's memory. A batch holds invocations of one work group only, if the shader has any.
    Shared,
}

#[derive(Clone, Copy)]
pub struct Atomic<'a> {
    pub operation: AtomicOperation,
    /// Whether `Min` and `Max` compare with a sign.
    pub signed: bool,
    pub value: &'a Row,
    /// What `CompSwap` compares with.
    pub compare: &'a Row,
    /// Whether the shader reads the word that it gets back.
    pub result_used: bool,
}

pub struct TextureRequest<'a> {
    pub operation: TextureOperation<'a>,
    pub ty: TextureType,
    /// See [`softshade_frontend::types::Opaque::Sampler`].
    pub handle: u32,
    /// After projection, and followed by an array's layer. Floats, but integers for `Fetch`.
    pub coordinates: [&'a Row; 4],
    /// What a shadow sampler compares with, after projection.
    pub reference: Option<&'a Row>,
    /// `shadow2D` or its kin: the comparison is spread over four components by the texture's depth mode.
    pub legacy_shadow: bool,
    /// In texels, as integers.
    pub offset: Option<[&'a Row; 3]>,
    /// Which components of the result the shader reads.
    pub wanted: [bool; 4],
    /// The lanes that want a result, helpers among them.
    pub lanes: LaneMask,
}

#[derive(Clone, Copy)]
pub enum TextureOperation<'a> {
    Sample(Lod<'a>),
    /// With the level, or the sample of a multisample texture.
    Fetch(&'a Row),
    /// Of this component.
    Gather(u8),
    /// Of this level.
    Size(&'a Row),
    QueryLod,
    QueryLevels,
    Samples,
}

#[derive(Clone, Copy)]
pub enum Lod<'a> {
    /// From the differences of the coordinates within a quad. A neighbour outside the request's lanes gives a
    /// difference of zero. Only fragment shaders ask for this.
    Implicit {
        bias: Option<&'a Row>,
    },
    Explicit(&'a Row),
    Gradient {
        dx: [&'a Row; 3],
        dy: [&'a Row; 3],
    },
}

pub struct ImageRequest<'a> {
    pub operation: ImageOperation<'a>,
    pub ty: TextureType,
    pub unit: u32,
    /// Integers, followed by the layer (or the face, or the layer-face).
    pub coordinates: [&'a Row; 3],
    pub sample: &'a Row,
    /// Helpers are left out of stores and atomics.
    pub lanes: LaneMask,
}

#[derive(Clone, Copy)]
pub enum ImageOperation<'a> {
    Load,
    Store([&'a Row; 4]),
    Atomic(Atomic<'a>),
    Size,
    Samples,
}
