//! The handlers, compiled once for each SIMD level. All of them rely on the invariants of [`super`].

use std::marker::PhantomData;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::{Cell, Erased, Task};
use crate::bytecode::{Form, Formula, FormulaVisitor, Operands};
use crate::op::are_tame;
use crate::op::vector::{Floats, Mask, disguised, mask, splat, splat_bits, width};
use crate::{LANES, LaneMask, Row};

/// The vectors in a *strip*, the part of a row that is computed in one go. Calling conventions pass this many in
/// registers. With AVX-512 it is the whole row.
const STRIP: usize = 8;

type Accumulator<S> = [Floats<S>; STRIP];

/// Where a handler works.
#[derive(Clone, Copy)]
struct Place {
    cell: *const Cell,
    /// The strip's start in the first row.
    strip: *mut u8,
    scalars: *const u32,
}

impl Place {
    #[inline(always)]
    fn cell(&self) -> &Cell {
        // SAFETY: only a cell that is not the last of its run steps on (invariant 2).
        unsafe { &*self.cell }
    }

    /// A vector of the strip in the row at this offset, which must come from the cell.
    #[inline(always)]
    fn vector<S: Simd>(self, row: u32, index: usize) -> *mut Floats<S> {
        self.strip.wrapping_add(row as usize).cast::<Floats<S>>().wrapping_add(index)
    }

    #[inline(always)]
    fn load<S: Simd>(self, _: S, row: u32, index: usize) -> Floats<S> {
        // SAFETY: the row exists (invariant 1), and is aligned for any vector. The token shows that the type may exist.
        unsafe { self.vector::<S>(row, index).read() }
    }

    #[inline(always)]
    fn store<S: Simd>(self, row: u32, index: usize, vector: Floats<S>) {
        // SAFETY: as for `load`, and the run has the rows to itself.
        unsafe { self.vector::<S>(row, index).write(vector) }
    }
}

/// The operands of a cell, at one vector of the strip.
struct At(Place, usize);

impl Operands for At {
    #[inline(always)]
    fn row<S: Simd>(&self, simd: S, number: usize) -> Floats<S> {
        self.0.load(simd, self.0.cell().operands[number], self.1)
    }

    #[inline(always)]
    fn scalar<S: Simd>(&self, simd: S, number: usize) -> Floats<S> {
        // SAFETY: a formula asks only for the scalars in its pattern, and those exist (invariant 1).
        splat_bits(simd, unsafe { self.0.scalars.add(self.0.cell().operands[number] as usize).read() })
    }
}

/// A [`Task`] as a type. `active` and the result count lanes from the strip's start.
trait Work {
    /// Gives `None` to go on to the next cell.
    fn apply<S: Simd>(simd: S, place: Place, active: LaneMask, accumulator: &mut Accumulator<S>) -> Option<LaneMask>;
}

struct Compute<F, const LOADS: bool, const STORES: bool>(PhantomData<F>);
struct StoreActive;
struct Test;
struct End;

impl<F: Formula, const LOADS: bool, const STORES: bool> Work for Compute<F, LOADS, STORES> {
    #[inline(always)]
    fn apply<S: Simd>(simd: S, place: Place, _: LaneMask, accumulator: &mut Accumulator<S>) -> Option<LaneMask> {
        let &Cell { source, target, .. } = place.cell();
        // Iterators would be compiled again for each of the thousands of handlers.
        let mut index = 0;
        while LOADS && index < STRIP {
            accumulator[index] = place.load(simd, source, index);
            index += 1;
        }
        // One look at a strip's angles costs less than one at each vector's.
        if !(const { matches!(F::FORM, Form::Tame) } && are_tame(simd, accumulator)) {
            index = 0;
            while index < STRIP {
                accumulator[index] = F::compute(simd, accumulator[index], &At(place, index));
                index += 1;
            }
        }
        index = 0;
        while STORES && index < STRIP {
            place.store::<S>(target, index, accumulator[index]);
            index += 1;
        }
        None
    }
}

