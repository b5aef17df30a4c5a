//! Which of a draw's vertices make each primitive (OpenGL 4.6, section 10.1).
//!
//! Every topology becomes separate primitives that keep their winding, and have their provoking vertex first or last:
//!
//! | Topology | Provoking vertex last | Provoking vertex first |
//! |---|---|---|
//! | A triangle strip of 4 vertices | 0 1 2, 2 1 3 | 0 1 2, 1 3 2 |
//! | A triangle fan of 4 vertices | 0 1 2, 0 2 3 | 1 2 0, 2 3 0 |
//! | A quad | 0 1 3, 1 2 3 | 0 1 2, 0 2 3 |

use std::ops::Range;

use softshade_frontend::program::InputPrimitive;

use super::ALL_EDGES;
use crate::command::Topology;
use crate::state::ProvokingVertex;

/// Cuts a *sequence*, the vertices between two restarts, into primitives. Quads and polygons become triangles.
#[derive(Clone, Copy)]
pub(crate) struct Assembly {
    pub topology: Topology,
    pub provoking: ProvokingVertex,
    /// Whether primitives keep their adjacent vertices, which only a geometry shader can see.
    pub keeps_adjacency: bool,
}

impl Assembly {
    /// How many vertices a primitive has.
    pub(crate) fn size(self) -> u32 {
        match (self.topology, self.topology.primitive(), self.keeps_adjacency) {
            (Topology::Patches(size), ..) => size,
            (_, Some(InputPrimitive::Points), _) => 1,
            (_, Some(InputPrimitive::LinesAdjacency), true) => 4,
            (_, Some(InputPrimitive::Lines | InputPrimitive::LinesAdjacency), _) => 2,
            (_, Some(InputPrimitive::TrianglesAdjacency), true) => 6,
            _ => 3,
        }
    }

    /// How many primitives a sequence of this length has.
    pub(crate) fn count(self, length: u32) -> u32 {
        match self.topology {
            Topology::Points => length,
            Topology::Lines => length / 2,
            Topology::LineStrip => length.saturating_sub(1),
            Topology::LineLoop if length < 2 => 0,
            Topology::LineLoop => length,
            Topology::Triangles => length / 3,
            Topology::TriangleStrip | Topology::TriangleFan | Topology::Polygon => length.saturating_sub(2),
            Topology::LinesAdjacency => length / 4,
            Topology::LineStripAdjacency => length.saturating_sub(3),
            Topology::TrianglesAdjacency => length / 6,
            Topology::TriangleStripAdjacency => length.saturating_sub(4) / 2,
            Topology::Patches(size) => length / size,
            Topology::Quads => length / 4 * 2,
            Topology::QuadStrip => length.saturating_sub(2) / 2 * 2,
        }
    }

    /// What a primitive adds to the `gl_PrimitiveID` of its sequence's first.
    pub(super) fn id(self, primitive: u32) -> u32 {
        match self.topology {
            Topology::Quads | Topology::QuadStrip => primitive / 2,
            Topology::Polygon => 0,
            _ => primitive,
        }
    }

    /// The positions in the sequence of these primitives' vertices, if they simply follow one another.
    #[inline(always)]
    pub(super) fn as_list(self, primitives: Range<u32>) -> Option<Range<u32>> {
        let is_list =
            matches!(self.topology, Topology::Points | Topology::Lines | Topology::Triangles | Topology::Patches(_));
        is_list.then(|| primitives.start * self.size()..primitives.end * self.size())
    }

    /// Appends the positions in the sequence of these primitives' vertices.
    pub(super) fn append(self, length: u32, primitives: Range<u32>, positions: &mut Vec<u32>) {
        match self.as_list(primitives.clone()) {
            Some(list) => positions.extend(list),
            None => primitives.for_each(|primitive| self.append_one(length, primitive, positions)),
        }
    }

