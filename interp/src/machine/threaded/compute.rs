//! The cells of a run of instructions, which compute on the accumulator and then go on to the next cell.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::Cell;
use super::cursor::{Context, Cursor};
use super::sweeps::STRIP;
use crate::bytecode::{Form, FormType, Operands, Pattern};
use crate::op::are_reduced;
use crate::op::vector::{Floats, WIDEST_VECTOR, mask, splat_bits, width};

pub(super) type Accumulator<S> = [Floats<S>; STRIP];

/// From this cost on, a form needs most of the CPU's registers that the accumulator leaves.
const LONG_FORM: u32 = 8;

/// A loop that is unrolled here, since the compiler would leave a long form in a loop, with the accumulator in memory.
macro_rules! for_each_vector {
    ($index:ident < $count:ident => $body:expr) => {
        for_each_vector!($index < $count => $body, 0 1 2 3 4 5 6 7)
    };
    ($index:ident < $count:ident => $body:expr, $($number:literal)*) => {$(
        if const { $number < $count } {
            let $index = $number;
            $body;
        }
    )*};
}

/// A [`super::Task`] that computes, as a type, so that a handler can be compiled for it.
pub(super) trait Computation {
    /// Works on the accumulator's first `VECTORS` vectors.
    ///
    /// # Safety
    ///
    /// The cursor must be of this context. Its cell must have been assembled for this task, and its sweep must have
    /// `VECTORS` vectors.
    unsafe fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        cursor: Cursor<'_>,
        context: &Context<'_>,
        accumulator: &mut Accumulator<S>,
    );
}

pub(super) struct Compute<F, const LOADS: bool, const STORES: bool>(PhantomData<F>);
pub(super) struct StoreActive;

impl<F: FormType, const LOADS: bool, const STORES: bool> Computation for Compute<F, LOADS, STORES> {
    // Unoptimised, it takes up to 340 KB of stack, which must be given back before the next handler is called.
    #[cfg_attr(unoptimized, inline(never))]
    #[cfg_attr(not(unoptimized), inline(always))]
    unsafe fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        cursor: Cursor<'_>,
        _: &Context<'_>,
        accumulator: &mut Accumulator<S>,
    ) {
        cursor.check_instruction(F::FORM, VECTORS * width::<S>());
        let &Cell { source, target, .. } = cursor.cell();
        if LOADS {
            // SAFETY: the source of an instruction's cell is a row.
            unsafe {
                for_each_vector!(index < VECTORS => accumulator[index] = cursor.load(simd, source, index));
            }
        }
        // One look at all the angles costs less than one at each vector's.
        let is_done = const { matches!(F::FORM, Form::ReduceAngle) } && are_reduced(simd, &accumulator[..VECTORS]);
        if !is_done {
            for_each_vector!(index < VECTORS => {
                let operands = CellOperands::<F> { cursor, index, form: PhantomData };
                accumulator[index] = F::compute(simd, accumulator[index], &operands);
                if const { F::FORM.pattern().cost() >= LONG_FORM } {
                    accumulator[index] = finished(simd, accumulator[index]);
                }
            });
        }
        if STORES {
            // SAFETY: the target of an instruction's cell is a row.
            unsafe {
                for_each_vector!(index < VECTORS => cursor.store::<S>(target, index, accumulator[index]));
            }
        }
    }
}

impl Computation for StoreActive {
    #[inline(always)]
    unsafe fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        cursor: Cursor<'_>,
        context: &Context<'_>,
        accumulator: &mut Accumulator<S>,
    ) {
        cursor.check_instruction(Form::Keep, VECTORS * width::<S>());
        let active = context.flow.active.part(cursor.sweep().first.into(), VECTORS * width::<S>());
        // Seeing one address, the compiler would use AVX's masked store, which is very slow on AMD's CPUs.
        // SAFETY: the cursor is of this context.
        let reader = if width::<S>() == 8 { unsafe { cursor.recomputed(context) } } else { cursor };
        let target = cursor.cell().target;
        for (index, &vector) in accumulator[..VECTORS].iter().enumerate() {
            // SAFETY: the cell's target is a row, and the sweep has this vector.
            unsafe {
                let old = reader.load(simd, target, index);
                cursor.store::<S>(target, index, mask(simd, active, index).select(vector, old));
            }
        }
    }
}

/// The operands of a cell of the form `F`, at one vector that its sweep has.
///
/// Only [`Compute`] makes one, which vouches for that. A request for an operand that the form lacks does not compile.
struct CellOperands<'a, F> {
    cursor: Cursor<'a>,
    index: usize,
    form: PhantomData<F>,
}

impl<F: FormType> Operands for CellOperands<'_, F> {
    #[inline(always)]
    fn row<S: Simd, const NUMBER: usize>(&self, simd: S) -> Floats<S> {
        const { assert!(F::FORM.has_row(NUMBER)) };
        // SAFETY: the cell names a row there, and the sweep has this vector.
        unsafe { self.cursor.load(simd, self.cursor.cell().operands[NUMBER], self.index) }
    }

    #[inline(always)]
    fn scalar<S: Simd, const NUMBER: usize>(&self, simd: S) -> Floats<S> {
        const { assert!(F::FORM.has_scalar(NUMBER)) };
        // SAFETY: the cell names a scalar there.
        splat_bits(simd, unsafe { self.cursor.instruction_scalar(self.cursor.cell().operands[NUMBER]) })
    }

    #[inline(always)]
    fn table<S: Simd, const LENGTH: usize>(&self) -> &[u32] {
        const { assert!(matches!(F::FORM.pattern(), Pattern::LookUp(length) if length == LENGTH)) };
        const { assert!(width::<S>() <= WIDEST_VECTOR) };
        // SAFETY: the cell's first operand starts a table of this length, or of the widest vector's if that is longer.
        unsafe { self.cursor.table(self.cursor.cell().operands[0], LENGTH.max(width::<S>())) }
    }
}

/// Makes the compiler finish one vector before it starts on the next. It would put off the last operation of each, and
/// run out of AVX2's sixteen registers.
#[inline(always)]
fn finished<S: Simd>(simd: S, vector: Floats<S>) -> Floats<S> {
    #[cfg(target_arch = "x86_64")]
    if let fearless_simd::Level::Avx2(_) = simd.level() {
        #[inline]
        #[target_feature(enable = "avx")]
        fn pin(mut vector: std::arch::x86_64::__m256) -> std::arch::x86_64::__m256 {
            // SAFETY: there is no instruction.
            unsafe { std::arch::asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags)) };
            vector
        }
        // SAFETY: the level shows that the CPU has AVX, and that the vector has eight lanes.
        return unsafe { std::mem::transmute_copy(&pin(std::mem::transmute_copy(&vector))) };
    }
    let _ = simd;
    vector
}
