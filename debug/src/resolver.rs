//! Translates the rasterizer's names for invocations into the user's.

use softshade_frontend::program::StageLayout;
use softshade_frontend::stage::Stage;
use softshade_raster::probe::{Invocation, WatchedBatch};

use crate::{RowOrder, Subject, Submission};

/// Turns the invocations of one draw into subjects.
///
/// The rasterizer counts rows from the target's row 0, and users count them from the top. In an OpenGL target that is 4
/// rows high, the rasterizer's pixel (1, 0) is the user's pixel 1,3. With a local size of 8x8x1, local index 10 of work
/// group (2, 0, 0) has the local id (2, 1, 0), and is the user's invocation 18,1,0.
#[derive(Clone, Copy)]
pub(crate) struct SubjectResolver {
    target_height: u32,
    rows: RowOrder,
    /// The size of a work group. It is one invocation in a draw.
    pub local_size: [u32; 3],
}

impl SubjectResolver {
    pub(crate) fn new(submission: &Submission<'_>) -> SubjectResolver {
        let [_, target_height] = submission.size;
        let local_size = match submission.program.stage(Stage::Compute).map(|stage| stage.layout) {
            Some(StageLayout::Compute { local_size, .. }) => local_size,
            _ => [1; 3],
        };
        SubjectResolver { target_height, rows: submission.rows, local_size }
    }

    /// Turns a row that is counted from the top into the target's own row, or the other way round.
    pub(crate) fn flip_row(self, y: u32) -> u32 {
        match self.rows {
            // A helper invocation may lie outside the target.
            RowOrder::BottomUp => self.target_height.wrapping_sub(1).wrapping_sub(y),
            RowOrder::TopDown => y,
        }
    }

    /// The subject that runs in one lane of a batch.
    pub(crate) fn in_lane(self, batch: WatchedBatch<'_>, lane: usize) -> Subject {
        self.resolve((batch.invocation)(lane))
    }

    pub(crate) fn resolve(self, invocation: Invocation) -> Subject {
        let of_primitive = |stage, primitive, invocation| Subject::Primitive { stage, primitive, invocation };
        match invocation {
            Invocation::Vertex { instance, vertex } => Subject::Vertex { instance, vertex },
            Invocation::TessControl { patch, invocation } => of_primitive(Stage::TessControl, patch, invocation),
            Invocation::TessEvaluation { patch, vertex } => of_primitive(Stage::TessEvaluation, patch, vertex),
            Invocation::Geometry { primitive, invocation } => of_primitive(Stage::Geometry, primitive, invocation),
            Invocation::Fragment { pixel: [x, y], layer, primitive, sample } => {
                Subject::Pixel { y: self.flip_row(y), x, layer: Some(layer), primitive: Some(primitive), sample }
            }
            Invocation::Compute { group, local_index } => {
                let [width, height, _] = self.local_size;
                let local_id = [local_index % width, local_index / width % height, local_index / (width * height)];
                let [x, y, z] = [0, 1, 2].map(|axis| group[axis] * self.local_size[axis] + local_id[axis]);
                Subject::Compute { z, y, x }
            }
        }
    }
}
