//! Which samples a primitive covers.

pub(crate) use softshade_frontend::language::limits::SUBPIXEL_BITS;

use super::viewport::WindowVertex;
use super::{Planes, SamplePattern};
use crate::bounds::Bounds;

/// The number of steps across a pixel that vertices snap to.
pub(crate) const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;

/// A point, a line or a triangle of a clipped polygon.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub outline: Outline,
    pub planes: Planes,
}

/// A convex area: the samples that are inside all its edges. A triangle leaves its fourth edge at the default.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    pub edges: [Edge; 4],
    /// The pixels that may have such a sample.
    pub bounds: Bounds,
}

/// The subpixels where `a * x + b * y + c` is not negative. The default is all of them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Edge {
    pub a: i32,
    pub b: i32,
    pub c: i64,
}

impl Edge {
    /// The half plane that `inward` points into, from a point on its border. The fill rule is here: only a left edge
    /// and a horizontal bottom edge keep the samples that are exactly on them.
    #[inline(always)]
    pub(super) fn through([x, y]: [i32; 2], [a, b]: [i32; 2]) -> Edge {
        let keeps_border = (a > 0) | ((a == 0) & (b > 0));
        Edge { a, b, c: -i64::from(a) * i64::from(x) - i64::from(b) * i64::from(y) - i64::from(!keeps_border) }
    }

    /// The two edges that keep the subpixels from `start` to `end` along an axis.
    pub(super) fn band(axis: usize, start: i32, end: i32) -> [Edge; 2] {
        let direction = |sign| if axis == 0 { [sign, 0] } else { [0, sign] };
        [Edge::through([start; 2], direction(1)), Edge::through([end; 2], direction(-1))]
    }

    /// Moves the border outwards, by an amount of the edge function.
    pub(super) fn widened(self, amount: i64) -> Edge {
        Edge { c: self.c + amount, ..self }
    }

    /// The value of the edge function at a subpixel.
    #[inline(always)]
    pub(crate) fn at(self, x: i32, y: i32) -> i64 {
        i64::from(self.a) * i64::from(x) + i64::from(self.b) * i64::from(y) + self.c
    }
}

/// Twice a triangle's area, in square subpixels. It is positive if the triangle is counter-clockwise.
#[inline(always)]
pub(super) fn doubled_area([a, b, c]: [WindowVertex; 3]) -> i64 {
    i64::from(b.x - a.x) * i64::from(c.y - a.y) - i64::from(c.x - a.x) * i64::from(b.y - a.y)
}

impl Outline {
    #[inline(always)]
    pub(crate) fn triangle([a, b, c]: [WindowVertex; 3], pattern: &SamplePattern) -> Outline {
        let sign = if doubled_area([a, b, c]) > 0 { 1 } else { -1 };
        let edge = |from: WindowVertex, to: WindowVertex| {
            Edge::through([from.x, from.y], [sign * (from.y - to.y), sign * (to.x - from.x)])
        };
        Outline {
            edges: [edge(a, b), edge(b, c), edge(c, a), Edge::default()],
            bounds: pattern.triangle_bounds([a, b, c]),
        }
    }
}
