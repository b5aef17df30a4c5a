//! What a draw call is given, and what it counts.

use std::ops::Range;

use crate::VertexAttribute;

pub const MAX_PATCH_VERTICES: u32 = 32;
pub const MAX_VERTEX_STREAMS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub struct Draw<'a> {
    pub topology: Topology,
    pub attributes: &'a [VertexAttribute<'a>],
    pub indices: Option<Indices<'a>>,
    /// The first vertex, or the position of the first index.
    pub first: u32,
    pub count: u32,
    /// `gl_BaseVertex`, which is added to each index. Without indices it moves nothing.
    pub base_vertex: i32,
    /// The index that ends a strip, a fan or a loop.
    pub restart_index: Option<u32>,
    pub instances: u32,
    pub base_instance: u32,
    /// `gl_DrawID`.
    pub draw_id: u32,
}

impl<'a> Draw<'a> {
    /// One instance of the vertices `0..count`.
    pub fn arrays(topology: Topology, attributes: &'a [VertexAttribute<'a>], count: u32) -> Draw<'a> {
        Draw {
            topology,
            attributes,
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
    pub fn indexed(topology: Topology, attributes: &'a [VertexAttribute<'a>], indices: Indices<'a>) -> Draw<'a> {
        let count = u32::try_from(indices.count()).unwrap_or(u32::MAX);
        Draw { indices: Some(indices), ..Draw::arrays(topology, attributes, count) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points,
    Lines,
    LineStrip,
    LineLoop,
    Triangles,
    TriangleStrip,
    TriangleFan,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
    /// Of this many vertices each.
    Patches(u32),
    Quads,
    QuadStrip,
    Polygon,
}

#[derive(Clone, Copy, Debug)]
pub enum Indices<'a> {
    U8(&'a [u8]),
    U16(&'a [u16]),
    U32(&'a [u32]),
}

impl Indices<'_> {
    pub(crate) fn count(self) -> usize {
        match self {
            Indices::U8(indices) => indices.len(),
            Indices::U16(indices) => indices.len(),
            Indices::U32(indices) => indices.len(),
        }
    }

    #[inline(always)]
    pub(crate) fn append(self, positions: Range<u32>, output: &mut Vec<u32>) {
        let positions = positions.start as usize..positions.end as usize;
        match self {
            Indices::U8(indices) => output.extend(indices[positions].iter().copied().map(u32::from)),
            Indices::U16(indices) => output.extend(indices[positions].iter().copied().map(u32::from)),
            Indices::U32(indices) => output.extend_from_slice(&indices[positions]),
        }
    }

    #[inline(always)]
    pub(crate) fn get(self, position: u32) -> u32 {
        match self {
            Indices::U8(indices) => indices[position as usize].into(),
            Indices::U16(indices) => indices[position as usize].into(),
            Indices::U32(indices) => indices[position as usize],
        }
    }
}

/// A buffer that transform feedback appends to.
#[derive(Debug)]
pub struct FeedbackTarget<'a> {
    pub binding: u32,
    pub bytes: &'a mut [u8],
    /// Where the next vertex goes. Each draw moves it on.
    pub offset: usize,
}

/// What OpenGL's queries would report for a draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    /// The samples that passed the depth and stencil tests.
    pub samples_passed: u64,
    /// By vertex stream.
    pub primitives_generated: [u64; MAX_VERTEX_STREAMS],
    /// Those that transform feedback had room for.
    pub primitives_written: [u64; MAX_VERTEX_STREAMS],
}
