//! How a handler reaches its cell and the registers.
//!
//! A release build checks no access: each relies on the invariants of [`super`], so each function that takes a
//! register's number is unsafe. With debug assertions, as in the tests, and under the fuzzer, all are checked.

use fearless_simd::prelude::*;

use super::sweeps::{self, Sweep};
use super::{Cell, Threaded};
use crate::bytecode::{Form, OPERANDS, Pattern};
use crate::machine::Flow;
use crate::op::vector::{Floats, WIDEST_VECTOR};
use crate::{LANES, LaneMask, Row};

const CHECKS_BOUNDS: bool = cfg!(any(debug_assertions, fuzzing));

/// The state of a run that does not travel in a handler's arguments.
pub(super) struct Context<'a> {
    pub flow: &'a mut Flow,
    code: &'a Threaded,
    rows: *mut Row,
    /// The first of the sweeps that cover the active lanes.
    first_sweep: *const Sweep,
}

impl<'a> Context<'a> {
    #[inline(always)]
    pub(super) fn new<S: Simd>(code: &'a Threaded, rows: *mut Row, flow: &'a mut Flow) -> Self {
        let first_sweep = sweeps::covering::<S>(flow.active).as_ptr();
        Context { flow, code, rows, first_sweep }
    }

    #[inline(always)]
    pub(super) fn activate<S: Simd>(&mut self, lanes: LaneMask) {
        self.flow.active = lanes;
        self.first_sweep = sweeps::covering::<S>(lanes).as_ptr();
    }

    #[inline(always)]
    pub(super) fn first_sweep(&self) -> *const Sweep {
        self.first_sweep
    }

    /// The address of the sweep's first lane in the first row.
    #[inline(always)]
    pub(super) fn start_of(&self, sweep: Sweep) -> *mut u8 {
        self.rows.cast::<u32>().wrapping_add(sweep.first.into()).cast()
    }

    /// In a build that checks bounds, panics unless the address is that of one of the cells.
    #[inline(always)]
    pub(super) fn check_cell(&self, cell: *const Cell) {
        if CHECKS_BOUNDS {
            self.code.check_cell(cell);
        }
    }

    /// A set of lanes that wait.
    ///
    /// # Safety
    ///
    /// The number must be one that a cell names as a mask.
    #[inline(always)]
    pub(super) unsafe fn waiting(&mut self, number: u32) -> &mut LaneMask {
        assert!(!CHECKS_BOUNDS || (number as usize) < self.code.needs.masks);
        // SAFETY: the mask exists (invariant 1).
        unsafe { self.flow.waiting.get_unchecked_mut(number as usize) }
    }
}

/// Where a handler is: at which cell, and in which sweep.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    code: &'a Threaded,
    cell: &'a Cell,
    sweep: &'a Sweep,
    /// The address of the sweep's first lane in the first row.
    start: *mut u8,
    scalars: *mut u32,
}

impl<'a> Cursor<'a> {
    /// # Safety
    ///
    /// `cell` must be one of the context's cells, and `sweep` one of [`sweeps::covering`], with `start` as
    /// [`Context::start_of`] gives it. The rows and the scalars must be as many as the cells need, and nothing else may
    /// use them while the cursor lasts.
    #[inline(always)]
    pub(super) unsafe fn new(
        context: &Context<'a>,
        cell: *const Cell,
        sweep: *const Sweep,
        start: *mut u8,
        scalars: *mut u32,
    ) -> Self {
        // SAFETY: the cells last as long as the context, and sweeps are static.
        unsafe { Cursor { code: context.code, cell: &*cell, sweep: &*sweep, start, scalars } }
    }

    /// The same cursor, with its address worked out afresh, so that the compiler cannot tell that it is the same.
    ///
    /// # Safety
    ///
    /// The context must be the one that the cursor was made from.
    #[inline(always)]
    pub(super) unsafe fn recomputed(self, context: &Context<'_>) -> Self {
        assert!(!CHECKS_BOUNDS || context.start_of(*self.sweep) == self.start);
        Cursor { start: context.start_of(*self.sweep), ..self }
    }

