//! Clipping and culling by distances (OpenGL 4.6, section 13.7).
//!
//! A primitive is cut by one plane after another, as Sutherland and Hodgman do it. Take a triangle ABC whose distances
//! from a plane are 1, 1 and -3. A and B stay, and C is replaced by the points a quarter of the way from B to C and
//! from A to C. A new corner has no outputs of its own, only the weights of the three vertices: (0, 3/4, 1/4) for the
//! first.

use smallvec::SmallVec;
use softshade_frontend::tree::BuiltIn;

use super::ShapeBuilder;
use super::planes::Corner;
use crate::slots::SlotMap;
use crate::state::{Clipping, MAX_CLIP_DISTANCES};
use crate::vertex::Vertices;

/// A bit for each plane that a vertex is outside of.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcode(u32);

impl Outcode {
    /// The vertex is outside the guard band. Unlike the other bits, this one does not say on which side.
    const GUARD_BAND: u32 = 1;
    const NEAR: u32 = 1 << 1;
    const FAR: u32 = 1 << 2;
    /// The first bit for the clip distances, which the cull distances follow.
    const FIRST_DISTANCE: u32 = 1 << 3;

    #[inline(always)]
    pub(super) fn all_inside([a, b, c]: [Outcode; 3]) -> bool {
        a.0 | b.0 | c.0 == 0
    }

    pub(super) fn all_outside_one_plane([a, b, c]: [Outcode; 3]) -> bool {
        a.0 & b.0 & c.0 & !Outcode::GUARD_BAND != 0
    }
}

/// The near and the far plane.
#[derive(Clone, Copy)]
pub(super) struct DepthPlanes {
    enabled: bool,
    /// The near plane is where z is this times -w.
    near: f32,
}

impl DepthPlanes {
    #[inline(always)]
    pub(super) fn outcode(self, z: f32, w: f32, in_guard_band: bool) -> Outcode {
        let unless = |inside: bool, bit: u32| if inside { 0 } else { bit };
        let depth = unless(z >= -self.near * w, Outcode::NEAR) | unless(z <= w, Outcode::FAR);
        Outcode(unless(in_guard_band, Outcode::GUARD_BAND) | unless(!self.enabled, depth))
    }

    fn planes(self) -> impl Iterator<Item = [f64; 4]> {
        [[0.0, 0.0, 1.0, self.near.into()], [0.0, 0.0, -1.0, 1.0]].into_iter().filter(move |_| self.enabled)
    }
}

/// A vertex's distance from a plane that the program or the state chooses.
#[derive(Clone, Copy)]
enum Distance {
    /// The shader writes it to this word.
    Word(usize),
    /// It is the product of a plane of the state with the vertex's `gl_ClipVertex`.
    FromPlane { plane: [f32; 4], clip_vertex: [Option<usize>; 4] },
}

impl Distance {
    fn at(self, vertices: &Vertices, vertex: u32) -> f32 {
        match self {
            Distance::Word(word) => vertices.float(vertex, Some(word)),
            Distance::FromPlane { plane, clip_vertex } => {
                plane.iter().zip(clip_vertex).map(|(factor, word)| factor * vertices.float(vertex, word)).sum()
            }
        }
    }
}

/// The planes that a draw clips and culls with.
#[derive(Clone)]
pub(super) struct Clipper {
    pub depth_planes: DepthPlanes,
    clip: Vec<Distance>,
    cull: Vec<Distance>,
}

impl Clipper {
    pub(super) fn new(state: &Clipping, slots: &SlotMap) -> Clipper {
        let written = |builtin| slots.builtin::<MAX_CLIP_DISTANCES>(builtin).map(|word| word.map(Distance::Word));
        let mut clip = written(BuiltIn::ClipDistance);
        if clip.iter().all(Option::is_none) {
            let writes_clip_vertex = slots.builtin::<4>(BuiltIn::ClipVertex) != [None; 4];
            let clip_vertex = slots.builtin(if writes_clip_vertex { BuiltIn::ClipVertex } else { BuiltIn::Position });
            clip = state.planes.map(|plane| Some(Distance::FromPlane { plane, clip_vertex }));
        }
        Clipper {
            depth_planes: DepthPlanes {
                enabled: !state.depth_clamp,
                near: if state.depth_zero_to_one { 0.0 } else { 1.0 },
            },
            clip: clip
                .into_iter()
                .zip(state.enabled)
                .filter_map(|(distance, enabled)| distance.filter(|_| enabled))
                .collect(),
            cull: written(BuiltIn::CullDistance).into_iter().flatten().collect(),
        }
    }

