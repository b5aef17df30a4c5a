//! The instructions that are more than arithmetic on rows. The machine calls a function for each.

use softshade_frontend::program::Slot;
use softshade_frontend::scalar::Primitive;
use softshade_frontend::tree::AtomicOperation;
use softshade_frontend::types::{Scalar, TextureType};

use super::Value;
use crate::{PointId, Side};

/// Operands are listed in brackets. An index that is out of range reads zero and writes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Intrinsic {
    /// `[low, high]` for each operand. For doubles and rare primitives, which run a lane at a time.
    PerLane(Primitive, Scalar),
    /// `[index, candidates...]`.
    Pick,
    /// `[table, index]`, with the offset added to the index. The tables are numbered by [`Table::number`].
    LoadTable {
        offset: u32,
    },
    /// `[index]`.
    LoadLocal {
        array: LocalArray,
        offset: u32,
    },
    /// `[index, value]`.
    StoreLocal {
        array: LocalArray,
        offset: u32,
    },
    /// `[value]`, which fills the array.
    FillLocal(LocalArray),
    /// `[value]`.
    Derivative {
        vertical: bool,
        coarse: bool,
    },
    /// `[value]`: whether it holds in any active lane of the quad.
    AnyInQuad,
    IsHelper,
    /// `[handle, coordinates x 4, reference, level or bias, dx x 3, dy x 3, offset x 3]`.
    Texture {
        action: TextureAction,
        ty: TextureType,
        compares: bool,
        legacy_shadow: bool,
        has_offset: bool,
    },
    /// `[unit, coordinates x 3, sample, data x 4]`. An atomic's data are its value and what it compares with.
    Image(ImageAction, TextureType),
    /// `[which, address]`.
    Load(Space),
    /// `[which, address, value]`.
    Store(Space),
    /// `[which, address, value, compare]`.
    Atomic {
        space: Space,
        operation: AtomicOperation,
        signed: bool,
    },
    /// `[which]`.
    Size(Space),
    /// `[vertex]`.
    LoadVertex(Side, Slot),
    /// `[vertex, value]`.
    StoreVertex(Slot),
    /// `[outputs...]`.
    EmitVertex {
        stream: u32,
    },
    EndPrimitive {
        stream: u32,
    },
    /// `[x, y]` for an offset, or `[sample, unused]`.
    Interpolate(Slot, Interpolation),
    /// `[words...]`, which go to the observer.
    Observe(PointId),
    /// `[words...]`. Tells the observer of the lanes, helpers aside, in which the trigger fires.
    Report(PointId, Trigger),
    /// `[values...]`: a shadow that is set where any of theirs is. [`super::shadow`] replaces this and the next two.
    ShadowOf,
    /// `[value, shadow]`.
    WithShadow,
    /// `[value]`: the same, with this stamp if it is uninitialised.
    Stamp(u32),
}

/// What makes an [`Intrinsic::Report`] fire in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Trigger {
    /// A word is not zero.
    Nonzero,
    /// The word is a shadow, whose stamp names the point to report instead.
    Stamp,
    /// One of this many first words is NaN, and none of the others.
    NewNan(u8),
    /// One of this many first words is infinite, and all the others are finite.
    NewInfinity(u8),
    /// A lane of the quad is not active.
    PartialQuad,
}

/// A `Pick` among up to this many scalars takes a few permutations for each vector.
pub(crate) const MOST_PERMUTED: usize = 32;

/// Words that do not change during a draw.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Table {
    Constants,
    Uniforms,
    /// The first uniform block. The others follow it.
    FirstBlock,
}

impl Table {
    pub(crate) fn number(self) -> u32 {
        self as u32
    }
}

/// Rows that an index can reach, for an array that is written at places not known when compiling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LocalArray {
    /// Its first row, counted from the first row of all arrays.
    pub first: u32,
    pub length: u32,
    /// A value that stands for the array's contents in analyses.
    pub contents: Value,
}

/// A kind of [`crate::Memory`]. An operand says which one of the kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Space {
    Block,
    Counters,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TextureAction {
    Implicit,
    Biased,
    Explicit,
    Gradient,
    Fetch,
    Gather(u8),
    Size,
    QueryLod,
    QueryLevels,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ImageAction {
    Load,
    Store,
    Atomic(AtomicOperation),
    Size,
    Samples,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Interpolation {
    Centroid,
    Sample,
    Offset,
}

impl Intrinsic {
    /// Whether its results depend on its operands alone. It can then move, and is uniform when they are.
    pub(crate) fn is_pure(self) -> bool {
        matches!(self, Intrinsic::PerLane(..) | Intrinsic::Pick | Intrinsic::LoadTable { .. })
    }

    /// Whether it leaves its results in the result rows. The others write straight into the rows that the bytecode
    /// names.
    pub(crate) fn uses_result_rows(self) -> bool {
        use Intrinsic::*;
        !self.is_pure()
            && !matches!(self, LoadLocal { .. } | StoreLocal { .. } | FillLocal(_) | Observe(_) | Report(..))
    }

    /// Whether it must run even if nothing uses its results. A store to a local array is not among these.
    pub(crate) fn has_effect(self) -> bool {
        use Intrinsic::*;
        matches!(
            self,
            Image(ImageAction::Store | ImageAction::Atomic(_), _)
                | Store(_)
                | Atomic { .. }
                | StoreVertex(_)
                | EmitVertex { .. }
                | EndPrimitive { .. }
                | Observe(_)
                | Report(..)
        )
    }

    /// How many of its first operands may be scalars. The rest must be rows.
    pub(crate) fn selectors(self, operands: usize) -> usize {
        use Intrinsic::*;
        match self {
            PerLane(..) | Pick | LoadTable { .. } | Observe(_) | Report(..) => operands,
            LoadLocal { .. } | StoreLocal { .. } | Texture { .. } | Image(..) => 1,
            Load(_) | Store(_) | Atomic { .. } | Size(_) => 1,
            _ => 0,
        }
    }

    /// The local array that it writes, with its last operand.
    pub(crate) fn written_array(self) -> Option<LocalArray> {
        match self {
            Intrinsic::StoreLocal { array, .. } | Intrinsic::FillLocal(array) => Some(array),
            _ => None,
        }
    }
}
