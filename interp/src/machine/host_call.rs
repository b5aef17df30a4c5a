//! Turns the intrinsics that reach outside the machine into requests to its hosts.

use softshade_frontend::program::BlockId;
use softshade_frontend::types::Scalar;

use super::{Hosts, Machine, timing};
use crate::bytecode::{Call, Rate};
use crate::ssa::{ImageAction, Interpolation, Intrinsic, Space, TextureAction};
use crate::{
    Atomic, ImageOperation, ImageRequest, InterpolateAt, LANES, LaneMask, Lod, Memory, Row, TextureOperation,
    TextureRequest,
};

impl Machine<'_> {
    /// Asks a host to serve these lanes. `selection` says which texture, image or buffer, if the intrinsic names one.
    ///
    /// [`Intrinsic`] lists the operands. Their numbers here leave out that first one.
    #[inline(never)]
    pub(super) fn call_host(&mut self, call: &Call, selection: u32, lanes: LaneMask, hosts: &mut Hosts<'_>) {
        let Hosts { resources, stage } = hosts;
        let (rows, results) = self.registers.split_at_results(self.bound.shader.bytecode.results);
        let row = |operand: usize| &rows[call.rows[operand].index()];
        let three = |first: usize| [row(first), row(first + 1), row(first + 2)];
        let four = |first: usize| [row(first), row(first + 1), row(first + 2), row(first + 3)];
        let wanted: [bool; 4] = std::array::from_fn(|result| matches!(call.results.get(result), Some(Some(_))));
        let atomic = |operation, signed, first| Atomic {
            operation,
            signed,
            value: row(first),
            compare: row(first + 1),
            result_used: wanted[0],
        };
        let memory = |space| match space {
            Space::Block => Memory::Block(BlockId(selection)),
            Space::Counters => Memory::Counters(selection),
            Space::Shared => Memory::Shared,
        };
        if self.flow.budget.is_long_running()
            && let Intrinsic::Load(Space::Block)
            | Intrinsic::Store(Space::Block)
            | Intrinsic::Atomic { space: Space::Block, .. } = call.intrinsic
        {
            self.flow.budget.charge_lanes(timing::cache_misses(row(0), lanes), lanes);
        }
        let mut charge_host_time = |per_lane| {
            if call.rate != Rate::FREE {
                self.flow.budget.charge_lanes(Rate { fixed: 0, per_lane }, lanes);
            }
        };
        match call.intrinsic {
            Intrinsic::Texture { action, ty, compares, legacy_shadow, has_offset } => {
                let operation = match action {
                    TextureAction::Implicit => TextureOperation::Sample(Lod::Implicit { bias: None }),
                    TextureAction::Biased => TextureOperation::Sample(Lod::Implicit { bias: Some(row(5)) }),
                    TextureAction::Explicit => TextureOperation::Sample(Lod::Explicit(row(5))),
                    TextureAction::Gradient => TextureOperation::Sample(Lod::Gradient { dx: three(6), dy: three(9) }),
                    TextureAction::Fetch => TextureOperation::Fetch(row(5)),
                    TextureAction::Gather(component) => TextureOperation::Gather(component),
                    TextureAction::Size => TextureOperation::Size(row(5)),
                    TextureAction::QueryLod => TextureOperation::QueryLod,
                    TextureAction::QueryLevels => TextureOperation::QueryLevels,
                    TextureAction::Samples => TextureOperation::Samples,
                };
                let coordinates = four(0);
                let reference = compares.then(|| row(4));
                let offset = has_offset.then(|| three(12));
                let request = TextureRequest {
                    operation,
                    ty,
                    handle: selection,
                    coordinates,
                    reference,
                    legacy_shadow,
                    offset,
                    wanted,
                    lanes,
                };
                charge_host_time(resources.texture(&request, results));
            }
            Intrinsic::Image(action, ty) => {
                let operation = match action {
                    ImageAction::Load => ImageOperation::Load,
                    ImageAction::Store => ImageOperation::Store(four(4)),
                    ImageAction::Atomic(operation) => {
                        ImageOperation::Atomic(atomic(operation, ty.sampled == Scalar::Int, 4))
                    }
                    ImageAction::Size => ImageOperation::Size,
                    ImageAction::Samples => ImageOperation::Samples,
                };
                let request =
                    ImageRequest { operation, ty, unit: selection, coordinates: three(0), sample: row(3), lanes };
                charge_host_time(resources.image(&request, results));
            }
            Intrinsic::Load(space) => resources.load(memory(space), row(0), lanes, &mut results[0]),
            Intrinsic::Store(space) => resources.store(memory(space), row(0), row(1), lanes),
            Intrinsic::Atomic { space, operation, signed } => {
                resources.atomic(memory(space), row(0), atomic(operation, signed, 1), lanes, &mut results[0]);
            }
            Intrinsic::Size(space) => results[0] = Row([resources.size(memory(space)); LANES]),
            Intrinsic::LoadVertex(side, slot) => stage.load_vertex(side, slot, row(0), lanes, &mut results[0]),
            Intrinsic::StoreVertex(slot) => stage.store_vertex(slot, row(0), row(1), lanes),
            Intrinsic::EmitVertex { stream } => {
                stage.emit_vertex(stream, &(0..call.rows.len()).map(row).collect::<Vec<_>>(), lanes);
            }
            Intrinsic::EndPrimitive { stream } => stage.end_primitive(stream, lanes),
            Intrinsic::Interpolate(slot, at) => {
                let at = match at {
                    Interpolation::Centroid => InterpolateAt::Centroid,
                    Interpolation::Sample => InterpolateAt::Sample(row(0)),
                    Interpolation::Offset => InterpolateAt::Offset([row(0), row(1)]),
                };
                stage.interpolate(slot, at, lanes, &mut results[0]);
            }
            other => unreachable!("{other:?} needs no host"),
        }
    }
}