    /// Appends the positions of the vertices of primitive `n`, for a topology that is not a plain list.
    fn append_one(self, length: u32, n: u32, positions: &mut Vec<u32>) {
        let first_provokes = self.provoking == ProvokingVertex::First;
        match self.topology {
            Topology::LineStrip | Topology::LineLoop => positions.extend([n, (n + 1) % length]),
            Topology::TriangleStrip => positions.extend(self.provoking.strip_triangle(n, [n, n + 1, n + 2])),
            Topology::TriangleFan if first_provokes => positions.extend([n + 1, n + 2, 0]),
            Topology::TriangleFan => positions.extend([0, n + 1, n + 2]),
            Topology::LinesAdjacency => self.append_adjacent_line(4 * n, positions),
            Topology::LineStripAdjacency => self.append_adjacent_line(n, positions),
            Topology::TrianglesAdjacency => {
                self.append_adjacent_triangle([0, 1, 2, 3, 4, 5].map(|k| 6 * n + k), positions)
            }
            Topology::TriangleStripAdjacency => {
                self.append_adjacent_triangle(self.adjacent_strip(length, n), positions)
            }
            _ => positions.extend(self.polygon_triangle(length, n).0),
        }
    }

    fn append_adjacent_line(self, first: u32, positions: &mut Vec<u32>) {
        positions.extend(if self.keeps_adjacency { first..first + 4 } else { first + 1..first + 3 });
    }

    fn append_adjacent_triangle(self, vertices: [u32; 6], positions: &mut Vec<u32>) {
        positions.extend(vertices.into_iter().step_by(if self.keeps_adjacency { 1 } else { 2 }));
    }

    /// The vertices of triangle `n` of a strip with adjacency (table 10.1), in the order that a geometry shader sees.
    fn adjacent_strip(self, length: u32, n: u32) -> [u32; 6] {
        let base = 2 * n;
        let before = if n == 0 { 1 } else { base - 2 };
        let after = if n + 1 == self.count(length) { base + 5 } else { base + 6 };
        match (n % 2, self.provoking) {
            (0, _) => [base, before, base + 2, after, base + 4, base + 3],
            (_, ProvokingVertex::Last) => [base + 2, before, base, base + 3, base + 4, after],
            (_, ProvokingVertex::First) => [base, base + 3, base + 4, after, base + 2, before],
        }
    }

    /// One of the triangles that fan out from the provoking vertex of a quad or polygon, and its boundary edges.
    fn polygon_triangle(self, length: u32, n: u32) -> ([u32; 3], u8) {
        let first_provokes = self.provoking == ProvokingVertex::First;
        let quad = |first: u32, corners: [u32; 4]| {
            let part = n as usize % 2;
            ([corners[0], corners[part + 1], corners[part + 2]].map(|corner| first + corner), part == 0, part == 1)
        };
        let (fan, is_first, is_last) = match self.topology {
            Topology::Quads => quad(n / 2 * 4, if first_provokes { [0, 1, 2, 3] } else { [3, 0, 1, 2] }),
            Topology::QuadStrip => quad(n / 2 * 2, if first_provokes { [0, 1, 3, 2] } else { [3, 2, 0, 1] }),
            _ => ([0, n + 1, n + 2], n == 0, n + 3 == length),
        };
        let is_first = u8::from(is_first);
        let is_last = u8::from(is_last);
        // The edge across from the provoking vertex is always on the boundary. The other two are only at the fan's
        // ends.
        if first_provokes {
            (fan, is_first | 0b10 | is_last << 2)
        } else {
            ([fan[1], fan[2], fan[0]], 0b1 | is_last << 1 | is_first << 2)
        }
    }

    /// Whether its triangles are cut from larger polygons.
    pub(super) fn has_inner_edges(self) -> bool {
        matches!(self.topology, Topology::Quads | Topology::QuadStrip | Topology::Polygon)
    }

    /// A primitive's entry for [`super::Primitives::boundary_edges`].
    pub(super) fn boundary_edges(self, length: u32, primitive: u32) -> u8 {
        if self.has_inner_edges() { self.polygon_triangle(length, primitive).1 } else { ALL_EDGES }
    }
}

impl ProvokingVertex {
    /// Gives triangle `n` of a strip the winding of the first, and keeps its provoking vertex in place.
    pub(crate) fn strip_triangle(self, n: u32, [a, b, c]: [u32; 3]) -> [u32; 3] {
        match (n % 2, self) {
            (0, _) => [a, b, c],
            (_, ProvokingVertex::First) => [a, c, b],
            (_, ProvokingVertex::Last) => [b, a, c],
        }
    }
}
