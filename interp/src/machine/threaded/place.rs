//! What a handler can reach. Each access relies on the invariants of [`super`].

use fearless_simd::prelude::*;

use super::Cell;
use super::passes::{self, Pass};
use crate::machine::Flow;
use crate::op::vector::Floats;
use crate::{LaneMask, Row};

/// What does not travel in a handler's arguments.
pub(super) struct Context<'a> {
    pub flow: &'a mut Flow,
    pub rows: *mut Row,
    /// The first of the passes that cover the active lanes.
    pub passes: *const Pass,
}

impl Context<'_> {
    #[inline(always)]
    pub(super) fn activate<S: Simd>(&mut self, lanes: LaneMask) {
        (self.flow.active, self.passes) = (lanes, passes::covering::<S>(lanes).as_ptr());
    }

    /// In the first row.
    #[inline(always)]
    pub(super) fn start_of(&self, pass: Pass) -> *mut u8 {
        self.rows.cast::<u32>().wrapping_add(pass.first.into()).cast()
    }

    /// The number must come from a cell.
    #[inline(always)]
    pub(super) fn waiting(&mut self, number: u32) -> &mut LaneMask {
        // SAFETY: the mask exists (invariant 1).
        unsafe { self.flow.waiting.get_unchecked_mut(number as usize) }
    }
}

/// Where a handler works. The numbers that its methods take must come from the cell.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub cell: *const Cell,
    /// The pass's start in the first row.
    pub strip: *mut u8,
    pub scalars: *mut u32,
    pub pass: *const Pass,
}

impl Place {
    #[inline(always)]
    pub(super) fn cell(&self) -> &Cell {
        // SAFETY: a cell leads only to another (invariant 2).
        unsafe { &*self.cell }
    }

    #[inline(always)]
    pub(super) fn pass(self) -> Pass {
        // SAFETY: passes are static, and only one that is not the last of its list leads to the next.
        unsafe { *self.pass }
    }

    /// A vector of the pass, in the row at this offset.
    #[inline(always)]
    fn vector<S: Simd>(self, row: u32, index: usize) -> *mut Floats<S> {
        self.strip.wrapping_add(row as usize).cast::<Floats<S>>().wrapping_add(index)
    }

    #[inline(always)]
    pub(super) fn load<S: Simd>(self, _: S, row: u32, index: usize) -> Floats<S> {
        // SAFETY: the row exists (invariant 1), is aligned for any vector, and holds the pass (invariant 3). The token
        // shows that the type may exist.
        unsafe { self.vector::<S>(row, index).read() }
    }

    #[inline(always)]
    pub(super) fn store<S: Simd>(self, row: u32, index: usize, vector: Floats<S>) {
        // SAFETY: as for `load`, and the handlers have the registers to themselves.
        unsafe { self.vector::<S>(row, index).write(vector) }
    }

    #[inline(always)]
    pub(super) fn scalar(self, number: u32) -> u32 {
        // SAFETY: the scalar exists (invariant 1).
        unsafe { self.scalars.add(number as usize).read() }
    }

    #[inline(always)]
    pub(super) fn set_scalar(self, number: u32, word: u32) {
        // SAFETY: as for `scalar`, and the handlers have the registers to themselves.
        unsafe { self.scalars.add(number as usize).write(word) }
    }

    #[inline(always)]
    pub(super) fn table(&self, first: u32, length: usize) -> &[u32] {
        // SAFETY: these scalars exist (invariant 1), and no instruction that reads a table writes a scalar.
        unsafe { std::slice::from_raw_parts(self.scalars.add(first as usize), length) }
    }
}
