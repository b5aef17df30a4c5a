//! The *sweeps* that a run of instructions makes over a batch, so as to cover the active lanes and few others.
//!
//! The accumulator holds eight vectors, so a run of instructions is executed once for each strip of so many lanes. With
//! AVX2 a batch has two strips of 64 lanes, in quarters of 16. Here `#` is a quarter that has an active lane:
//!
//! ```text
//! lanes    0  16  32  48 | 64  80  96 112
//! active   #   #   #   . |  #   .   .   #
//! sweeps  [-------------] [--]        [--]
//! ```

use fearless_simd::Simd;

use crate::op::vector::width;
use crate::{LANES, LaneMask};

/// The vectors in a *strip*, the part of a row that is computed in one go. Calling conventions pass this many in
/// registers. With AVX-512 it is the whole row.
pub(super) const STRIP: usize = 8;

/// Where no more than two quarters of a strip have an active lane, running those alone is quicker.
pub(super) const QUARTER: usize = STRIP / 4;

/// Sweeps are chosen by which groups of this many lanes have an active one.
const GROUP: usize = 16;

/// The lanes that a run of instructions computes in one go: a strip, or a quarter of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub(super) struct Sweep {
    /// The number of its first lane.
    pub first: u8,
    pub is_quarter: bool,
    pub is_last: bool,
}

/// The sweeps for one set of lanes. Those after the first that [`Sweep::is_last`] are not used.
type Sweeps = [Sweep; 4];

/// With narrow vectors a strip is short anyway, and handlers for quarters would not be worth the time to compile them.
pub(super) const fn has_quarters(width: usize) -> bool {
    QUARTER * width >= GROUP
}

/// The sweeps that cover these lanes, from a table made when compiling.
#[inline(always)]
pub(super) fn covering<S: Simd>(active: LaneMask) -> &'static Sweeps {
    let table = &const { table(width::<S>()) };
    &table[live_groups(active.0 as u64) | live_groups((active.0 >> 64) as u64) << 4]
}

/// Which of four groups have a lane in the set, with a bit for each.
#[inline(always)]
fn live_groups(lanes: u64) -> usize {
    const LOW_BITS: u64 = 0x7fff_7fff_7fff_7fff;
    // Any low bit of a group carries into its top bit, and the product gathers the four top bits.
    let top_bits = (((lanes & LOW_BITS) + LOW_BITS) | lanes) & !LOW_BITS;
    (top_bits.wrapping_mul(1 | 1 << 15 | 1 << 30 | 1 << 45) >> 60) as usize
}

/// The sweeps for each set of groups, with vectors of so many lanes.
const fn table(width: usize) -> [Sweeps; 1 << (LANES / GROUP)] {
    let mut table = [[Sweep { first: 0, is_quarter: false, is_last: true }; 4]; _];
    let mut groups = 1;
    while groups < table.len() {
        let mut first = 0;
        let mut count = 0;
        while first < LANES {
            let strip = STRIP * width;
            let quarter = QUARTER * width;
            let is_quarter = has_quarters(width) && count_live(groups, first - first % strip, quarter, 4) <= 2;
            let lanes = if is_quarter { quarter } else { strip };
            if count_live(groups, first, lanes, 1) == 1 {
                table[groups][count] = Sweep { first: first as u8, is_quarter, is_last: false };
                count += 1;
            }
            first += lanes;
        }
        table[groups][count - 1].is_last = true;
        groups += 1;
    }
    table
}

/// How many of some consecutive parts, of so many lanes each, have one of these groups.
const fn count_live(groups: usize, first: usize, lanes: usize, parts: usize) -> usize {
    if parts == 0 {
        return 0;
    }
    let is_live = groups >> (first / GROUP) & ((1 << (lanes / GROUP)) - 1) != 0;
    is_live as usize + count_live(groups, first + lanes, lanes, parts - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_marks_its_own_group() {
        for (low, high) in (0..64).flat_map(|low| (0..64).map(move |high| (low, high))) {
            assert_eq!(live_groups(1 << low | 1 << high), 1 << (low / GROUP) | 1 << (high / GROUP));
        }
        assert_eq!([live_groups(0), live_groups(u64::MAX)], [0, 0xf]);
    }

    #[test]
    fn sweeps_cover_each_live_group_once_and_stay_in_the_row() {
        for width in [4, 8, 16] {
            for (groups, sweeps) in table(width).iter().enumerate() {
                let mut visits = [0; LANES / GROUP];
                for sweep in &sweeps[..=sweeps.iter().position(|sweep| sweep.is_last).expect("one is the last")] {
                    let lanes = width * if sweep.is_quarter { QUARTER } else { STRIP };
                    visits[usize::from(sweep.first) / GROUP..][..lanes / GROUP]
                        .iter_mut()
                        .for_each(|count| *count += 1);
                }
                for (group, count) in visits.into_iter().enumerate() {
                    assert!((groups >> group & 1..=1).contains(&count), "width {width}, groups {groups:#b}");
                }
            }
        }
    }

    #[test]
    fn a_sparse_strip_is_run_in_quarters() {
        let sweep = |first, is_quarter, is_last| Sweep { first, is_quarter, is_last };
        assert_eq!(
            table(8)[0b1001_0111][..3],
            [sweep(0, false, false), sweep(64, true, false), sweep(112, true, true)]
        );
        assert_eq!(table(16)[0b0011_0000][0], sweep(64, true, true));
    }
}
