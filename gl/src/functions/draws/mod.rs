//! Draws and dispatches (OpenGL 4.6, section 10.4 and chapter 19).
//!
//! Every function here comes down to a list of [`Call`]s, which `submit` turns into commands.

mod attributes;
mod bindings;
mod compute;
mod direct;
mod feedback;
mod indirect;
mod submit;

use softshade_raster::{IndexType, Topology};

use crate::pointer::Pointer;

gl_enum! {
    /// How a draw's vertices make primitives.
    enum Mode {
        Points = POINTS,
        Lines = LINES,
        LineLoop = LINE_LOOP,
        LineStrip = LINE_STRIP,
        Triangles = TRIANGLES,
        TriangleStrip = TRIANGLE_STRIP,
        TriangleFan = TRIANGLE_FAN,
        LinesAdjacency = LINES_ADJACENCY if ES31,
        LineStripAdjacency = LINE_STRIP_ADJACENCY if ES31,
        TrianglesAdjacency = TRIANGLES_ADJACENCY if ES31,
        TriangleStripAdjacency = TRIANGLE_STRIP_ADJACENCY if ES31,
        Patches = PATCHES if ES31,
    }
}

gl_values!(IndexType { U8 = UNSIGNED_BYTE, U16 = UNSIGNED_SHORT, U32 = UNSIGNED_INT, });

/// The arguments of one draw, in the most general form that any function has.
#[derive(Clone, Copy)]
struct Call {
    /// The first vertex, or the position of the first index.
    first: u32,
    count: u32,
    indices: Option<(IndexType, IndexLocation)>,
    base_vertex: i32,
    instances: u32,
    base_instance: u32,
}

/// Where the indices of a draw start.
#[derive(Clone, Copy)]
enum IndexLocation {
    /// At this offset in the element buffer or, if there is none, at this address in the program's memory.
    Pointer(Pointer<u8>),
    StartOfBuffer,
}

impl Call {
    /// One instance of consecutive vertices.
    fn arrays(first: u32, count: u32) -> Call {
        Call { first, count, indices: None, base_vertex: 0, instances: 1, base_instance: 0 }
    }

    /// One instance of the vertices that some indices name.
    fn elements(count: u32, ty: IndexType, indices: Pointer<u8>) -> Call {
        Call { indices: Some((ty, IndexLocation::Pointer(indices))), ..Call::arrays(0, count) }
    }
}

impl Mode {
    fn topology(self, patch_vertices: u32) -> Topology {
        match self {
            Mode::Points => Topology::Points,
            Mode::Lines => Topology::Lines,
            Mode::LineLoop => Topology::LineLoop,
            Mode::LineStrip => Topology::LineStrip,
            Mode::Triangles => Topology::Triangles,
            Mode::TriangleStrip => Topology::TriangleStrip,
            Mode::TriangleFan => Topology::TriangleFan,
            Mode::LinesAdjacency => Topology::LinesAdjacency,
            Mode::LineStripAdjacency => Topology::LineStripAdjacency,
            Mode::TrianglesAdjacency => Topology::TrianglesAdjacency,
            Mode::TriangleStripAdjacency => Topology::TriangleStripAdjacency,
            Mode::Patches => Topology::Patches(patch_vertices),
        }
    }
}
