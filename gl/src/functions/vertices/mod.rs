//! Vertex arrays and the current values of attributes (OpenGL 4.6, sections 10.2 to 10.5).

mod arrays;
mod current;
mod formats;
mod parameters;

use crate::error::Result;
use crate::objects::ATTRIBUTE_COUNT;

pub(super) const MAX_VERTEX_ATTRIB_STRIDE: usize = 2048;
pub(super) const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: usize = 2047;

/// Checks the index of an attribute or of a vertex buffer binding.
fn checked_index(index: u32) -> Result<usize> {
    require!(
        (index as usize) < ATTRIBUTE_COUNT,
        InvalidValue,
        "the index is {index}, and must be less than {ATTRIBUTE_COUNT}"
    );
    Ok(index as usize)
}

fn check_stride(stride: usize) -> Result {
    require!(
        stride <= MAX_VERTEX_ATTRIB_STRIDE,
        InvalidValue,
        "`stride` is {stride}, and the limit is {MAX_VERTEX_ATTRIB_STRIDE}"
    );
    Ok(())
}
