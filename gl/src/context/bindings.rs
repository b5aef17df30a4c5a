//! The objects that a context has bound, and those that it does not share.

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_frontend::language::limits;
use softshade_raster::Counters;

use crate::objects::{
    ATTRIBUTE_COUNT, Buffer, IndexedBinding, Names, Object, Query, QueryTarget, TransformFeedback, VertexArray,
};

gl_enum! {
    /// A binding point for buffers (OpenGL 4.6, table 6.1).
    enum BufferTarget {
        Array = ARRAY_BUFFER,
        AtomicCounter = ATOMIC_COUNTER_BUFFER if ES31,
        CopyRead = COPY_READ_BUFFER if ES30,
        CopyWrite = COPY_WRITE_BUFFER if ES30,
        DispatchIndirect = DISPATCH_INDIRECT_BUFFER if ES31,
        DrawIndirect = DRAW_INDIRECT_BUFFER if ES31,
        ElementArray = ELEMENT_ARRAY_BUFFER,
        Parameter = PARAMETER_BUFFER if DESKTOP,
        PixelPack = PIXEL_PACK_BUFFER if ES30,
        PixelUnpack = PIXEL_UNPACK_BUFFER if ES30,
        Query = QUERY_BUFFER if DESKTOP,
        ShaderStorage = SHADER_STORAGE_BUFFER if ES31,
        Texture = TEXTURE_BUFFER if ES31,
        TransformFeedback = TRANSFORM_FEEDBACK_BUFFER if ES30,
        Uniform = UNIFORM_BUFFER if ES30,
    }
}

/// The buffers that are bound to the context itself. Element buffers belong to vertex arrays, and the indexed bindings
/// of transform feedback to its objects.
pub(crate) struct BufferBindings {
    pub general: BTreeMap<BufferTarget, Object<Buffer>>,
    pub uniform: Vec<IndexedBinding>,
    pub shader_storage: Vec<IndexedBinding>,
    pub atomic_counter: Vec<IndexedBinding>,
}

/// The value that an attribute has when its array is disabled.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CurrentAttribute {
    Floats([f32; 4]),
    Integers([i32; 4]),
    UnsignedIntegers([u32; 4]),
    Doubles([f64; 4]),
}

/// What feeds the vertex shader.
pub(crate) struct VertexState {
    pub arrays: Names<VertexArray>,
    /// The object of name zero. The core profile cannot use it.
    pub default_array: Object<VertexArray>,
    pub bound_array: Object<VertexArray>,
    pub current: [CurrentAttribute; ATTRIBUTE_COUNT],
}

pub(crate) struct FeedbackState {
    pub objects: Names<TransformFeedback>,
    /// The object of name zero.
    pub default: Object<TransformFeedback>,
    pub bound: Object<TransformFeedback>,
}

#[derive(Default)]
pub(crate) struct QueryState {
    pub objects: Names<Query>,
    /// By target and vertex stream.
    pub active: BTreeMap<(QueryTarget, usize), Object<Query>>,
    /// What draws add to, if any query is active. A new one is started whenever a query begins or ends.
    pub counters: Option<Arc<Counters>>,
    /// During conditional rendering: whether draws, clears and blits take place.
    pub condition: Option<bool>,
}

impl Default for BufferBindings {
    fn default() -> BufferBindings {
        let unbound = |count: u32| vec![IndexedBinding::default(); count as usize];
        BufferBindings {
            general: BTreeMap::new(),
            uniform: unbound(limits::MAX_UNIFORM_BUFFER_BINDINGS),
            shader_storage: unbound(limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS),
            atomic_counter: unbound(limits::MAX_ATOMIC_COUNTER_BINDINGS),
        }
    }
}

impl Default for VertexState {
    fn default() -> VertexState {
        let default_array = Object::new(0, VertexArray::default());
        VertexState {
            arrays: Names::default(),
            bound_array: default_array.clone(),
            default_array,
            current: [CurrentAttribute::Floats([0.0, 0.0, 0.0, 1.0]); ATTRIBUTE_COUNT],
        }
    }
}

impl Default for FeedbackState {
    fn default() -> FeedbackState {
        let default = Object::new(0, TransformFeedback::default());
        FeedbackState { objects: Names::default(), bound: default.clone(), default }
    }
}

impl CurrentAttribute {
    /// The words that a shader reads at the attribute's location, and at the next if it reads three or four doubles.
    pub(crate) fn words(self) -> [[u32; 4]; 2] {
        match self {
            CurrentAttribute::Floats(values) => [values.map(f32::to_bits), [0; 4]],
            CurrentAttribute::Integers(values) => [values.map(i32::cast_unsigned), [0; 4]],
            CurrentAttribute::UnsignedIntegers(values) => [values, [0; 4]],
            CurrentAttribute::Doubles(values) => bytemuck::cast(values),
        }
    }

    /// The four values, whatever their type.
    pub(crate) fn numbers(self) -> [f64; 4] {
        match self {
            CurrentAttribute::Floats(values) => values.map(f64::from),
            CurrentAttribute::Integers(values) => values.map(f64::from),
            CurrentAttribute::UnsignedIntegers(values) => values.map(f64::from),
            CurrentAttribute::Doubles(values) => values,
        }
    }
}

impl QueryState {
    /// Whether conditional rendering lets a draw, a clear or a blit take place.
    pub(crate) fn allows_rendering(&self) -> bool {
        self.condition.unwrap_or(true)
    }
}
