//! What the four lanes of a quad compute together. An inactive lane's contents never reach a result.

use crate::op::TRUE;
use crate::{LaneMask, Row};

/// The first lane of every quad.
const CORNERS: u128 = u128::MAX / 0xf;

/// All lanes of the quads that have one in the set.
pub(super) fn whole(LaneMask(lanes): LaneMask) -> LaneMask {
    let pairs = lanes | lanes >> 2;
    LaneMask(((pairs | pairs >> 1) & CORNERS) * 0xf)
}

/// The difference across or up the quad, or zero where either of its two lanes is inactive. A coarse one is taken in
/// the lower row or the left column for all four lanes.
#[inline(always)]
pub(super) fn derivative(value: &Row, vertical: bool, coarse: bool, active: LaneMask, result: &mut Row) {
    // For each lane, the one that its difference starts from.
    let (starts, step) = match (vertical, coarse) {
        (false, false) => ([0, 0, 2, 2], 1),
        (true, false) => ([0, 1, 0, 1], 2),
        (false, true) => ([0; 4], 1),
        (true, true) => ([0; 4], 2),
    };
    for (quad, differences) in value.floats().as_chunks::<4>().0.iter().zip(result.floats_mut().as_chunks_mut().0) {
        *differences = starts.map(|start| quad[start + step] - quad[start]);
    }
    // Zero goes to each lane whose difference has an inactive end.
    let paired = active.0 & active.0 >> step;
    let valid = (0..4).fold(0, |valid, lane| valid | (paired >> starts[lane] & CORNERS) << lane);
    (active & !LaneMask(valid)).lanes().for_each(|lane| result.0[lane] = 0);
}

/// Gives each lane whether the value is true in any active lane of its quad.
pub(super) fn any(value: &Row, active: LaneMask, result: &mut Row) {
    let holds =
        active.lanes().filter(|&lane| value.0[lane] != 0).fold(LaneMask::NONE, |set, lane| set | LaneMask::only(lane));
    spread(whole(holds), result);
}

/// A set of lanes as a `bool` in each.
pub(super) fn spread(lanes: LaneMask, result: &mut Row) {
    result.0 = std::array::from_fn(|lane| if lanes.contains(lane) { TRUE } else { 0 });
}
