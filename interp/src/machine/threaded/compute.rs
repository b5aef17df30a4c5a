//! The cells of a run, which compute on the accumulator and then go on to the next cell.

use std::marker::PhantomData;

use fearless_simd::prelude::*;

use super::Cell;
use super::passes::STRIP;
use super::place::{Context, Place};
use crate::bytecode::{Form, Formula, Operands};
use crate::op::are_tame;
use crate::op::vector::{Floats, mask, splat_bits, width};

pub(super) type Accumulator<S> = [Floats<S>; STRIP];

/// From this cost on, a form needs most of the registers that the accumulator leaves.
const LONG_FORM: u32 = 8;

/// Unrolled here, since the compiler would leave a long form in a loop, with the accumulator in memory.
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

/// A task as a type. It works on the accumulator's first vectors.
pub(super) trait Work {
    fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        place: Place,
        context: &Context<'_>,
        accumulator: &mut Accumulator<S>,
    );
}

pub(super) struct Compute<F, const LOADS: bool, const STORES: bool>(PhantomData<F>);
pub(super) struct StoreActive;

impl<F: Formula, const LOADS: bool, const STORES: bool> Work for Compute<F, LOADS, STORES> {
    // Unoptimised, it takes up to 340 KB of stack, which must be given back before the next handler is called.
    #[cfg_attr(unoptimized, inline(never))]
    #[cfg_attr(not(unoptimized), inline(always))]
    fn apply<S: Simd, const VECTORS: usize>(simd: S, place: Place, _: &Context<'_>, accumulator: &mut Accumulator<S>) {
        let &Cell { source, target, .. } = place.cell();
        if LOADS {
            for_each_vector!(index < VECTORS => accumulator[index] = place.load(simd, source, index));
        }
        // One look at a strip's angles costs less than one at each vector's.
        if !(const { matches!(F::FORM, Form::Tame) } && are_tame(simd, &accumulator[..VECTORS])) {
            for_each_vector!(index < VECTORS => {
                accumulator[index] = F::compute(simd, accumulator[index], &At(place, index));
                if const { F::FORM.pattern().cost() >= LONG_FORM } {
                    accumulator[index] = finished(simd, accumulator[index]);
                }
            });
        }
        if STORES {
            for_each_vector!(index < VECTORS => place.store::<S>(target, index, accumulator[index]));
        }
    }
}

impl Work for StoreActive {
    #[inline(always)]
    fn apply<S: Simd, const VECTORS: usize>(
        simd: S,
        place: Place,
        context: &Context<'_>,
        accumulator: &mut Accumulator<S>,
    ) {
        let active = context.flow.active.part(place.pass().first.into(), VECTORS * width::<S>());
        // Seeing one address, the compiler would use AVX's masked store, which is very slow on AMD's CPUs.
        let old =
            Place { strip: if width::<S>() == 8 { context.start_of(place.pass()) } else { place.strip }, ..place };
        let target = place.cell().target;
        for (index, &vector) in accumulator[..VECTORS].iter().enumerate() {
            place.store::<S>(target, index, mask(simd, active, index).select(vector, old.load(simd, target, index)));
        }
    }
}

/// The operands of a cell, at one vector of the pass.
struct At(Place, usize);

impl Operands for At {
    #[inline(always)]
    fn row<S: Simd>(&self, simd: S, number: usize) -> Floats<S> {
        self.0.load(simd, self.0.cell().operands[number], self.1)
    }

    #[inline(always)]
    fn scalar<S: Simd>(&self, simd: S, number: usize) -> Floats<S> {
        splat_bits(simd, self.0.scalar(self.0.cell().operands[number]))
    }

    #[inline(always)]
    fn table(&self, length: usize) -> &[u32] {
        self.0.table(self.0.cell().operands[0], length)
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
