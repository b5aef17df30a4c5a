//! The handlers, compiled once for each SIMD level. All of them rely on the invariants of [`super`].

use std::marker::PhantomData;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::compute::{Compute, StoreActive, Work};
use super::passes::{self, Pass, QUARTER, STRIP};
use super::place::{Context, Place};
use super::steer::{self, Next, Steer};
use super::{Cell, Erased, Handlers, Task};
use crate::Row;
use crate::bytecode::{Formula, FormulaVisitor};
use crate::machine::Flow;
use crate::op::vector::{Floats, splat, width};
use crate::op::{Meaning, MeaningVisitor};

/// Nothing promises that a handler's last call becomes a jump. So they all return after this many jumps between runs,
/// which bounds the stack.
const FUEL: usize = if cfg!(unoptimized) { 0 } else { 24 };

/// Where to go on. Without a pass, the cell is one that stops.
#[repr(C)]
struct Position {
    cell: *const Cell,
    pass: *const Pass,
}

/// The handlers of one level. Its features are those that `fearless_simd` asks of the level: with fewer, its operations
/// would not be inlined. `$least` is the vectors in its shortest pass.
macro_rules! level {
    ($name:ident, $least:ident, $abi:literal $(, $feature:tt)*) => {
        #[allow(improper_ctypes_definitions, reason = "only Rust calls these, and the convention is just for speed")]
        #[allow(clippy::too_many_arguments, reason = "a struct or an array would be passed in memory")]
        mod $name {
            use super::*;

            type Handler<V> = unsafe extern $abi fn(
                *const Cell, *mut u8, *mut u32, *const Pass, &mut Context<'_>, usize, V, V, V, V, V, V, V, V,
            ) -> Position;

            $(#[target_feature(enable = $feature)])*
            unsafe extern $abi fn work<S: Simd, W: Work, const VECTORS: usize>(
                cell: *const Cell, strip: *mut u8, scalars: *mut u32, pass: *const Pass,
                context: &mut Context<'_>, fuel: usize,
                a: Floats<S>, b: Floats<S>, c: Floats<S>, d: Floats<S>,
                e: Floats<S>, f: Floats<S>, g: Floats<S>, h: Floats<S>,
            ) -> Position {
                let mut accumulator = [a, b, c, d, e, f, g, h];
                W::apply::<S, VECTORS>(a.token(), Place { cell, strip, scalars, pass }, context, &mut accumulator);
                let [a, b, c, d, e, f, g, h] = accumulator;
                // SAFETY: another cell follows (invariant 2), with a handler of this level (invariant 3).
                unsafe {
                    let next = cell.add(1);
                    let handler = (*next).handlers[const { (VECTORS != STRIP) as usize }];
                    let handler = std::mem::transmute::<Erased, Handler<Floats<S>>>(handler);
                    handler(next, strip, scalars, pass, context, fuel, a, b, c, d, e, f, g, h)
                }
            }

            $(#[target_feature(enable = $feature)])*
            unsafe extern $abi fn steer<S: Simd, T: Steer, const VECTORS: usize>(
                cell: *const Cell, strip: *mut u8, scalars: *mut u32, pass: *const Pass,
                context: &mut Context<'_>, fuel: usize,
                a: Floats<S>, b: Floats<S>, c: Floats<S>, d: Floats<S>,
                e: Floats<S>, f: Floats<S>, g: Floats<S>, h: Floats<S>,
            ) -> Position {
                let (place, accumulator) = (Place { cell, strip, scalars, pass }, [a, b, c, d, e, f, g, h]);
                let target = || cell.wrapping_byte_offset(place.cell().target as i32 as isize);
                let (cell, pass) = match T::apply::<S, VECTORS>(a.token(), place, context, &accumulator) {
                    Next::Pass if !place.pass().is_last => (target(), pass.wrapping_add(1)),
                    Next::Pass | Next::Following => (cell.wrapping_add(1), context.passes),
                    Next::Target => (target(), context.passes),
                    Next::Stop => return Position { cell, pass: std::ptr::null() },
                };
                let Some(fuel) = fuel.checked_sub(1) else { return Position { cell, pass } };
                // SAFETY: that is a cell (invariant 2), and a pass of this level.
                unsafe {
                    let (handler, strip) = enter::<S>(Position { cell, pass }, context);
                    handler(cell, strip, scalars, pass, context, fuel, a, b, c, d, e, f, g, h)
                }
            }

            /// The cell's handler for the pass, and the pass's start in the first row.
            #[inline(always)]
            unsafe fn enter<S: Simd>(at: Position, context: &Context<'_>) -> (Handler<Floats<S>>, *mut u8) {
                // SAFETY: the caller vouches for both pointers, and the handler is of this level (invariant 3).
                unsafe {
                    let handler = (*at.cell).handlers[usize::from((*at.pass).is_quarter)];
                    (std::mem::transmute::<Erased, Handler<Floats<S>>>(handler), context.start_of(*at.pass))
                }
            }

            #[inline]
            $(#[target_feature(enable = $feature)])*
            pub(super) unsafe fn run<S: Simd>(
                simd: S, cell: *const Cell, rows: *mut Row, scalars: *mut u32, flow: &mut Flow,
            ) -> *const Cell {
                const { assert!(passes::has_quarters(width::<S>()) == ($least == QUARTER)) };
                let (passes, zero) = (passes::covering::<S>(flow.active).as_ptr(), splat(simd, 0.0));
                let context = &mut Context { flow, rows, passes };
                let mut at = Position { cell, pass: passes };
                while let Position { cell, pass } = at && !pass.is_null() {
                    // SAFETY: the caller vouches for the invariants.
                    at = unsafe {
                        let (handler, strip) = enter::<S>(Position { cell, pass }, context);
                        handler(cell, strip, scalars, pass, context, FUEL, zero, zero, zero, zero, zero, zero, zero, zero)
                    };
                }
                at.cell
            }

            fn erase<S: Simd>(handlers: [Handler<Floats<S>>; 2]) -> Handlers {
                // SAFETY: they are called only after being turned back.
                unsafe { std::mem::transmute::<[Handler<Floats<S>>; 2], Handlers>(handlers) }
            }

            fn working<S: Simd, W: Work>() -> Handlers {
                erase::<S>([work::<S, W, STRIP>, work::<S, W, $least>])
            }

            /// For a task that touches no vector.
            fn steering<S: Simd, T: Steer>() -> Handlers {
                erase::<S>([steer::<S, T, 0>; 2])
            }

            struct Variants<S>(PhantomData<S>);

            impl<S: Simd> FormulaVisitor for Variants<S> {
                /// By whether it loads, and whether it stores.
                type Output = [[Handlers; 2]; 2];

                fn visit<F: Formula>() -> Self::Output {
                    [
                        [working::<S, Compute<F, false, false>>(), working::<S, Compute<F, false, true>>()],
                        [working::<S, Compute<F, true, false>>(), working::<S, Compute<F, true, true>>()],
                    ]
                }
            }

            impl<S: Simd> MeaningVisitor for Variants<S> {
                type Output = Handlers;

                fn visit<M: Meaning>() -> Handlers {
                    steering::<S, steer::Scalar<M>>()
                }
            }

            pub(super) fn find<S: Simd>(_: S, task: Task) -> Handlers {
                match task {
                    Task::Compute { form, loads, stores } => {
                        form.visit::<Variants<S>>()[usize::from(loads)][usize::from(stores)]
                    }
                    Task::StoreActive => working::<S, StoreActive>(),
                    Task::End => steering::<S, steer::End>(),
                    Task::Test => erase::<S>([steer::<S, steer::Test, STRIP>, steer::<S, steer::Test, $least>]),
                    Task::Scalar(op) => op.visit::<Variants<S>>(),
                    Task::Charge => steering::<S, steer::Charge>(),
                    Task::ChargeTime => steering::<S, steer::ChargeTime>(),
                    Task::BranchOnTest => steering::<S, steer::BranchOnTest>(),
                    Task::BranchOnScalar => steering::<S, steer::BranchOnScalar>(),
                    Task::BranchOnIntLess => steering::<S, steer::BranchOnIntLess>(),
                    Task::Join => steering::<S, steer::Join>(),
                    Task::Repeat => steering::<S, steer::Repeat>(),
                    Task::CountAndRepeat => steering::<S, steer::CountAndRepeat>(),
                    Task::Stop => {
                        // Every program has one, so this is where the features are checked.
                        $(assert!(std::arch::is_x86_feature_detected!($feature));)*
                        steering::<S, steer::Stop>()
                    }
                }
            }
        }
    };
}

// Windows' own convention passes vectors in memory.
#[cfg(target_arch = "x86_64")]
level!(baseline, STRIP, "sysv64");
#[cfg(not(target_arch = "x86_64"))]
level!(baseline, STRIP, "C");
#[cfg(all(target_arch = "x86_64", not(disable_dispatch_sse4_2)))]
level!(sse, STRIP, "sysv64", "cmpxchg16b", "fxsr", "popcnt", "sse4.2");
#[cfg(all(target_arch = "x86_64", not(disable_dispatch_avx2)))]
level!(
    avx2,
    QUARTER,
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
#[cfg(all(target_arch = "x86_64", not(disable_dispatch_avx512)))]
#[rustfmt::skip]
level!(
    avx512, QUARTER, "sysv64", "adx", "aes", "avx512bitalg", "avx512bw", "avx512cd", "avx512dq", "avx512f", "avx512ifma",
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

pub(super) fn find(level: Level, task: Task) -> Handlers {
    at_level!(level, find(task))
}

/// Gives the cell that stopped.
///
/// # Safety
///
/// The invariants of [`super`] hold, and `cell` is one of the cells.
#[inline(always)]
pub(super) unsafe fn run(
    level: Level,
    cell: *const Cell,
    rows: *mut Row,
    scalars: *mut u32,
    flow: &mut Flow,
) -> *const Cell {
    // SAFETY: the level's token shows that the CPU has its features.
    unsafe { at_level!(level, run(cell, rows, scalars, flow)) }
}
