//! Sets up sixteen primitives at once for one tile, with a SIMD lane for each.
//!
//! An edge function `a * x + b * y + c` takes subpixels, and needs 64 bits. Within a tile, it is divided by the 256
//! subpixels of a pixel, so that it steps by `a` and `b` from pixel to pixel and fits 32 bits. An edge with `a = 512`
//! and the value -700 at the first pixel becomes -3 there, and 509 at the next. Rounding down never changes a sign.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::block::BLOCK_SIZE;
use crate::bounds::Bounds;
use crate::setup::{Outline, Planes, SUBPIXEL_BITS, SUBPIXELS, SamplePattern, ScreenMesh, WindowVertex};

pub(super) const VECTOR_PRIMITIVES: usize = 16;

/// An edge function changes by less than this across a tile, so clamping to it keeps every sign.
const FAR_FROM_EDGE: i64 = 1 << 30;

/// Sample positions are multiples of a sixteenth of a pixel.
const SAMPLE_BITS: u32 = 4;

/// A value for each primitive.
type Lanes<T> = [T; VECTOR_PRIMITIVES];

/// One edge function of each primitive, in units that step by whole numbers from pixel to pixel.
#[derive(Default)]
pub(super) struct Edges {
    /// What a step of one pixel to the right adds.
    pub dx: Lanes<i32>,
    /// What a step of one pixel up adds.
    pub dy: Lanes<i32>,
    /// The value at the first sample of the first pixel of the primitive's first block.
    pub first: Lanes<i32>,
    /// The most that another sample of a block can add to the value at its first.
    pub reach: Lanes<i32>,
    /// The sixteenths that rounding took off `first`.
    fraction: Lanes<i32>,
}

impl Edges {
    /// What each sample of a pixel adds to the value at its first. `offsets` lead from that one to each, in subpixels.
    #[inline(always)]
    pub(super) fn by_sample<S: Simd>(&self, primitive: usize, offsets: [i32x16<S>; 2]) -> i32x16<S> {
        let [x, y] = [offsets[0] >> (SUBPIXEL_BITS - SAMPLE_BITS), offsets[1] >> (SUBPIXEL_BITS - SAMPLE_BITS)];
        (x * self.dx[primitive] + y * self.dy[primitive] + self.fraction[primitive]) >> SAMPLE_BITS
    }
}

/// What rasterizing needs of up to sixteen consecutive primitives.
#[derive(Default)]
#[repr(align(64))]
pub(crate) struct PrimitiveVector {
    pub(super) edges: [Edges; 4],
    /// The x and y of the first pixel that each may cover, in window coordinates.
    min: [Lanes<i32>; 2],
    /// The x and y just past the last such pixel.
    max: [Lanes<i32>; 2],
    /// The x and y of the first pixel of each one's first block, counted from the origin of its planes.
    pub from_origin: [Lanes<f32>; 2],
    /// The depth at that origin. With the next two, it is the depth's plane.
    pub depth: Lanes<f32>,
    pub depth_dx: Lanes<f32>,
    pub depth_dy: Lanes<f32>,
    corners: [Corners; 3],
    /// Whether any is not a plain triangle, and so may have a fourth edge.
    pub has_shapes: bool,
}

/// One vertex of each primitive.
#[derive(Default)]
struct Corners {
    x: Lanes<i32>,
    y: Lanes<i32>,
    z: Lanes<f32>,
}

impl Corners {
    #[inline(always)]
    fn get(&self, lane: usize) -> WindowVertex {
        WindowVertex { x: self.x[lane], y: self.y[lane], z: self.z[lane], inverse_w: 1.0 }
    }
}