impl Work for StoreActive {
    #[inline(always)]
    fn apply<S: Simd>(simd: S, place: Place, active: LaneMask, accumulator: &mut Accumulator<S>) -> Option<LaneMask> {
        let (target, old) = (place.cell().target, Place { strip: disguised::<S, _>(place.strip), ..place });
        for (index, &vector) in accumulator.iter().enumerate() {
            place.store::<S>(target, index, mask(simd, active, index).select(vector, old.load(simd, target, index)));
        }
        None
    }
}

impl Work for Test {
    #[inline(always)]
    fn apply<S: Simd>(_: S, _: Place, _: LaneMask, accumulator: &mut Accumulator<S>) -> Option<LaneMask> {
        let mut holding = LaneMask::NONE;
        for (index, &vector) in accumulator.iter().enumerate() {
            holding.insert_bits(index * width::<S>(), Mask::<S>::from_vector(vector.bitcast()).to_bitmask());
        }
        Some(holding)
    }
}

impl Work for End {
    #[inline(always)]
    fn apply<S: Simd>(_: S, _: Place, _: LaneMask, _: &mut Accumulator<S>) -> Option<LaneMask> {
        Some(LaneMask::NONE)
    }
}

/// The handlers of one level. Its features are those that `fearless_simd` asks of the level: with fewer, its operations
/// would not be inlined.
macro_rules! level {
    ($name:ident, $abi:literal $(, $feature:tt)*) => {
        #[allow(improper_ctypes_definitions, reason = "only Rust calls these, and the convention is just for speed")]
        #[allow(clippy::too_many_arguments, reason = "an array would be passed in memory")]
        mod $name {
            use super::*;

            type Handler<V> = unsafe extern $abi fn(*const Cell, *mut u8, *const u32, u128, V, V, V, V, V, V, V, V) -> u128;

            $(#[target_feature(enable = $feature)])*
            unsafe extern $abi fn handle<S: Simd, W: Work>(
                cell: *const Cell, strip: *mut u8, scalars: *const u32, active: u128,
                a: Floats<S>, b: Floats<S>, c: Floats<S>, d: Floats<S>,
                e: Floats<S>, f: Floats<S>, g: Floats<S>, h: Floats<S>,
            ) -> u128 {
                let (place, mut accumulator) = (Place { cell, strip, scalars }, [a, b, c, d, e, f, g, h]);
                if let Some(tested) = W::apply(a.token(), place, LaneMask(active), &mut accumulator) {
                    return tested.0;
                }
                let [a, b, c, d, e, f, g, h] = accumulator;
                // SAFETY: another cell follows (invariant 2), with a handler of this level (invariant 3).
                unsafe {
                    let next = cell.add(1);
                    let handler = std::mem::transmute::<Erased, Handler<Floats<S>>>((*next).handler);
                    handler(next, strip, scalars, active, a, b, c, d, e, f, g, h)
                }
            }

            fn erase<S: Simd, W: Work>() -> Erased {
                // SAFETY: it is called only after being turned back.
                unsafe { std::mem::transmute::<Handler<Floats<S>>, Erased>(handle::<S, W>) }
            }

            struct Variants<S>(PhantomData<S>);

            impl<S: Simd> FormulaVisitor for Variants<S> {
                /// By whether it loads, and whether it stores.
                type Output = [[Erased; 2]; 2];

                fn visit<F: Formula>() -> Self::Output {
                    [
                        [erase::<S, Compute<F, false, false>>(), erase::<S, Compute<F, false, true>>()],
                        [erase::<S, Compute<F, true, false>>(), erase::<S, Compute<F, true, true>>()],
                    ]
                }
            }

            pub(super) fn find<S: Simd>(_: S, task: Task) -> Erased {
                match task {
                    Task::Compute { form, loads, stores } => {
                        form.visit::<Variants<S>>()[usize::from(loads)][usize::from(stores)]
                    }
                    Task::StoreActive => erase::<S, StoreActive>(),
                    Task::Test => erase::<S, Test>(),
                    Task::End => {
                        // Every program has one, so this is where the features are checked.
                        $(assert!(std::arch::is_x86_feature_detected!($feature));)*
                        erase::<S, End>()
                    }
                }
            }

            #[inline]
            $(#[target_feature(enable = $feature)])*
            pub(super) unsafe fn run<S: Simd>(
                simd: S, cell: *const Cell, rows: *mut Row, scalars: *const u32, active: LaneMask,
            ) -> LaneMask {
                let (lanes, zero, mut tested) = (STRIP * width::<S>(), splat(simd, 0.0), LaneMask::NONE);
                // SAFETY: the caller vouches for the invariants.
                let handler = unsafe { std::mem::transmute::<Erased, Handler<Floats<S>>>((*cell).handler) };
                for first in (0..LANES / lanes).map(|strip| strip * lanes) {
                    let (strip, active) = (rows.cast::<u32>().wrapping_add(first).cast(), active.0 >> first);
                    if active << (LANES - lanes) != 0 {
                        // SAFETY: as above.
                        let holding = unsafe {
                            handler(cell, strip, scalars, active, zero, zero, zero, zero, zero, zero, zero, zero)
                        };
                        tested.0 |= holding << first;
                    }
                }
                tested
            }
        }
    };
}

// Windows' own convention passes vectors in memory.
#[cfg(target_arch = "x86_64")]
level!(baseline, "sysv64");
#[cfg(not(target_arch = "x86_64"))]
level!(baseline, "C");
#[cfg(target_arch = "x86_64")]
level!(sse, "sysv64", "cmpxchg16b", "fxsr", "popcnt", "sse4.2");
#[cfg(target_arch = "x86_64")]
level!(
    avx2,
    "sysv64",
    "avx2",
    "bmi1",
    "bmi2",
    "cmpxchg16b",
    "f16c",
    "fma",
    "fxsr",
    "lzcnt",
    "movbe",
    "popcnt",
    "xsave"
);
#[cfg(target_arch = "x86_64")]
#[rustfmt::skip]
level!(
    avx512, "sysv64", "adx", "aes", "avx512bitalg", "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512ifma",
    "avx512vbmi", "avx512vbmi2", "avx512vl", "avx512vnni", "avx512vpopcntdq", "bmi1", "bmi2", "cmpxchg16b", "fma", "fxsr",
    "gfni", "lzcnt", "movbe", "pclmulqdq", "popcnt", "rdrand", "rdseed", "sha", "vaes", "vpclmulqdq", "xsave", "xsavec",
    "xsaveopt", "xsaves"
);

/// Calls a function of the level's module, with the level's token first.
macro_rules! at_level {
    ($level:expr, $function:ident($($argument:expr),*)) => {
        match $level {
            #[cfg(all(target_arch = "x86_64", not(disable_dispatch_avx512)))]
            Level::Avx512(simd) => avx512::$function(simd, $($argument),*),
            #[cfg(all(target_arch = "x86_64", not(disable_dispatch_avx2)))]
            Level::Avx2(simd) => avx2::$function(simd, $($argument),*),
            #[cfg(all(target_arch = "x86_64", not(disable_dispatch_sse4_2)))]
            Level::Sse4_2(simd) => sse::$function(simd, $($argument),*),
            #[cfg(target_arch = "x86_64")]
            level => baseline::$function(level.as_sse2().expect("x86-64 has SSE2"), $($argument),*),
            #[cfg(not(target_arch = "x86_64"))]
            _ => fearless_simd::dispatch!(Level::baseline(), simd => baseline::$function(simd, $($argument),*)),
        }
    };
}

pub(super) fn find(level: Level, task: Task) -> Erased {
    at_level!(level, find(task))
}

/// # Safety
///
/// The invariants of [`super`] hold, and `cell` starts a run.
#[inline(always)]
pub(super) unsafe fn run(
    level: Level,
    cell: *const Cell,
    rows: *mut Row,
    scalars: *const u32,
    active: LaneMask,
) -> LaneMask {
    // SAFETY: the level's token shows that the CPU has its features.
    unsafe { at_level!(level, run(cell, rows, scalars, active)) }
}
