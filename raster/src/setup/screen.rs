//! A chunk's visible primitives.

use std::num::NonZeroU32;

use super::bins::Bins;
use super::clip::Outcode;
use super::shape::Shape;
use super::viewport::WindowVertex;
use super::{Outline, Planes, SamplePattern};
use crate::bounds::{Bounds, TILE_SIZE};
use crate::vertex::Mesh;

/// One chunk, before and after setup.
#[derive(Default)]
pub(crate) struct ChunkBuffers {
    pub mesh: Mesh,
    pub screen: ScreenMesh,
}

impl ChunkBuffers {
    /// About how much memory it holds on to, in bytes.
    pub(crate) fn reserved_bytes(&self) -> usize {
        self.mesh.vertices.reserved_bytes()
            + self.screen.vertices.capacity() * size_of::<WindowVertex>()
            + self.screen.primitives.capacity() * size_of::<Primitive>()
            + self.screen.shapes.capacity() * size_of::<Shape>()
    }
}

/// A point, a line or a triangle that may be visible. One that clipping has cut into several triangles has an entry for
/// each.
#[derive(Clone, Copy)]
pub(crate) struct Primitive {
    /// Its vertices in the chunk's mesh. A point or a line repeats its last one.
    pub vertices: [u32; 3],
    pub provoking: u32,
    /// Its `gl_PrimitiveID`.
    pub id: u32,
    /// Which of the chunk's shapes it is, counted from one. Without a shape, it is the plain triangle of its vertices.
    pub(super) shape: Option<NonZeroU32>,
    pub layer: u16,
    pub viewport: u8,
    pub front: bool,
}

impl Primitive {
    #[inline(always)]
    pub(crate) fn is_shape(&self) -> bool {
        self.shape.is_some()
    }
}

/// A chunk's visible primitives, in window coordinates.
#[derive(Default)]
pub(crate) struct ScreenMesh {
    pub primitives: Vec<Primitive>,
    pub bins: Bins,
    pub(super) vertices: Vec<WindowVertex>,
    pub(super) outcodes: Vec<Outcode>,
    shapes: Vec<Shape>,
}

impl ScreenMesh {
    /// Removes the primitives. The vertices stay, to be overwritten.
    pub(crate) fn clear(&mut self) {
        self.primitives.clear();
        self.shapes.clear();
        self.bins.clear();
    }

    /// Adds a primitive that may cover these pixels.
    #[inline(always)]
    pub(super) fn push(&mut self, primitive: Primitive, bounds: Bounds) {
        self.primitives.push(primitive);
        self.bins.push(bounds.cells(TILE_SIZE));
    }

    pub(super) fn push_shape(&mut self, primitive: Primitive, shape: Shape, bounds: Bounds) {
        self.shapes.push(shape);
        self.push(Primitive { shape: NonZeroU32::new(self.shapes.len() as u32), ..primitive }, bounds);
    }

    #[inline(always)]
    pub(crate) fn triangle(&self, [a, b, c]: [u32; 3]) -> [WindowVertex; 3] {
        [self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]]
    }

    #[inline(always)]
    pub(crate) fn outline(&self, primitive: &Primitive, pattern: &SamplePattern) -> Outline {
        match primitive.shape {
            Some(shape) => self.shapes[shape.get() as usize - 1].outline,
            None => Outline::triangle(self.triangle(primitive.vertices), pattern),
        }
    }

    #[inline(always)]
    pub(crate) fn planes(&self, primitive: &Primitive) -> Planes {
        match primitive.shape {
            Some(shape) => self.shapes[shape.get() as usize - 1].planes,
            None => Planes::whole_triangle(self.triangle(primitive.vertices)),
        }
    }
}
