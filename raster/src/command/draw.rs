//! What a draw is given, and what it counts.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use softshade_frontend::language::limits;
use softshade_frontend::program::InputPrimitive;

use super::{Framebuffer, Shading, VertexAttribute};
use crate::resources::BufferRange;
use crate::state::State;

/// The number of streams that a geometry shader can emit vertices to.
pub const MAX_VERTEX_STREAMS: usize = limits::MAX_VERTEX_STREAMS as usize;

/// One draw call, with all the state that it depends on. Without a fragment shader, no colour is written.
#[derive(Clone, Debug)]
pub struct Draw {
    /// The shaders, and what they read and write.
    pub shading: Shading,
    /// The state of the fixed-function stages.
    pub state: Arc<State>,
    /// Where the fragments go.
    pub framebuffer: Arc<Framebuffer>,
    /// What is drawn.
    pub vertices: DrawCall,
    /// The buffers that capture the vertices. Transform feedback is on if there are any.
    pub feedback: Vec<FeedbackTarget>,
    /// Where the draw adds what it counts, if that is wanted.
    pub counters: Option<Arc<Counters>>,
}

/// The vertices of a draw, and how they make primitives.
#[derive(Clone, Debug)]
pub struct DrawCall {
    /// How consecutive vertices make primitives.
    pub topology: Topology,
    /// What feeds the vertex shader's inputs. Of two attributes with one target, the later counts.
    pub attributes: Arc<[VertexAttribute]>,
    /// The numbers of the vertices. Without them, the vertices are consecutive.
    pub indices: Option<Indices>,
    /// The first vertex, or the position of the first index.
    pub first: u32,
    /// The number of vertices or indices of each instance.
    pub count: u32,
    /// `gl_BaseVertex`, which is added to each index. Without indices it moves nothing.
    pub base_vertex: i32,
    /// The index that ends a strip, a fan or a loop.
    pub restart_index: Option<u32>,
    /// The number of times that the vertices are drawn.
    pub instances: u32,
    /// The element that the first instance takes from each array with a divisor.
    pub base_instance: u32,
    /// `gl_DrawID`.
    pub draw_id: u32,
}

impl Draw {
    /// A draw that captures and counts nothing.
    pub fn new(shading: Shading, state: Arc<State>, framebuffer: Arc<Framebuffer>, vertices: DrawCall) -> Draw {
        Draw { shading, state, framebuffer, vertices, feedback: Vec::new(), counters: None }
    }
}

impl DrawCall {
    /// One instance of the vertices `0..count`.
    pub fn arrays(topology: Topology, attributes: impl Into<Arc<[VertexAttribute]>>, count: u32) -> DrawCall {
        DrawCall {
            topology,
            attributes: attributes.into(),
            indices: None,
            first: 0,
            count,
            base_vertex: 0,
            restart_index: None,
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        }
    }

    /// One instance of all the indices.
    pub fn indexed(topology: Topology, attributes: impl Into<Arc<[VertexAttribute]>>, indices: Indices) -> DrawCall {
        let count = u32::try_from(indices.count()).unwrap_or(u32::MAX);
        DrawCall { indices: Some(indices), ..DrawCall::arrays(topology, attributes, count) }
    }
}

/// How consecutive vertices make primitives (OpenGL 4.6, section 10.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// A point at each vertex.
    Points,
    /// A line for each two vertices.
    Lines,
    /// A line from each vertex to the next.
    LineStrip,
    /// A line strip, and a line from its last vertex back to its first.
    LineLoop,
    /// A triangle for each three vertices.
    Triangles,
    /// A triangle for each vertex and the two before it.
    TriangleStrip,
    /// A triangle for each vertex, the one before it and the first.
    TriangleFan,
    /// A line for each four vertices. Only a geometry shader sees the outer two.
    LinesAdjacency,
    /// A line strip whose first and last vertices only a geometry shader sees.
    LineStripAdjacency,
    /// A triangle for each six vertices. Only a geometry shader sees the odd ones.
    TrianglesAdjacency,
    /// A triangle strip of the even vertices. Only a geometry shader sees the odd ones.
    TriangleStripAdjacency,
    /// Patches to tessellate, of this many vertices each.
    Patches(u32),
    /// The compatibility profile's quadrilateral for each four vertices.
    Quads,
    /// The compatibility profile's quadrilateral for each two vertices and the two before them.
    QuadStrip,
    /// The compatibility profile's one convex polygon of all the vertices.
    Polygon,
}

