//! The cells between runs, which choose the next cell and the active lanes. [`super::Task`] says what their fields hold.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::compute::Accumulator;
use super::place::{Context, Place};
use crate::LaneMask;
use crate::op::Meaning;
use crate::op::vector::{Mask, width};

pub(super) enum Next {
    /// The run's next pass, from the cell's target on. After the last pass, the following cell.
    Pass,
    Following,
    Target,
    /// The machine takes over.
    Stop,
}

/// A task as a type. The accumulator's first vectors are those of the pass that has just been made.
pub(super) trait Steer {
    fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        place: Place,
        context: &mut Context<'_>,
        accumulator: &Accumulator<S>,
    ) -> Next;
}

/// Declares tasks that need no accumulator.
macro_rules! tasks {
    ($($name:ident$(<$parameter:ident: $bound:ident>)? = |$simd:tt, $place:tt, $context:tt| $body:expr;)*) => {$(
        pub(super) struct $name$(<$parameter>(PhantomData<$parameter>))?;

        impl$(<$parameter: $bound>)? Steer for $name$(<$parameter>)? {
            #[inline(always)]
            fn apply<S: Simd, const VECTORS: usize>($simd: S, $place: Place, $context: &mut Context<'_>, _: &Accumulator<S>) -> Next {
                $body
            }
        }
    )*};
}

pub(super) struct Test;

impl Steer for Test {
    #[inline(always)]
    fn apply<S: Simd, const VECTORS: usize>(
        _: S,
        place: Place,
        context: &mut Context<'_>,
        accumulator: &Accumulator<S>,
    ) -> Next {
        let mut holding = LaneMask::NONE;
        for (index, &vector) in accumulator[..VECTORS].iter().enumerate() {
            holding.insert_bits(index * width::<S>(), Mask::<S>::from_vector(vector.bitcast()).to_bitmask());
        }
        context.flow.tested.set_part(place.pass().first.into(), VECTORS * width::<S>(), holding);
        Next::Pass
    }
}

tasks! {
    End = |_, _, _| Next::Pass;
    Stop = |_, _, _| Next::Stop;

    Scalar<M: Meaning> = |simd, place, _| {
        let [a, b, c, ..] = place.cell().operands;
        place.set_scalar(place.cell().target, M::on_words(simd, [place.scalar(a), place.scalar(b), place.scalar(c)]));
        Next::Following
    };

    Charge = |_, place, context| {
        context.flow.budget.charge(place.cell().source);
        Next::Following
    };

    ChargeTime = |_, place, context| {
        context.flow.budget.charge_time(place.cell().source.into());
        Next::Following
    };

    BranchOnTest = |_, place, context| {
        let (active, [rest, ..]) = (context.flow.active, place.cell().operands);
        let taken = active & if place.cell().source != 0 { context.flow.tested } else { !context.flow.tested };
        if taken.is_empty() {
            return Next::Target;
        }
        *context.waiting(rest) = active & !taken;
        // A predicted branch lets the next run start before the test is done.
        if taken != active {
            context.activate::<S>(taken);
        }
        Next::Following
    };

    BranchOnScalar = |_, place, _| branch(place, place.scalar(place.cell().operands[0]) != 0);

    BranchOnIntLess = |_, place, _| {
        let [a, b, ..] = place.cell().operands;
        branch(place, (place.scalar(a) as i32) < place.scalar(b) as i32)
    };

    Join = |_, place, context| {
        let (active, [park, take, ..]) = (context.flow.active, place.cell().operands);
        // The sets are disjoint. An `|` would be compiled to one wide load, which stalls after two narrow stores.
        context.waiting(park).0 += active.0;
        let woken = std::mem::take(context.waiting(take));
        if woken.is_empty() {
            context.flow.active = woken;
            return Next::Target;
        }
        context.activate::<S>(woken);
        Next::Following
    };

    Repeat = |_, place, context| turn(place, context);

    CountAndRepeat = |_, place, context| {
        let [counter, amount, ..] = place.cell().operands;
        place.set_scalar(counter, place.scalar(counter).wrapping_add(place.scalar(amount)));
        turn(place, context)
    };
}

#[inline(always)]
fn branch(place: Place, holds: bool) -> Next {
    if holds == (place.cell().source != 0) { Next::Following } else { Next::Target }
}

#[inline(always)]
fn turn(place: Place, context: &mut Context<'_>) -> Next {
    context.flow.budget.charge(place.cell().source);
    if context.flow.budget.is_overdrawn() { Next::Following } else { Next::Target }
}
