//! The cells between runs of instructions, which choose the next cell and the active lanes.
//!
//! [`super::Task`] says what each of them does, and what its cell's fields hold.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::compute::Accumulator;
use super::cursor::{Context, Cursor};
use crate::LaneMask;
use crate::op::OpType;
use crate::op::vector::{Mask, width};

/// Where a handler goes on.
pub(super) enum Next {
    /// The run's next sweep, from the cell's target on. After the last sweep it is the following cell.
    Sweep,
    Following,
    Target,
    /// The machine takes over.
    Stop,
}

/// A [`super::Task`] that chooses what comes next, as a type, so that a handler can be compiled for it.
pub(super) trait Control {
    /// The accumulator's first `VECTORS` vectors are those of the sweep that has just been made.
    ///
    /// # Safety
    ///
    /// The cursor's cell must have been assembled for this task.
    unsafe fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        cursor: Cursor<'_>,
        context: &mut Context<'_>,
        accumulator: &Accumulator<S>,
    ) -> Next;
}

/// Declares tasks that need no accumulator, each as a closure of the SIMD token, the cursor and the context.
macro_rules! tasks {
    ($($name:ident$(<$parameter:ident: $bound:ident>)? = |$simd:tt, $cursor:tt, $context:tt| $body:expr;)*) => {$(
        pub(super) struct $name$(<$parameter>(PhantomData<$parameter>))?;

        impl$(<$parameter: $bound>)? Control for $name$(<$parameter>)? {
            #[inline(always)]
            unsafe fn apply<S: Simd, const VECTORS: usize>(
                $simd: S,
                $cursor: Cursor<'_>,
                $context: &mut Context<'_>,
                _: &Accumulator<S>,
            ) -> Next {
                $body
            }
        }
    )*};
}

pub(super) struct Test;

impl Control for Test {
    #[inline(always)]
    unsafe fn apply<S: Simd, const VECTORS: usize>(
        _: S,
        cursor: Cursor<'_>,
        context: &mut Context<'_>,
        accumulator: &Accumulator<S>,
    ) -> Next {
        let mut holding = LaneMask::NONE;
        for (index, &vector) in accumulator[..VECTORS].iter().enumerate() {
            holding.insert_bits(index * width::<S>(), Mask::<S>::from_vector(vector.bitcast()).to_bitmask());
        }
        context.flow.tested.set_part(cursor.sweep().first.into(), VECTORS * width::<S>(), holding);
        Next::Sweep
    }
}

tasks! {
    End = |_, _, _| Next::Sweep;
    Stop = |_, _, _| Next::Stop;

    Scalar<O: OpType> = |simd, cursor, _| {
        let [a, b, c, ..] = cursor.cell().operands;
        // SAFETY: the cell's first three operands and its target are scalars.
        unsafe {
            let result = O::on_words(simd, [cursor.scalar(a), cursor.scalar(b), cursor.scalar(c)]);
            cursor.set_scalar(cursor.cell().target, result);
        }
        Next::Following
    };

    Charge = |_, cursor, context| {
        context.flow.budget.charge(cursor.cell().source);
        Next::Following
    };

    ChargeTime = |_, cursor, context| {
        context.flow.budget.charge_time(cursor.cell().source.into());
        Next::Following
    };

    BranchOnTest = |_, cursor, context| {
        let active = context.flow.active;
        let [rest, ..] = cursor.cell().operands;
        let taken = active & if cursor.cell().source != 0 { context.flow.tested } else { !context.flow.tested };
        if taken.is_empty() {
            return Next::Target;
        }
        // SAFETY: the cell's first operand is a mask.
        *unsafe { context.waiting(rest) } = active & !taken;
        // A predicted branch lets the next run start before the test is done.
        if taken != active {
            context.activate::<S>(taken);
        }
        Next::Following
    };

    BranchOnScalar = |_, cursor, _| {
        // SAFETY: the cell's first operand is a scalar.
        let condition = unsafe { cursor.scalar(cursor.cell().operands[0]) };
        branch(cursor, condition != 0)
    };

    BranchOnIntLess = |_, cursor, _| {
        let [a, b, ..] = cursor.cell().operands;
        // SAFETY: the cell's first two operands are scalars.
        let is_less = unsafe { (cursor.scalar(a) as i32) < cursor.scalar(b) as i32 };
        branch(cursor, is_less)
    };

    Join = |_, cursor, context| {
        let active = context.flow.active;
        let [park, take, ..] = cursor.cell().operands;
        // SAFETY: the cell's first two operands are masks.
        let woken = unsafe {
            // The sets are disjoint. An `|` would be compiled to one wide load, which stalls after two narrow stores.
            context.waiting(park).0 += active.0;
            std::mem::take(context.waiting(take))
        };
        if woken.is_empty() {
            context.flow.active = woken;
            return Next::Target;
        }
        context.activate::<S>(woken);
        Next::Following
    };

    Repeat = |_, cursor, context| repeat(cursor, context);

    CountAndRepeat = |_, cursor, context| {
        let [counter, amount, ..] = cursor.cell().operands;
        // SAFETY: the cell's first two operands are scalars.
        unsafe { cursor.set_scalar(counter, cursor.scalar(counter).wrapping_add(cursor.scalar(amount))) };
        repeat(cursor, context)
    };
}

#[inline(always)]
fn branch(cursor: Cursor<'_>, holds: bool) -> Next {
    let expected = cursor.cell().source != 0;
    if holds == expected { Next::Following } else { Next::Target }
}

/// The cell after a `Repeat` stops, so that the machine can decide about a loop whose budget is overdrawn.
#[inline(always)]
fn repeat(cursor: Cursor<'_>, context: &mut Context<'_>) -> Next {
    context.flow.budget.charge(cursor.cell().source);
    if context.flow.budget.is_overdrawn() { Next::Following } else { Next::Target }
}
