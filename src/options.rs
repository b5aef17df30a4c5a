//! How shaders are run.

use std::num::NonZeroUsize;

use softshade_interp::{CompileOptions, DEFAULT_BUDGET, SimdLevel};
use softshade_raster::{Device, DeviceOptions};

use crate::{Error, Result};

/// How a [`Renderer`](crate::Renderer) runs shaders.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// `None` is a thread for each core.
    pub(crate) threads: Option<NonZeroUsize>,
    /// `None` is the best level that the CPU has.
    pub(crate) simd: Option<SimdLevel>,
    pub(crate) optimize: bool,
    pub(crate) budget: u64,
    pub(crate) half_precision: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options { threads: None, simd: None, optimize: true, budget: DEFAULT_BUDGET, half_precision: false }
    }
}

impl Options {
    /// Uses this many threads. Zero, the default, is one for each core.
    #[must_use]
    pub fn threads(self, threads: usize) -> Options {
        Options { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Counts a shader as endless after this many loop iterations and calls.
    #[must_use]
    pub fn budget(self, budget: u64) -> Options {
        Options { budget, ..self }
    }

    /// Evaluates `mediump` and `lowp` in 16 bits, as phones do. This is the one option that changes pixels.
    #[must_use]
    pub fn half_precision(self) -> Options {
        Options { half_precision: true, ..self }
    }

    /// Makes a rasterizer, with threads of its own.
    pub(crate) fn device(&self) -> Result<Device> {
        Device::new(self.device_options()).map_err(Error::usage)
    }

    pub(crate) fn device_options(&self) -> DeviceOptions {
        DeviceOptions { threads: self.threads, simd: self.simd, budget: self.budget }
    }

    pub(crate) fn compile_options(&self) -> CompileOptions {
        CompileOptions { optimize: self.optimize, half_precision: self.half_precision, ..CompileOptions::default() }
    }
}
