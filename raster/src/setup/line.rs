//! Lines (OpenGL 4.6, section 14.5).
//!
//! Every line becomes four edges, so that tiles draw it as they draw a triangle. A thin line from (1.5, 0.5) to (4.5,
//! 1.5) has two sides, half a pixel above and below it. It starts in the diamond of column 1 and ends in that of column
//! 4, which it does not leave. So its other two edges are x = 1 and x = 4, and it draws one pixel in each of columns 1,
//! 2 and 3.

use softshade_frontend::language::limits::MAX_LINE_WIDTH;

use super::planes::Corner;
use super::shape::{Edge, SUBPIXELS};
use super::{Outline, Planes, ShapeBuilder};
use crate::row::clamp;

const HALF_PIXEL: i32 = SUBPIXELS / 2;

impl ShapeBuilder<'_> {
    /// Adds what clipping leaves of a line.
    pub(super) fn line(&mut self) {
        if let [start, end] = self.clip(2, 0)[..] {
            self.segment([start.corner, end.corner]);
        }
    }

    /// Adds a line that needs no more clipping.
    pub(super) fn segment(&mut self, ends: [Corner; 2]) {
        let [start, end] = ends.map(|corner| [corner.window.x, corner.window.y]);
        if start == end {
            return;
        }
        let width = clamp(self.setup.state.line_width, 1.0, MAX_LINE_WIDTH);
        let edges = if self.setup.pattern.is_multisampled {
            rectangle(start, end, width)
        } else {
            diamond_exit(start, end, width)
        };
        let margin = (width as i32 + 3) * HALF_PIXEL;
        let min = [0, 1].map(|axis| start[axis].min(end[axis]) - margin);
        let max = [0, 1].map(|axis| start[axis].max(end[axis]) + margin);
        self.add(Outline { edges, bounds: self.setup.pattern.bounds(min, max) }, Planes::line(ends));
    }
}

/// The two edges along a line, where the edge function of its middle is plus and minus `half_width`.
fn sides(start: [i32; 2], [x, y]: [i32; 2], half_width: i64) -> [Edge; 2] {
    [[-y, x], [y, -x]].map(|inward| Edge::through(start, inward).widened(half_width))
}

/// The edges of a multisampled line (section 14.5.4).
fn rectangle(start: [i32; 2], end: [i32; 2], width: f32) -> [Edge; 4] {
    let [x, y] = [end[0] - start[0], end[1] - start[1]];
    let length = (f64::from(x) * f64::from(x) + f64::from(y) * f64::from(y)).sqrt();
    let [left, right] = sides(start, [x, y], (length * f64::from(width * HALF_PIXEL as f32)).round() as i64);
    [left, right, Edge::through(start, [x, y]), Edge::through(end, [-x, -y])]
}

/// The edges of a line without multisampling (sections 14.5.1 and 14.5.2.2).
///
/// The line leaves a pixel's diamond exactly if it passes within half a pixel of the centre along the minor axis. So
/// its pixels are those in a parallelogram, whose ends are set by the diamonds there.
fn diamond_exit(start: [i32; 2], end: [i32; 2], width: f32) -> [Edge; 4] {
    let direction = [end[0] - start[0], end[1] - start[1]];
    let major = usize::from(direction[0].abs() < direction[1].abs());
    let width = width.round() as i32;
    let boundary = |mut point: [i32; 2]| {
        // A wide line is a stack of thin ones, and the lowest decides.
        point[1 - major] -= (width - 1) * HALF_PIXEL;
        let first_center_after = (point[major] + HALF_PIXEL - 1).div_euclid(SUBPIXELS);
        let before_pixel = |pixel: [i32; 2]| pixel[major] + i32::from(direction[major] < 0);
        // As in Mesa, a line along x that ends where two diamonds touch is in neither, and so does not slip left.
        let is_between_columns = major == 0 && point[0] % SUBPIXELS == 0;
        SUBPIXELS * diamond_around(point).filter(|_| !is_between_columns).map_or(first_center_after, before_pixel)
    };
    let from = boundary(start);
    let to = boundary(end);
    let [first, last] = if direction[major] > 0 { Edge::band(major, from, to) } else { Edge::band(major, to, from) };
    let [left, right] = sides(start, direction, i64::from(direction[major].abs()) * i64::from(width * HALF_PIXEL));
    [left, right, first, last]
}

/// The pixel whose diamond has the point. A point on a border counts as a hair further left.
fn diamond_around([x, y]: [i32; 2]) -> Option<[i32; 2]> {
    let pixel = [(x - 1).div_euclid(SUBPIXELS), y.div_euclid(SUBPIXELS)];
    let x = x - pixel[0] * SUBPIXELS - HALF_PIXEL;
    let y = y - pixel[1] * SUBPIXELS - HALF_PIXEL;
    (x.abs() + y.abs() < HALF_PIXEL + i32::from(x > 0)).then_some(pixel)
}
