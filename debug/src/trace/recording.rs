//! All that is needed to replay one invocation.

use std::sync::Arc;

use softshade_raster::Shading;
use softshade_raster::resources::Bindings;

use super::tape::Tape;
use super::{DebugInfo, Purpose};
use crate::{DrawPosition, RowOrder, Subject};

/// One invocation's tape, with copies of all that it could read. It does not refer to the draw, which is long gone.
pub struct Recording {
    /// The draw that the invocation was in.
    pub position: DrawPosition,
    pub(crate) subject: Subject,
    pub(crate) debug_info: Arc<DebugInfo>,
    pub(crate) rows: RowOrder,
    pub(crate) tape: Tape,
    pub(crate) constants: Arc<DrawConstants>,
    /// The blocks as they were when the invocation's batch or work group started.
    pub(crate) blocks: BlockContents,
}

/// The words of each uniform or storage block, by `BlockId`.
pub(crate) type BlockContents = Arc<[Vec<u32>]>;

/// What stays the same throughout a draw.
pub(crate) struct DrawConstants {
    /// The words of the default uniform block.
    pub uniforms: Arc<[u32]>,
    /// The texture units as they were when the draw began. They are kept only for debugging.
    pub textures: Bindings,
}

impl DrawConstants {
    pub(super) fn new(shading: &Shading, purpose: Purpose) -> DrawConstants {
        let textures = match purpose {
            Purpose::Tracing => Bindings::default(),
            Purpose::Debugging => shading.bindings.snapshot_of_textures(),
        };
        DrawConstants { uniforms: shading.uniforms.clone(), textures }
    }
}