impl Topology {
    /// What a geometry shader must take to follow this topology. `None` for patches.
    pub fn primitive(self) -> Option<InputPrimitive> {
        use Topology::*;
        Some(match self {
            Points => InputPrimitive::Points,
            Lines | LineStrip | LineLoop => InputPrimitive::Lines,
            LinesAdjacency | LineStripAdjacency => InputPrimitive::LinesAdjacency,
            Triangles | TriangleStrip | TriangleFan | Quads | QuadStrip | Polygon => InputPrimitive::Triangles,
            TrianglesAdjacency | TriangleStripAdjacency => InputPrimitive::TrianglesAdjacency,
            Patches(_) => return None,
        })
    }
}

/// The vertex numbers of an indexed draw, tightly packed in a buffer.
#[derive(Clone, Debug)]
pub struct Indices {
    /// The bytes of the indices.
    pub range: BufferRange,
    /// The size of each index.
    pub ty: IndexType,
}

/// The unsigned type of an index. The value of each variant is its size in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexType {
    /// `GL_UNSIGNED_BYTE`.
    U8 = 1,
    /// `GL_UNSIGNED_SHORT`.
    U16 = 2,
    /// `GL_UNSIGNED_INT`.
    U32 = 4,
}

impl Indices {
    /// The number of whole indices in the range.
    pub fn count(&self) -> usize {
        self.range.size() / self.ty as usize
    }

    /// The index at a position. Past the last one, it is zero.
    #[inline(always)]
    pub fn get(&self, position: u32) -> u32 {
        let size = self.ty as usize;
        self.range.bytes().number(position as usize * size, size)
    }

    /// Appends the indices at some positions, all of which must exist.
    #[inline(always)]
    pub(crate) fn append(&self, positions: std::ops::Range<u32>, output: &mut Vec<u32>) {
        let bytes = self.range.bytes();
        let positions = positions.start as usize..positions.end as usize;
        match (self.ty, bytes.aligned_words()) {
            (IndexType::U32, Some(words)) => output.extend(words[positions].iter().map(|word| word.load(Relaxed))),
            (IndexType::U32, None) => output.extend(positions.map(|position| bytes.number(4 * position, 4))),
            (IndexType::U16, _) => output.extend(positions.map(|position| bytes.number(2 * position, 2))),
            (IndexType::U8, _) => output.extend(positions.map(|position| bytes.number(position, 1))),
        }
    }
}

/// A buffer that transform feedback writes to.
#[derive(Clone, Debug)]
pub struct FeedbackTarget {
    /// The `xfb_buffer` of the outputs that go here.
    pub binding: u32,
    /// The room for them, which starts at a whole word. The draw's first vertex goes at its start.
    pub range: BufferRange,
}

/// What OpenGL's queries report of some draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The samples that passed the depth and stencil tests.
    pub samples_passed: u64,
    /// The primitives that reached transform feedback, by vertex stream.
    pub primitives_generated: [u64; MAX_VERTEX_STREAMS],
    /// Those of them that transform feedback had room for.
    pub primitives_written: [u64; MAX_VERTEX_STREAMS],
    /// Those of them that it captures, and had no room for.
    pub primitives_lost: [u64; MAX_VERTEX_STREAMS],
}

/// Running totals, which any number of draws add to.
#[derive(Debug, Default)]
pub struct Counters {
    pub(crate) samples_passed: AtomicU64,
    pub(crate) primitives_generated: [AtomicU64; MAX_VERTEX_STREAMS],
    pub(crate) primitives_written: [AtomicU64; MAX_VERTEX_STREAMS],
    pub(crate) primitives_lost: [AtomicU64; MAX_VERTEX_STREAMS],
}

impl Counters {
    /// The totals so far. A draw that still waits in a [`crate::Queue`] is not in them.
    pub fn read(&self) -> Statistics {
        let load = |counter: &AtomicU64| counter.load(Relaxed);
        Statistics {
            samples_passed: load(&self.samples_passed),
            primitives_generated: self.primitives_generated.each_ref().map(load),
            primitives_written: self.primitives_written.each_ref().map(load),
            primitives_lost: self.primitives_lost.each_ref().map(load),
        }
    }
}
