//! A batch of invocations, one in each lane.
//!
//! In a fragment shader, lanes `4n..4n + 4` are a quad: lower left, lower right, upper left, upper right, in window
//! coordinates.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Not};

use bytemuck::{Pod, Zeroable};

/// The width of a batch, on every CPU.
pub const LANES: usize = 128;

/// One word for each lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Row(pub [u32; LANES]);

impl Row {
    /// A row whose bits are all clear, which is zero as a float, an integer and a `bool`.
    pub const ZERO: Row = Row([0; LANES]);

    /// The same bits, read as floats.
    #[inline(always)]
    pub fn floats(&self) -> &[f32; LANES] {
        bytemuck::cast_ref(self)
    }

    /// The same bits, to be written as floats.
    #[inline(always)]
    pub fn floats_mut(&mut self) -> &mut [f32; LANES] {
        bytemuck::cast_mut(self)
    }

    /// The same bits, read as signed integers.
    #[inline(always)]
    pub fn ints(&self) -> &[i32; LANES] {
        bytemuck::cast_ref(self)
    }

    /// The same bits, to be written as signed integers.
    #[inline(always)]
    pub fn ints_mut(&mut self) -> &mut [i32; LANES] {
        bytemuck::cast_mut(self)
    }
}

/// A set of lanes: bit `n` is lane `n`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LaneMask(pub u128);

impl LaneMask {
    /// The empty set.
    pub const NONE: LaneMask = LaneMask(0);
    /// The set of a full batch.
    pub const ALL: LaneMask = LaneMask(u128::MAX);

    /// The lanes `0..count`, or all of them if the count is more than a batch has.
    #[inline(always)]
    pub fn first(count: usize) -> LaneMask {
        if count >= LANES { LaneMask::ALL } else { LaneMask((1 << count) - 1) }
    }

    /// The set of one lane, which must be below [`LANES`].
    #[inline(always)]
    pub fn only(lane: usize) -> LaneMask {
        LaneMask(1 << lane)
    }

    /// Whether the set has no lane.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether a lane, which must be below [`LANES`], is in the set.
    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> lane & 1 != 0
    }

    /// The number of lanes from the set's first to its last.
    #[inline(always)]
    pub(crate) fn extent(self) -> u32 {
        (u128::BITS - self.0.leading_zeros()).saturating_sub(self.0.trailing_zeros())
    }

    /// The bits of the `width` lanes from `first` on, for a `width` of at most 64.
    #[inline(always)]
    pub fn bits(self, first: usize, width: usize) -> u64 {
        (self.0 >> first) as u64 & (u64::MAX >> (64 - width))
    }

    /// Adds the lanes `first + n` for each bit `n`.
    #[inline(always)]
    pub fn insert_bits(&mut self, first: usize, bits: u64) {
        self.0 |= u128::from(bits) << first;
    }

    /// The `count` lanes from `first` on, moved to the start, and then any others. `first` is a multiple of `count`.
    #[inline(always)]
    pub(crate) fn part(self, first: usize, count: usize) -> LaneMask {
        if count == LANES {
            self
        } else {
            LaneMask(((if first < 64 { self.0 } else { self.0 >> 64 }) as u64 >> (first % 64)).into())
        }
    }

    /// Replaces the `count` lanes from `first` on with the first lanes of `part`, which has no others.
    #[inline(always)]
    pub(crate) fn set_part(&mut self, first: usize, count: usize, part: LaneMask) {
        if count == LANES {
            *self = part;
            return;
        }
        let number = (first / 64 % 2) ^ usize::from(cfg!(target_endian = "big"));
        let half = &mut bytemuck::cast_mut::<_, [u64; 2]>(&mut self.0)[number];
        let shift = (first % 64) & !(count - 1);
        *half = *half & !(u64::MAX >> (64 - count) << shift) | (part.0 as u64) << shift;
    }

    /// The lanes of the set, in rising order.
    #[inline(always)]
    pub fn lanes(self) -> impl Iterator<Item = usize> {
        let half = |mut rest: u64, first: usize| {
            std::iter::from_fn(move || {
                let lane = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
                rest &= rest - 1;
                Some(first + lane)
            })
        };
        half(self.0 as u64, 0).chain(half((self.0 >> 64) as u64, 64))
    }
}

impl BitAnd for LaneMask {
    type Output = LaneMask;
    #[inline(always)]
    fn bitand(self, other: LaneMask) -> LaneMask {
        LaneMask(self.0 & other.0)
    }
}

impl BitOr for LaneMask {
    type Output = LaneMask;
    #[inline(always)]
    fn bitor(self, other: LaneMask) -> LaneMask {
        LaneMask(self.0 | other.0)
    }
}

impl Not for LaneMask {
    type Output = LaneMask;
    #[inline(always)]
    fn not(self) -> LaneMask {
        LaneMask(!self.0)
    }
}

impl BitAndAssign for LaneMask {
    #[inline(always)]
    fn bitand_assign(&mut self, other: LaneMask) {
        self.0 &= other.0;
    }
}

impl BitOrAssign for LaneMask {
    #[inline(always)]
    fn bitor_assign(&mut self, other: LaneMask) {
        self.0 |= other.0;
    }
}
