//! The primitive generator (OpenGL 4.6, sections 11.2.2.1 to 11.2.2.3).
//!
//! A domain is covered by *rings* of points, and each side of a ring is *stitched* to the parallel side of the next,
//! with a triangle for each segment of either. A triangle with all levels at 4 has a ring of 12 points, one of 6, and a
//! point at the centre. That makes 3 * (4 + 2) triangles in the outer band and 3 * 2 in the inner one. A quad has one
//! ring, which is stitched to a grid.

use softshade_frontend::program::{TessellationDomain, TessellationLayout, TessellationSpacing};

use super::spacing::{Division, ONE};

/// The tessellation levels of one patch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Levels {
    pub outer: [f32; 4],
    pub inner: [f32; 2],
}

impl Levels {
    /// The levels that the domain uses, outer and inner.
    fn used(&self, domain: TessellationDomain) -> (&[f32], &[f32]) {
        match domain {
            TessellationDomain::Triangles => (&self.outer[..3], &self.inner[..1]),
            TessellationDomain::Quads => (&self.outer, &self.inner),
            TessellationDomain::Isolines => (&self.outer[..2], &[]),
        }
    }

    /// Whether an outer level is zero, negative or a NaN.
    fn discards_patch(&self, domain: TessellationDomain) -> bool {
        let (outer, _) = self.used(domain);
        !outer.iter().all(|&level| level > 0.0)
    }

    /// An upper bound on the number of primitives of a patch with these levels.
    pub(super) fn most_primitives(&self, layout: TessellationLayout) -> usize {
        if self.discards_patch(layout.domain) {
            return 0;
        }
        let (outer, inner) = self.used(layout.domain);
        let segments = |level: &f32| Division::inner(*level, layout.spacing).segments as usize;
        match inner {
            [] => (segments(&outer[0]) + 1) * (segments(&outer[1]) + 1),
            [first, ..] => {
                2 * segments(first) * segments(&inner[inner.len() - 1]) + outer.iter().map(segments).sum::<usize>()
            }
        }
    }
}

/// The vertices and primitives of one patch.
#[derive(Default)]
pub(super) struct Pattern {
    /// The u, v and w of each vertex, in units of `1 / ONE`.
    pub points: Vec<[u32; 3]>,
    /// The vertices of each primitive in turn.
    pub indices: Vec<u32>,
}

/// The points along one side of a ring, counter-clockwise and with both corners.
type Side = Vec<u32>;

