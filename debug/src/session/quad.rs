//! Evaluates an expression at each pixel of the 2x2 quad that a fragment is in.

use std::fmt;

use super::Session;
use crate::{Error, Result, RowOrder, Value};

/// An expression's value at one pixel of the quad. It displays as one line, with a star for the traced pixel.
pub struct QuadValue {
    /// It is signed, because a helper may lie outside the image.
    pixel: [i64; 2],
    is_traced: bool,
    /// It is `None` if that pixel's invocation is in another branch.
    value: Option<Value>,
}

impl Session {
    /// The value of an expression at each pixel of the quad, in reading order.
    pub fn evaluate_across_quad(&mut self, expression: &str, frame: usize) -> Result<Vec<QuadValue>> {
        let tape = &self.recording.tape;
        let [x, y] = self.recording.subject.pixel().filter(|_| tape.has_quad()).ok_or(Error::NoQuad)?;
        if !tape.has_quad_until(self.timeline.replay().position) {
            return Err(Error::QuadNoLongerRecorded);
        }
        let compiled = self.evaluator.compile(expression, self.scope(frame))?;
        let mut lane_values = self.evaluator.run(&compiled, self.timeline.replay(), self.cursor(frame))?;

        // Lanes 0 and 1 are the quad's first row in the target, which OpenGL shows as the lower one.
        let lanes_in_reading_order = match self.recording.rows {
            RowOrder::BottomUp => [2, 3, 0, 1],
            RowOrder::TopDown => [0, 1, 2, 3],
        };
        let own_corner = lanes_in_reading_order.iter().position(|&lane| lane == tape.own_lane).unwrap_or(0) as i64;
        let left = i64::from(x) - own_corner % 2;
        let top = i64::from(y) - own_corner / 2;
        let values = (0..).zip(lanes_in_reading_order).map(|(corner, lane): (i64, usize)| QuadValue {
            pixel: [left + corner % 2, top + corner / 2],
            is_traced: corner == own_corner,
            value: lane_values[lane].take(),
        });
        Ok(values.collect())
    }
}

impl fmt::Display for QuadValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = self.pixel;
        let mark = if self.is_traced { '*' } else { ' ' };
        write!(f, "{mark} {x},{y}: ")?;
        match &self.value {
            Some(value) => value.fmt(f),
            None => f.write_str("(does not run this line now)"),
        }
    }
}
