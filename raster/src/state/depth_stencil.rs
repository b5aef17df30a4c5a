//! The stencil and depth tests (OpenGL 4.6, sections 17.3.3 and 17.3.4).

use crate::texture::CompareFunction;

/// What `glDepthFunc` and `glDepthMask` set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthTest {
    /// Compares the fragment's depth, on the left, with the stored one.
    pub function: CompareFunction,
    /// Whether a fragment that passes stores its depth.
    pub write: bool,
}

impl Default for DepthTest {
    fn default() -> Self {
        DepthTest { function: CompareFunction::Less, write: true }
    }
}

/// The stencil test, which can differ between the two sides of a polygon.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilTest {
    /// The test for front faces, and for points and lines.
    pub front: StencilFace,
    /// The test for back faces.
    pub back: StencilFace,
}

/// What `glStencilFunc`, `glStencilOp` and `glStencilMask` set for one side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    /// Compares the reference, on the left, with the stored value.
    pub function: CompareFunction,
    /// The value that is compared, and that [`StencilOp::Replace`] stores.
    pub reference: u8,
    /// The bits of both values that take part in the comparison.
    pub compare_mask: u8,
    /// The bits of the stored value that an operation can change.
    pub write_mask: u8,
    /// What is done where the stencil test fails.
    pub fail: StencilOp,
    /// What is done where the stencil test passes and the depth test fails.
    pub depth_fail: StencilOp,
    /// What is done where both tests pass.
    pub pass: StencilOp,
}

impl Default for StencilFace {
    fn default() -> Self {
        StencilFace {
            function: CompareFunction::Always,
            reference: 0,
            compare_mask: u8::MAX,
            write_mask: u8::MAX,
            fail: StencilOp::Keep,
            depth_fail: StencilOp::Keep,
            pass: StencilOp::Keep,
        }
    }
}

/// What becomes of a stored stencil value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StencilOp {
    /// It stays as it is.
    Keep,
    /// It becomes zero.
    Zero,
    /// It becomes the reference.
    Replace,
    /// It rises by one, unless it is 255.
    Increment,
    /// It falls by one, unless it is zero.
    Decrement,
    /// Each of its bits is flipped.
    Invert,
    /// It rises by one, and 255 becomes zero.
    IncrementWrap,
    /// It falls by one, and zero becomes 255.
    DecrementWrap,
}