impl Pattern {
    /// Replaces the pattern by that of a patch with these levels.
    pub(super) fn generate(&mut self, levels: &Levels, layout: TessellationLayout) {
        self.points.clear();
        self.indices.clear();
        if levels.discards_patch(layout.domain) {
            return;
        }
        let (outer, inner) = levels.used(layout.domain);
        let is_whole = outer.iter().chain(inner).all(|&level| Division::new(level, layout.spacing).segments == 1);
        let outer = levels.outer.map(|level| Division::new(level, layout.spacing));
        let inner = (!is_whole).then(|| levels.inner.map(|level| Division::inner(level, layout.spacing)));
        match layout.domain {
            TessellationDomain::Triangles => self.triangle(outer, inner.map(|inner| inner[0])),
            TessellationDomain::Quads => self.quad(outer, inner),
            TessellationDomain::Isolines => {
                self.isolines(Division::new(levels.outer[0], TessellationSpacing::Equal), outer[1])
            }
        }
        if layout.point_mode {
            self.indices.clear();
            self.indices.extend(0..self.points.len() as u32);
        } else if layout.clockwise && layout.domain != TessellationDomain::Isolines {
            self.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }

    /// Adds a vertex, and gives its number.
    fn add(&mut self, point: [u32; 3]) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// Adds a ring whose sides have these many segments. `point` gives a side's points, but for its last.
    fn ring<const N: usize>(&mut self, segments: [u32; N], point: impl Fn(usize, u32) -> [u32; 3]) -> [Side; N] {
        let first = self.points.len() as u32;
        std::array::from_fn(|side| {
            let mut points: Side = (0..segments[side]).map(|step| self.add(point(side, step))).collect();
            points.push(if side + 1 == N { first } else { self.points.len() as u32 });
            points
        })
    }

    /// Fills the band between two parallel sides with triangles.
    fn stitch(&mut self, outer: &[u32], inner: &[u32]) {
        let outer_segments = outer.len() - 1;
        let inner_segments = inner.len() - 1;
        let mut outer_done = 0;
        let mut inner_done = 0;
        while outer_done < outer_segments || inner_done < inner_segments {
            // Take the segment whose middle comes first. The inner side starts and ends one segment in.
            let outer_is_behind = (2 * outer_done + 1) * (inner_segments + 2) <= (2 * inner_done + 3) * outer_segments;
            if inner_done == inner_segments || outer_done < outer_segments && outer_is_behind {
                self.indices.extend([outer[outer_done], outer[outer_done + 1], inner[inner_done]]);
                outer_done += 1;
            } else {
                self.indices.extend([outer[outer_done], inner[inner_done + 1], inner[inner_done]]);
                inner_done += 1;
            }
        }
    }

    /// Covers the triangular domain. Without an inner division, it is one triangle.
    fn triangle(&mut self, outer: [Division; 4], inner: Option<Division>) {
        // Side 0 runs from u = 1 to v = 1, where w is zero. The others are the same with the coordinates rotated.
        let on_side = |side: usize, along: u32, inset: u32| {
            let mut point = [ONE - along - inset, along - inset, 2 * inset];
            point.rotate_right(side);
            point
        };
        let edges = [outer[2], outer[0], outer[1]];
        let mut ring =
            self.ring(edges.map(|edge| edge.segments), |side, step| on_side(side, edges[side].position(step), 0));
        let inner = inner.unwrap_or(edges[0]);
        for depth in 1..=inner.segments / 2 {
            let segments = inner.segments - 2 * depth;
            let inset = inner.position(depth) / 3;
            let next = match segments {
                0 => {
                    let center = self.add([ONE / 3, ONE / 3, ONE - ONE / 3 * 2]);
                    [0; 3].map(|_| vec![center])
                }
                _ => self.ring([segments; 3], |side, step| on_side(side, inner.position(depth + step), inset)),
            };
            ring.iter().zip(&next).for_each(|(outer, inner)| self.stitch(outer, inner));
            ring = next;
        }
        if inner.segments % 2 == 1 {
            self.indices.extend(ring.map(|side| side[0]));
        }
    }

    /// Covers the square domain. Without inner divisions, it is two triangles.
    fn quad(&mut self, outer: [Division; 4], inner: Option<[Division; 2]>) {
        let edges = [outer[1], outer[2], outer[3], outer[0]];
        let ring = self.ring(edges.map(|edge| edge.segments), |side, step| {
            let along = edges[side].position(step);
            [[along, 0, 0], [ONE, along, 0], [ONE - along, ONE, 0], [0, ONE - along, 0]][side]
        });
        let Some([u, v]) = inner else { return self.cell(ring.map(|side| side[0])) };
        let first = self.points.len() as u32;
        let columns = u.segments - 1;
        let rows = v.segments - 1;
        let at = |column: u32, row: u32| first + row * columns + column;
        for row in 0..rows {
            for column in 0..columns {
                self.add([u.position(column + 1), v.position(row + 1), 0]);
                if row > 0 && column > 0 {
                    self.cell([at(column - 1, row - 1), at(column, row - 1), at(column, row), at(column - 1, row)]);
                }
            }
        }
        let grid: [Side; 4] = [
            (0..columns).map(|column| at(column, 0)).collect(),
            (0..rows).map(|row| at(columns - 1, row)).collect(),
            (0..columns).rev().map(|column| at(column, rows - 1)).collect(),
            (0..rows).rev().map(|row| at(0, row)).collect(),
        ];
        ring.iter().zip(&grid).for_each(|(outer, inner)| self.stitch(outer, inner));
    }

    /// Adds the two triangles of a quadrilateral.
    fn cell(&mut self, [a, b, c, d]: [u32; 4]) {
        self.indices.extend([a, b, c, a, c, d]);
    }

    fn isolines(&mut self, lines: Division, along: Division) {
        for line in 0..lines.segments {
            for step in 0..=along.segments {
                let point = self.add([along.position(step), lines.position(line), 0]);
                if step > 0 {
                    self.indices.extend([point - 1, point]);
                }
            }
        }
    }
}
