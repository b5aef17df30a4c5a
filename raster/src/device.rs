//! What runs draws and dispatches.

use std::num::NonZeroUsize;

use fearless_simd::Level;
use softshade_interp::{DEFAULT_BUDGET, SimdLevel};

use crate::Pipeline;
use crate::render::ChunkBuffers;
use crate::resources::Bindings;
use crate::tile::TileBuffers;
use crate::workers::{Recycler, Workers};

#[derive(Clone, Copy, Debug)]
pub struct DeviceOptions {
    /// `None` for as many as the machine has.
    pub threads: Option<NonZeroUsize>,
    /// `None` for the best that the machine has.
    pub simd: Option<SimdLevel>,
    /// The loop turns and calls after which a shader counts as endless.
    pub budget: u64,
}

impl Default for DeviceOptions {
    fn default() -> Self {
        DeviceOptions { threads: None, simd: None, budget: DEFAULT_BUDGET }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this CPU does not have the SIMD level {0:?}")]
pub struct MissingSimdLevel(pub SimdLevel);

/// It is cheap to make, as its threads start when there is enough work for them. Any threads may share it.
pub struct Device {
    pub(crate) level: Level,
    pub(crate) budget: u64,
    pub(crate) workers: Workers,
    pub(crate) chunk_buffers: Recycler<ChunkBuffers>,
    pub(crate) tile_buffers: Recycler<TileBuffers>,
}

/// A program, and what its shaders read and write.
#[derive(Clone, Copy)]
pub struct Shading<'a> {
    pub pipeline: &'a Pipeline,
    /// The default block. The built-in uniforms in it, such as `gl_DepthRange` and `gl_NumSamples`, are the caller's.
    pub uniforms: &'a [u32],
    pub bindings: &'a Bindings<'a>,
}

impl Device {
    pub fn new(options: DeviceOptions) -> Result<Device, MissingSimdLevel> {
        let level = match options.simd {
            Some(simd) => simd.detect().ok_or(MissingSimdLevel(simd))?,
            None => Level::new(),
        };
        let threads =
            options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        Ok(Device {
            level,
            budget: options.budget,
            workers: Workers::new(threads),
            chunk_buffers: Recycler::default(),
            tile_buffers: Recycler::default(),
        })
    }

    pub fn level(&self) -> Level {
        self.level
    }
}
