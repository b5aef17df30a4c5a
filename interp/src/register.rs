//! The names of the machine's registers.

use crate::Row;

/// A register with a word for each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct RowId(pub u32);

/// A register with one word for all lanes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ScalarId(pub u32);

/// An operand or a result of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Register {
    Row(RowId),
    Scalar(ScalarId),
}

impl RowId {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl ScalarId {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Register {
    pub(crate) fn number(self) -> u32 {
        match self {
            Register::Row(RowId(number)) | Register::Scalar(ScalarId(number)) => number,
        }
    }

    /// The word that one lane has in this register, given all rows and scalars.
    #[inline(always)]
    pub(crate) fn word(self, rows: &[Row], scalars: &[u32], lane: usize) -> u32 {
        match self {
            Register::Row(row) => rows[row.index()].0[lane],
            Register::Scalar(scalar) => scalars[scalar.index()],
        }
    }
}
