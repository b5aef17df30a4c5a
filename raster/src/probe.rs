//! How a debugger sees into a draw or a dispatch. A probe changes no result.

use softshade_frontend::stage::Stage;
use softshade_interp::{Atomic, ImageRequest, LaneMask, Memory, Observation, Resources, Row, TextureRequest};

/// Watches one draw or dispatch. Any of its threads may call it.
pub trait Probe: Sync {
    /// What the probe wants to see. It must give the same answer each time.
    fn interest(&self) -> Interest;

    /// Called just before a batch starts. The observer gets each of the batch's observations, across barriers, and is
    /// dropped when the batch has finished or failed.
    fn watch<'a>(&'a self, batch: WatchedBatch<'a>) -> Option<Box<dyn Observer + 'a>>;

    /// Gets each fragment that covers a sample of [`Interest::pixel`], in order, after its observer was dropped.
    /// Unless the shader writes memory, that is before the next such fragment is shaded.
    fn record(&self, _fragment: FragmentRecord) {}
}

/// Watches one batch, on the thread that runs it.
pub trait Observer {
    /// Gets what a point that the compiler has added to the bytecode reports.
    fn observe(&mut self, observation: &Observation<'_>);
}

/// What a probe needs of a draw, beyond what the picture needs. Each request makes the draw slower, or draws less.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interest {
    /// Whether one batch runs at a time, in a fixed order. A dispatch with a probe always does.
    pub in_order: bool,
    /// Whether fragments that pass the early tests are shaded even if later ones of an opaque draw overwrite them.
    pub overwritten: bool,
    /// The pixel whose history is wanted, in window coordinates. Its fragments are shaded even if they lose, unless
    /// the shader asks for early tests, and in whole quads, unless it writes memory.
    pub pixel: Option<[u32; 2]>,
    /// Whether all that lies outside that pixel's quad is left undrawn. It has no effect if the fragment shader writes
    /// memory.
    pub only_pixel: bool,
}

/// A batch that is about to run.
#[derive(Clone, Copy)]
pub struct WatchedBatch<'a> {
    /// The stage whose shader it runs.
    pub stage: Stage,
    /// The lanes that hold an invocation.
    pub lanes: LaneMask,
    /// Those of them that run only for the derivatives of their quad.
    pub helpers: LaneMask,
    /// Tells which invocation one of the `lanes` holds.
    pub invocation: &'a dyn Fn(usize) -> Invocation,
}

/// Identifies one run of a shader within a draw or a dispatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Invocation {
    /// A vertex shader's run for one vertex of one instance.
    Vertex {
        /// Its `gl_InstanceID`.
        instance: u32,
        /// Its `gl_VertexID`.
        vertex: u32,
    },
    /// A control shader's run for one vertex of an output patch.
    TessControl {
        /// The patch's `gl_PrimitiveID`.
        patch: u32,
        /// Its `gl_InvocationID`.
        invocation: u32,
    },
    /// An evaluation shader's run for one generated vertex.
    TessEvaluation {
        /// The patch's `gl_PrimitiveID`.
        patch: u32,
        /// The vertex's number. Those of a patch are numbered in the order that they are generated.
        vertex: u32,
    },
    /// One of a geometry shader's runs for an input primitive.
    Geometry {
        /// Its `gl_PrimitiveIDIn`.
        primitive: u32,
        /// Its `gl_InvocationID`.
        invocation: u32,
    },
    /// A fragment shader's run for one pixel, or one sample, of a primitive.
    Fragment {
        /// The pixel, in window coordinates.
        pixel: [u32; 2],
        /// The layer of the framebuffer.
        layer: u32,
        /// The primitive's `gl_PrimitiveID`.
        primitive: u32,
        /// The sample, if the shader runs for each.
        sample: Option<u32>,
    },
    /// A compute shader's run for one invocation of a work group.
    Compute {
        /// Its `gl_WorkGroupID`.
        group: [u32; 3],
        /// Its `gl_LocalInvocationIndex`.
        local_index: u32,
    },
}

/// What became of one primitive at the probe's pixel.
#[derive(Clone, Debug, PartialEq)]
pub struct FragmentRecord {
    /// The primitive's `gl_PrimitiveID`.
    pub primitive: u32,
    /// The layer of the framebuffer that it is in.
    pub layer: u32,
    /// Its `gl_FrontFacing`.
    pub front_facing: bool,
    /// A record for each sample that it covers.
    pub samples: Vec<SampleRecord>,
}

/// What became of a fragment at one sample.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleRecord {
    /// The sample's number in its pixel.
    pub sample: u32,
    /// Whether the fragment shader ran for it.
    pub shaded: bool,
    /// Whether it was written, or what stopped it.
    pub fate: Fate,
    /// The fragment's depth here, which is the shader's if a late test reads that.
    pub depth: f32,
    /// The depth that was stored before the depth test, if there is such a test.
    pub stored_depth: Option<f32>,
    /// The stencil value that was stored before the stencil test, if there is such a test.
    pub stored_stencil: Option<u8>,
    /// What it did to each colour attachment. The list is empty unless it passed.
    pub colors: Vec<ColorChange>,
}

/// One write to one sample of a colour attachment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ColorChange {
    /// The attachment's index among the framebuffer's colours.
    pub attachment: usize,
    /// The stored colour before the write, decoded.
    pub before: [f64; 4],
    /// The stored colour after the write, decoded.
    pub after: [f64; 4],
    /// Whether blending or a logical operation took the stored colour in.
    pub blended: bool,
}

/// How a fragment ended at one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It passed every test.
    Passed,
    /// The shader ran `discard`.
    Discarded,
    /// The sample mask, the sample coverage, `gl_SampleMask` or alpha to coverage removed the sample.
    Masked,
    /// It failed the compatibility profile's alpha test.
    AlphaTest,
    /// It failed the stencil test.
    Stencil,
    /// It failed the depth test.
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
