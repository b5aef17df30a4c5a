//! How shaders are run.

use std::num::NonZeroUsize;

use softshade_interp::{CompileOptions, DEFAULT_BUDGET, SimdLevel};
use softshade_raster::{Device, DeviceOptions};

use crate::{Error, Result};

/// How a [`Renderer`](crate::Renderer) runs shaders. Nothing here changes a pixel.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) simd: Option<SimdLevel>,
    pub(crate) optimize: bool,
    pub(crate) budget: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { threads: None, simd: None, optimize: true, budget: DEFAULT_BUDGET }
    }
}

impl Options {
    /// Uses this many threads. Zero, the default, is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Options {
        Options { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Counts a shader as endless after this many loop turns and calls.
    #[must_use]
    pub fn budget(self, budget: u64) -> Options {
        Options { budget, ..self }
    }

    pub(crate) fn device(&self) -> Result<Device> {
        Device::new(DeviceOptions { threads: self.threads, simd: self.simd, budget: self.budget }).map_err(Error::usage)
    }

    pub(crate) fn compile_options(&self) -> CompileOptions {
        CompileOptions { optimize: self.optimize, ..CompileOptions::default() }
    }
}
