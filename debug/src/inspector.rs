//! Where the tools of this module get between a renderer and the device.

use softshade_frontend::program::Program;
use softshade_frontend::source::Sources;
use softshade_raster::probe::Probe;
use softshade_raster::{Error, Shading, Statistics};

/// Takes each draw and dispatch of one renderer or script.
pub trait Inspector: Send + Sync {
    /// Submits the draw as it is, or with other bytecode and a probe, or not at all.
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted;
}

pub type Submit<'a> = dyn FnMut(Shading<'_>, Option<&dyn Probe>) -> Submitted + 'a;

pub type Submitted = Result<Statistics, Error>;

/// A draw or a dispatch that is about to run.
pub struct Submission<'a> {
    pub sources: &'a Sources,
    pub program: &'a Program,
    /// Its pipeline stays at one address for as long as the inspector is used.
    pub shading: Shading<'a>,
    pub position: DrawPosition,
    /// Of the targets, in pixels.
    pub size: [u32; 2],
    pub rows: RowOrder,
}

/// Which draw it is. A script has one frame and one pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DrawPosition {
    pub frame: u32,
    /// An index into the scene's passes.
    pub pass: usize,
    /// An index into that pass's draws.
    pub draw: usize,
}

/// Which way up a target is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RowOrder {
    /// Row 0 is the lowest, as in OpenGL.
    #[default]
    BottomUp,
    /// Row 0 is the highest, as in Vulkan.
    TopDown,
}
