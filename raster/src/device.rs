//! The threads and the SIMD level that commands run on.

use std::num::NonZeroUsize;
use std::sync::Arc;

use fearless_simd::Level;
use softshade_interp::{DEFAULT_BUDGET, SimdLevel};

use crate::fragment::FragmentBuffers;
use crate::probe::Probe;
use crate::setup::ChunkBuffers;
use crate::stage::Execution;
use crate::tile::TileBuffers;
use crate::vertex::VertexBuffers;
use crate::workers::{Recycler, Workers};

/// What a [`Device`] is made with. Only the budget can change a result.
#[derive(Clone, Copy, Debug)]
pub struct DeviceOptions {
    /// The number of threads, or `None` for as many as the machine has.
    pub threads: Option<NonZeroUsize>,
    /// The SIMD level, or `None` for the best that the machine has.
    pub simd: Option<SimdLevel>,
    /// The loop iterations and calls after which a shader counts as endless.
    pub budget: u64,
}

impl Default for DeviceOptions {
    fn default() -> Self {
        DeviceOptions { threads: None, simd: None, budget: DEFAULT_BUDGET }
    }
}

/// The SIMD level that was asked for, which this CPU cannot run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this CPU does not have the SIMD level {0:?}")]
pub struct MissingSimdLevel(pub SimdLevel);

/// Threads and working memory, which any number of [`crate::Queue`]s can share. Clones are the same device.
///
/// It is cheap to make, because its threads start only when there is enough work for them.
#[derive(Clone)]
pub struct Device {
    level: Level,
    budget: u64,
    pub(crate) workers: Arc<Workers>,
    pub(crate) recyclers: Arc<Recyclers>,
}

/// The working memory that is kept from one pass to the next.
#[derive(Default)]
pub(crate) struct Recyclers {
    pub vertex: Recycler<VertexBuffers>,
    /// The chunks of a whole round, so that each is likely to be reused for a chunk like its last.
    pub chunks: Recycler<Vec<ChunkBuffers>>,
    pub tile: Recycler<TileBuffers>,
    pub fragment: Recycler<FragmentBuffers>,
}

impl Device {
    /// Makes a device, unless the options name a SIMD level that this CPU lacks.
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
            workers: Arc::new(Workers::new(threads)),
            recyclers: Arc::default(),
        })
    }

    /// The SIMD level that shaders run at.
    pub fn level(&self) -> Level {
        self.level
    }

    pub(crate) fn execution<'a>(&self, probe: Option<&'a dyn Probe>) -> Execution<'a> {
        Execution { level: self.level, budget: self.budget, probe }
    }
}