    #[inline(always)]
    pub(super) fn cell(self) -> &'a Cell {
        self.cell
    }

    #[inline(always)]
    pub(super) fn sweep(self) -> Sweep {
        *self.sweep
    }

    /// In a build that checks bounds, panics unless all that the cell's instruction reads and writes exists, in so many
    /// lanes. One check for the whole instruction compiles much more quickly than one for each of its vectors.
    #[inline(always)]
    pub(super) fn check_instruction(self, form: Form, lanes: usize) {
        if CHECKS_BOUNDS {
            self.code.check_instruction(self.cell, form, usize::from(self.sweep.first) + lanes);
        }
    }

    #[inline(always)]
    fn address<S: Simd>(self, row: u32, index: usize) -> *mut Floats<S> {
        self.start.wrapping_add(row as usize).cast::<Floats<S>>().wrapping_add(index)
    }

    /// Reads the sweep's vector number `index` from the row at this offset in bytes.
    ///
    /// # Safety
    ///
    /// The cell must name the row, and the sweep must have that vector.
    #[inline(always)]
    pub(super) unsafe fn load<S: Simd>(self, _: S, row: u32, index: usize) -> Floats<S> {
        // SAFETY: the row exists (invariant 1), is aligned for any vector, and holds the sweep (invariant 3). The token
        // shows that the type may exist.
        unsafe { self.address::<S>(row, index).read() }
    }

    /// # Safety
    ///
    /// The same as for [`Cursor::load`].
    #[inline(always)]
    pub(super) unsafe fn store<S: Simd>(self, row: u32, index: usize, vector: Floats<S>) {
        // SAFETY: as for `load`, and the handlers have the registers to themselves.
        unsafe { self.address::<S>(row, index).write(vector) }
    }

    /// Reads a scalar of an instruction, which [`Cursor::check_instruction`] covers.
    ///
    /// # Safety
    ///
    /// The cell must name the scalar.
    #[inline(always)]
    pub(super) unsafe fn instruction_scalar(self, number: u32) -> u32 {
        // SAFETY: the scalar exists (invariant 1).
        unsafe { self.scalars.add(number as usize).read() }
    }

    /// # Safety
    ///
    /// The cell must name the scalar.
    #[inline(always)]
    pub(super) unsafe fn scalar(self, number: u32) -> u32 {
        assert!(!CHECKS_BOUNDS || (number as usize) < self.code.needs.scalars);
        // SAFETY: the caller vouches for the number.
        unsafe { self.instruction_scalar(number) }
    }

    /// # Safety
    ///
    /// The cell must name the scalar, and no [`Cursor::table`] may be in use.
    #[inline(always)]
    pub(super) unsafe fn set_scalar(self, number: u32, word: u32) {
        assert!(!CHECKS_BOUNDS || (number as usize) < self.code.needs.scalars);
        // SAFETY: the scalar exists (invariant 1), and the handlers have the registers to themselves.
        unsafe { self.scalars.add(number as usize).write(word) }
    }

    /// # Safety
    ///
    /// The cell must name a table that starts at this scalar and is at least so long.
    #[inline(always)]
    pub(super) unsafe fn table(&self, first: u32, length: usize) -> &[u32] {
        // SAFETY: these scalars exist (invariant 1), and no instruction that reads a table writes a scalar.
        unsafe { std::slice::from_raw_parts(self.scalars.add(first as usize), length) }
    }
}

/// The checks of a build that checks bounds.
impl Threaded {
    #[inline(never)]
    fn check_cell(&self, cell: *const Cell) {
        let offset = cell.addr().wrapping_sub(self.cells.as_ptr().addr());
        assert!(
            offset.is_multiple_of(size_of::<Cell>()) && offset / size_of::<Cell>() < self.cells.len(),
            "no such cell"
        );
    }

    /// `end` is the lane after the last that the instruction touches.
    #[inline(never)]
    fn check_instruction(&self, cell: &Cell, form: Form, end: usize) {
        let is_row = |offset: u32| {
            (offset as usize).is_multiple_of(size_of::<Row>()) && offset as usize / size_of::<Row>() < self.needs.rows
        };
        assert!(end <= LANES, "the sweep leaves its row");
        assert!(is_row(cell.source) && is_row(cell.target), "no such row");
        for number in 0..OPERANDS {
            let operand = cell.operands[number];
            assert!(!form.has_row(number) || is_row(operand), "no such row");
            assert!(!form.has_scalar(number) || (operand as usize) < self.needs.scalars, "no such scalar");
        }
        if let Pattern::LookUp(length) = form.pattern() {
            assert!(cell.operands[0] as usize + length.max(WIDEST_VECTOR) <= self.needs.scalars, "no such table");
        }
    }
}
