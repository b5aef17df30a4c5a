//! The stencil and depth tests (OpenGL 4.6, sections 17.3.3 and 17.3.4).

use crate::texture::CompareFunction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DepthTest {
    /// Of the fragment's depth with the stored one.
    pub function: CompareFunction,
    pub write: bool,
}

impl Default for DepthTest {
    fn default() -> Self {
        DepthTest { function: CompareFunction::Less, write: true }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StencilTest {
    /// Also for points and lines.
    pub front: StencilFace,
    pub back: StencilFace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StencilFace {
    /// Of the reference with the stored value.
    pub function: CompareFunction,
    pub reference: u8,
    pub compare_mask: u8,
    pub write_mask: u8,
    pub fail: StencilOp,
    pub depth_fail: StencilOp,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StencilOp {
    Keep,
    Zero,
    Replace,
    Increment,
    Decrement,
    Invert,
    IncrementWrap,
    DecrementWrap,
}
