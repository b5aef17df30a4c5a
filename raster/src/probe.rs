//! How a debugger sees into a draw or a dispatch. A probe changes no result.

use softshade_frontend::stage::Stage;
use softshade_interp::{Atomic, ImageRequest, LaneMask, Memory, Observation, Resources, Row, TextureRequest};

pub trait Probe: Sync {
    fn interest(&self) -> Interest;

    /// Called just before a batch starts. The observer gets each of the batch's observations, across barriers, and is
    /// dropped when the batch has finished or failed.
    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>>;

    /// Gets each fragment that covers a sample of [`Interest::pixel`], in order, after its observer was dropped.
    /// Unless the shader writes memory, that is before the next such fragment is shaded.
    fn record(&self, _fragment: FragmentRecord) {}
}

pub trait Observer {
    fn observe(&mut self, observation: &Observation<'_>);
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Interest {
    /// One batch runs at a time, in a fixed order. A dispatch with a probe always does.
    pub in_order: bool,
    /// Fragments that pass the early tests are shaded even if later ones of an opaque draw overwrite them.
    pub overwritten: bool,
    /// The pixel whose history is wanted, in window coordinates. Its fragments are shaded even if they lose, unless
    /// the shader asks for early tests, and in whole quads, unless it writes memory.
    pub pixel: Option<[u32; 2]>,
    /// What lies outside that pixel's quad is not drawn, unless the fragment shader writes memory.
    pub only_pixel: bool,
}

#[derive(Clone, Copy)]
pub struct WatchedBatch<'a> {
    pub stage: Stage,
    pub lanes: LaneMask,
    pub helpers: LaneMask,
    /// Of one of the `lanes`.
    pub invocation: &'a dyn Fn(usize) -> Invocation,
}

/// A `patch` or a `primitive` is its `gl_PrimitiveID`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Invocation {
    /// `gl_InstanceID` and `gl_VertexID`.
    Vertex {
        instance: u32,
        vertex: u32,
    },
    TessControl {
        patch: u32,
        invocation: u32,
    },
    /// The vertices of a patch are numbered in the order that they are generated.
    TessEvaluation {
        patch: u32,
        vertex: u32,
    },
    Geometry {
        primitive: u32,
        invocation: u32,
    },
    /// The pixel is in window coordinates. It has a sample only if the shader runs for each.
    Fragment {
        pixel: [u32; 2],
        layer: u32,
        primitive: u32,
        sample: Option<u32>,
    },
    Compute {
        group: [u32; 3],
        local_index: u32,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct FragmentRecord {
    pub primitive: u32,
    pub layer: u32,
    pub front_facing: bool,
    /// Those that it covers.
    pub samples: Vec<SampleRecord>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SampleRecord {
    pub sample: u32,
    pub shaded: bool,
    pub fate: Fate,
    pub depth: f32,
    /// Before the test, if there is one.
    pub stored_depth: Option<f32>,
    pub stored_stencil: Option<u8>,
    /// Empty unless it passed.
    pub colors: Vec<ColorChange>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorChange {
    pub attachment: usize,
    pub before: [f64; 4],
    pub after: [f64; 4],
    pub blended: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Passed,
    Discarded,
    /// By the sample mask, sample coverage, `gl_SampleMask` or alpha to coverage.
    Masked,
    AlphaTest,
    Stencil,
    Depth,
}

/// The observer of one batch, if it has one.
pub(crate) struct Watcher<'a>(pub Option<Box<dyn Observer + 'a>>);

impl Watcher<'_> {
    /// Gives `run` resources that report to the observer.
    #[inline]
    pub(crate) fn around<T>(&mut self, resources: &mut dyn Resources, run: impl FnOnce(&mut dyn Resources) -> T) -> T {
        match &mut self.0 {
            Some(observer) => run(&mut Observed { resources, observer: &mut **observer }),
            None => run(resources),
        }
    }
}

struct Observed<'a> {
    resources: &'a mut dyn Resources,
    observer: &'a mut dyn Observer,
}

impl Resources for Observed<'_> {
    fn texture(&mut self, request: &TextureRequest<'_>, result: &mut [Row; 4]) -> u32 {
        self.resources.texture(request, result)
    }

    fn image(&mut self, request: &ImageRequest<'_>, result: &mut [Row; 4]) -> u32 {
        self.resources.image(request, result)
    }

    fn load(&mut self, memory: Memory, address: &Row, lanes: LaneMask, result: &mut Row) {
        self.resources.load(memory, address, lanes, result);
    }

    fn store(&mut self, memory: Memory, address: &Row, value: &Row, lanes: LaneMask) {
        self.resources.store(memory, address, value, lanes);
    }

    fn atomic(&mut self, memory: Memory, address: &Row, atomic: Atomic<'_>, lanes: LaneMask, result: &mut Row) {
        self.resources.atomic(memory, address, atomic, lanes, result);
    }

    fn size(&self, memory: Memory) -> u32 {
        self.resources.size(memory)
    }

    fn observe(&mut self, observation: &Observation<'_>) {
        self.observer.observe(observation);
    }
}