impl PrimitiveVector {
    /// Takes the first of the primitives, as many as fit and have the same viewport, and says how many.
    #[inline(always)]
    pub(super) fn set_up(
        &mut self,
        screen: &ScreenMesh,
        primitives: &[u32],
        pattern: &SamplePattern,
        scissor: Bounds,
    ) -> usize {
        let viewport = screen.primitives[primitives[0] as usize].viewport;
        let mut count = 0;
        self.has_shapes = false;
        for (lane, &index) in primitives.iter().take(VECTOR_PRIMITIVES).enumerate() {
            let primitive = &screen.primitives[index as usize];
            if primitive.viewport != viewport {
                break;
            }
            for (corners, vertex) in self.corners.iter_mut().zip(screen.triangle(primitive.vertices)) {
                corners.x[lane] = vertex.x;
                corners.y[lane] = vertex.y;
                corners.z[lane] = vertex.z;
            }
            self.has_shapes |= primitive.is_shape();
            count += 1;
        }
        // Every lane is first set up as a triangle, so that the loop becomes SIMD code. Shapes are then done again.
        for lane in 0..VECTOR_PRIMITIVES {
            let corners = [self.corners[0].get(lane), self.corners[1].get(lane), self.corners[2].get(lane)];
            self.set(lane, &Outline::triangle(corners, pattern), &Planes::whole_triangle(corners), pattern, scissor);
        }
        if self.has_shapes {
            self.set_shapes(screen, &primitives[..count], pattern, scissor);
        }
        count
    }

    #[inline(never)]
    fn set_shapes(&mut self, screen: &ScreenMesh, primitives: &[u32], pattern: &SamplePattern, scissor: Bounds) {
        for (lane, &index) in primitives.iter().enumerate() {
            let primitive = &screen.primitives[index as usize];
            if primitive.is_shape() {
                self.set(lane, &screen.outline(primitive, pattern), &screen.planes(primitive), pattern, scissor);
            }
        }
    }

    /// Sets up one lane.
    #[inline(always)]
    fn set(&mut self, lane: usize, outline: &Outline, planes: &Planes, pattern: &SamplePattern, scissor: Bounds) {
        let Bounds { min, max } = outline.bounds.intersection(scissor);
        let first_pixel = [min[0] & -BLOCK_SIZE, min[1] & -BLOCK_SIZE];
        for axis in 0..2 {
            self.min[axis][lane] = min[axis];
            self.max[axis][lane] = max[axis];
            self.from_origin[axis][lane] = first_pixel[axis] as f32 - planes.origin[axis];
        }
        let [x, y] = pattern.first();
        // Another sample can be up to a pixel further on than the first, or further back.
        let steps_on = if pattern.is_multisampled { BLOCK_SIZE } else { BLOCK_SIZE - 1 };
        let steps_back = i32::from(pattern.is_multisampled);
        for (edges, edge) in self.edges.iter_mut().zip(&outline.edges) {
            let value = edge.at(first_pixel[0] * SUBPIXELS + x, first_pixel[1] * SUBPIXELS + y);
            edges.dx[lane] = edge.a;
            edges.dy[lane] = edge.b;
            edges.first[lane] = (value >> SUBPIXEL_BITS).clamp(-FAR_FROM_EDGE, FAR_FROM_EDGE - 1) as i32;
            edges.fraction[lane] = value as i32 >> (SUBPIXEL_BITS - SAMPLE_BITS) & ((1 << SAMPLE_BITS) - 1);
            edges.reach[lane] =
                steps_on * (edge.a.max(0) + edge.b.max(0)) - steps_back * (edge.a.min(0) + edge.b.min(0));
        }
        self.depth[lane] = planes.depth.at_origin;
        self.depth_dx[lane] = planes.depth.dx;
        self.depth_dy[lane] = planes.depth.dy;
    }

    /// The pixels that a primitive may cover.
    #[inline(always)]
    pub(super) fn bounds(&self, primitive: usize) -> Bounds {
        Bounds {
            min: [self.min[0][primitive], self.min[1][primitive]],
            max: [self.max[0][primitive], self.max[1][primitive]],
        }
    }

    /// The pixels that any of the first primitives may cover.
    #[inline(always)]
    pub(super) fn union<S: Simd>(&self, simd: S, count: usize) -> Bounds {
        let used = super::block::lane_mask(simd, (u32::from(u16::MAX) >> (VECTOR_PRIMITIVES - count)) as u16);
        let mut union = Bounds::EMPTY;
        for axis in 0..2 {
            union.min[axis] =
                used.select(i32x16::load_array(simd, self.min[axis]), i32x16::splat(simd, i32::MAX)).reduce_min();
            union.max[axis] =
                used.select(i32x16::load_array(simd, self.max[axis]), i32x16::splat(simd, 0)).reduce_max();
        }
        union
    }
}
