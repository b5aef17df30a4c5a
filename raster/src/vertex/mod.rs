//! From a draw call to shaded vertices and assembled primitives (OpenGL 4.6, chapter 10 and section 11.1).

mod chunk;
mod fetch;
mod mesh;
mod shade;
mod topology;

pub(crate) use chunk::{Chunk, Chunks};
pub(crate) use mesh::{ALL_EDGES, InputMesh, Mesh, PrimitiveReader, Primitives, Vertices, is_per_patch};
pub(crate) use shade::{VertexBuffers, VertexStage};
pub(crate) use topology::Assembly;
