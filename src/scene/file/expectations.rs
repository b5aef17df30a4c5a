//! What a scene file tells `softshade test` to check.

use super::values::Located;
use super::{Loader, format};
use crate::Result;
use crate::error::Origin;
use crate::image::compare::Tolerance;
use crate::scene::{Expectation, Expected, IMAGE};

impl Loader<'_> {
    pub(super) fn expectation(&self, written: &Located<format::Expect>) -> Result<Expectation> {
        let (expected, origin) = self.expected(written)?;
        let tolerance = Tolerance { channel: written.tolerance, outliers: written.outliers, flip: written.flip };
        let source = written.of.clone().unwrap_or_else(|| IMAGE.to_owned());
        Ok(Expectation { frame: written.frame, source, expected, tolerance, origin })
    }

    /// The one thing that a table expects, and the place in the file that a failure points at.
    fn expected(&self, written: &Located<format::Expect>) -> Result<(Expected, Origin)> {
        let list = self.typed_list([&written.floats, &written.ints, &written.uints])?;
        match (&written.golden, written.pixel, &written.color, list) {
            (Some(golden), None, None, None) => Ok((Expected::Golden(self.resolve(golden)), self.at(golden))),
            (None, Some(position), Some(color), None) if (1..=4).contains(&color.len()) => {
                Ok((Expected::Pixel { position, color: color.to_vec() }, self.at(color)))
            }
            (None, None, None, Some((scalar, list))) if written.of.is_some() && !list.0.is_empty() => {
                Ok((Expected::Words { offset: written.offset, scalar, values: list.0.clone() }, self.at(list)))
            }
            _ => {
                let help = "give a `golden`; or a `pixel` and its `color`; or `of` a buffer and its `floats`, `ints` or `uints`";
                Err(self.at(written).error("it is not clear what this expects").with_help(help))
            }
        }
    }
}