    /// Sets each vertex's bit for each clip or cull distance that is negative there.
    pub(super) fn add_distance_codes(&self, vertices: &Vertices, outcodes: &mut [Outcode]) {
        for (index, distance) in self.clip.iter().chain(&self.cull).enumerate() {
            for (vertex, outcode) in (0..).zip(outcodes.iter_mut()) {
                let inside = distance.at(vertices, vertex) >= 0.0;
                outcode.0 |= if inside { 0 } else { Outcode::FIRST_DISTANCE << index };
            }
        }
    }
}

/// A corner of a primitive that is being clipped.
#[derive(Clone, Copy)]
struct ClipVertex {
    position: [f64; 4],
    /// The weights of the primitive's three vertices here.
    weights: [f64; 3],
    starts_boundary: bool,
}

impl ClipVertex {
    /// The point where the edge from this vertex meets a plane. It is always found from the inside out, so that two
    /// triangles cut their shared edge at the very same point.
    fn towards(self, outside: ClipVertex, inside_distance: f64, outside_distance: f64) -> ClipVertex {
        let part = inside_distance / (inside_distance - outside_distance);
        let mix = |from: f64, to: f64| from + part * (to - from);
        ClipVertex {
            position: std::array::from_fn(|axis| mix(self.position[axis], outside.position[axis])),
            weights: std::array::from_fn(|vertex| mix(self.weights[vertex], outside.weights[vertex])),
            starts_boundary: true,
        }
    }
}

type Path = SmallVec<[ClipVertex; 8]>;

/// The corners that are left of a primitive.
pub(super) type Clipped = SmallVec<[ClippedCorner; 8]>;

#[derive(Clone, Copy)]
pub(super) struct ClippedCorner {
    pub corner: Corner,
    /// Whether the edge to the next corner is on the boundary of the polygon that was drawn.
    pub starts_boundary: bool,
}

impl ShapeBuilder<'_> {
    /// Clips the primitive's first `size` vertices. Nothing is left of one with an infinity or a NaN in a position.
    pub(super) fn clip(&self, size: usize, boundary_edges: u8) -> Clipped {
        let positions = self.positions();
        let clipper = &self.setup.clipper;
        if !positions.as_flattened().iter().all(|coordinate| coordinate.is_finite()) {
            return Clipped::new();
        }
        let vertex = |index: usize| ClipVertex {
            position: positions[index].map(f64::from),
            weights: std::array::from_fn(|other| f64::from(u8::from(other == index))),
            starts_boundary: boundary_edges >> index & 1 != 0,
        };
        let is_closed = size == 3;
        let mut path: Path = (0..size).map(vertex).collect();
        for plane in clipper.depth_planes.planes().chain(self.viewport.guard_band_planes()) {
            cut(&mut path, is_closed, |vertex| dot(plane, vertex.position));
        }
        for distance in &clipper.clip {
            let at = |vertex| f64::from(crate::row::clamp(distance.at(self.vertices, vertex), f32::MIN, f32::MAX));
            let distances = self.primitive.vertices.map(at);
            cut(&mut path, is_closed, |vertex| dot(distances, vertex.weights));
        }
        let corner = |vertex: &ClipVertex| Corner {
            window: self.viewport.project(vertex.position.map(|coordinate| coordinate as f32)).0,
            weights: [vertex.weights[1] as f32, vertex.weights[2] as f32],
        };
        // Within the guard band, only the eye itself can fail this.
        let in_front = path.iter().filter(|vertex| vertex.position[3] > 0.0);
        in_front
            .map(|vertex| ClippedCorner { corner: corner(vertex), starts_boundary: vertex.starts_boundary })
            .collect()
    }
}

fn dot<const N: usize>(left: [f64; N], right: [f64; N]) -> f64 {
    left.into_iter().zip(right).map(|(left, right)| left * right).sum()
}

/// Keeps the part of a path where the distance is not negative.
fn cut(path: &mut Path, is_closed: bool, distance: impl Fn(&ClipVertex) -> f64) {
    if path.iter().all(|vertex| distance(vertex) >= 0.0) {
        return;
    }
    let whole = std::mem::take(path);
    for (index, from) in whole.iter().enumerate() {
        let to = if is_closed { &whole[(index + 1) % whole.len()] } else { whole.get(index + 1).unwrap_or(from) };
        let from_distance = distance(from);
        let to_distance = distance(to);
        match (from_distance >= 0.0, to_distance >= 0.0) {
            (true, true) => path.push(*from),
            (true, false) => path.extend([*from, from.towards(*to, from_distance, to_distance)]),
            (false, true) => {
                path.push(ClipVertex {
                    starts_boundary: from.starts_boundary,
                    ..to.towards(*from, to_distance, from_distance)
                });
            }
            (false, false) => {}
        }
    }
}
