//! The handlers, compiled once for each SIMD level. All of them rely on the invariants of [`super`].
//!
//! Nothing promises that a handler's last call becomes a jump. In a release build all do, but at lower levels of
//! optimisation a third keep their frames. Two things bound the stack then: a run of instructions has at most
//! [`crate::bytecode::MAX_RUN_LENGTH`], and all handlers return when their [`FUEL`] is used up.

use std::marker::PhantomData;

use fearless_simd::Level;
use fearless_simd::prelude::*;

use super::compute::{Computation, Compute, StoreActive};
use super::control::{self, Control, Next};
use super::cursor::{Context, Cursor};
use super::sweeps::{self, QUARTER, STRIP, Sweep};
use super::{Cell, ErasedHandler, Handlers, Task, Threaded};
use crate::Row;
use crate::bytecode::{FormType, FormTypeVisitor};
use crate::machine::Flow;
use crate::op::vector::{Floats, splat, width};
use crate::op::{OpType, OpTypeVisitor};

/// A control cell that cannot pay its [`fuel_price`] out of this returns, instead of calling the next cell's handler.
const FUEL: usize = if cfg!(unoptimized) { 0 } else { 24 };

/// Where handlers are known to keep their frames, the end of a run also pays for each of its instructions. The stack
/// then holds little more than one run.
#[inline(always)]
fn fuel_price(next: &Next, cell: &Cell) -> usize {
    let keeps_frames = cfg!(any(debug_assertions, not(fully_optimized)));
    if keeps_frames && matches!(next, Next::Sweep) { 1 + cell.source as usize } else { 1 }
}

/// Where to go on. If the sweep is null, the cell is one that stops.
#[repr(C)]
struct Position {
    cell: *const Cell,
    sweep: *const Sweep,
}

/// Declares the handlers of one level, as a module. `$shortest` is the number of vectors in its shortest sweep. The
/// features are those that `fearless_simd` asks of the level: with fewer, its operations would not be inlined.
///
/// Every handler takes the same arguments, which fill the registers of the calling convention: its cell, the address of
/// the sweep's first lane in the first row, the scalars, the sweep, the context, the fuel, and the accumulator's eight
/// vectors.
macro_rules! level {
    ($name:ident, $shortest:ident, $abi:literal $(, $feature:tt)*) => {
        #[allow(improper_ctypes_definitions, reason = "only Rust calls these, and the convention is just for speed")]
        #[allow(clippy::too_many_arguments, reason = "a struct or an array would be passed in memory")]
        mod $name {
            use super::*;

            type Handler<V> = unsafe extern $abi fn(
                *const Cell, *mut u8, *mut u32, *const Sweep, &mut Context<'_>, usize, V, V, V, V, V, V, V, V,
            ) -> Position;

            /// # Safety
            ///
            /// The arguments must suit [`Cursor::new`] and [`Computation::apply`].
            $(#[target_feature(enable = $feature)])*
            unsafe extern $abi fn compute<S: Simd, T: Computation, const VECTORS: usize>(
                cell: *const Cell, start: *mut u8, scalars: *mut u32, sweep: *const Sweep,
                context: &mut Context<'_>, fuel: usize,
                a: Floats<S>, b: Floats<S>, c: Floats<S>, d: Floats<S>,
                e: Floats<S>, f: Floats<S>, g: Floats<S>, h: Floats<S>,
            ) -> Position {
                let mut accumulator = [a, b, c, d, e, f, g, h];
                // SAFETY: the caller vouches for the arguments.
                unsafe {
                    let cursor = Cursor::new(context, cell, sweep, start, scalars);
                    T::apply::<S, VECTORS>(a.token(), cursor, context, &mut accumulator);
                }
                let next = cell.wrapping_add(1);
                context.check_cell(next);
                let [a, b, c, d, e, f, g, h] = accumulator;
                // SAFETY: another cell follows (invariant 2), with a handler of this level (invariant 3).
                unsafe {
                    let handler = (*next).handlers[const { (VECTORS != STRIP) as usize }];
                    let handler = std::mem::transmute::<ErasedHandler, Handler<Floats<S>>>(handler);
                    handler(next, start, scalars, sweep, context, fuel, a, b, c, d, e, f, g, h)
                }
            }

            /// # Safety
            ///
            /// The arguments must suit [`Cursor::new`] and [`Control::apply`].
            $(#[target_feature(enable = $feature)])*
            unsafe extern $abi fn control<S: Simd, T: Control, const VECTORS: usize>(
                cell: *const Cell, start: *mut u8, scalars: *mut u32, sweep: *const Sweep,
                context: &mut Context<'_>, fuel: usize,
                a: Floats<S>, b: Floats<S>, c: Floats<S>, d: Floats<S>,
                e: Floats<S>, f: Floats<S>, g: Floats<S>, h: Floats<S>,
            ) -> Position {
                // SAFETY: the caller vouches for the arguments.
                let cursor = unsafe { Cursor::new(context, cell, sweep, start, scalars) };
                // SAFETY: the caller vouches for the cell's task.
                let next = unsafe { T::apply::<S, VECTORS>(a.token(), cursor, context, &[a, b, c, d, e, f, g, h]) };
                let price = fuel_price(&next, cursor.cell());
                let target = || cell.wrapping_byte_offset(cursor.cell().target as i32 as isize);
                let (cell, sweep) = match next {
                    Next::Sweep if !cursor.sweep().is_last => (target(), sweep.wrapping_add(1)),
                    Next::Sweep | Next::Following => (cell.wrapping_add(1), context.first_sweep()),
                    Next::Target => (target(), context.first_sweep()),
                    Next::Stop => return Position { cell, sweep: std::ptr::null() },
                };
                let Some(fuel) = fuel.checked_sub(price) else { return Position { cell, sweep } };
                // SAFETY: that is a cell (invariant 2). Only a sweep that is not the last of its list leads to the
                // next.
                unsafe {
                    let (handler, start) = enter::<S>(Position { cell, sweep }, context);
                    handler(cell, start, scalars, sweep, context, fuel, a, b, c, d, e, f, g, h)
                }
            }

            /// Gives the cell's handler for the sweep, and the address of the sweep's first lane in the first row.
            ///
            /// # Safety
            ///
            /// The position must be one of the context's cells and one of this level's sweeps.
            #[inline(always)]
            unsafe fn enter<S: Simd>(at: Position, context: &Context<'_>) -> (Handler<Floats<S>>, *mut u8) {
                context.check_cell(at.cell);
                // SAFETY: the caller vouches for both pointers, and the handler is of this level (invariant 3).
                unsafe {
                    let handler = (*at.cell).handlers[usize::from((*at.sweep).is_quarter)];
                    (std::mem::transmute::<ErasedHandler, Handler<Floats<S>>>(handler), context.start_of(*at.sweep))
                }
            }

            /// # Safety
            ///
            /// The same as for [`super::run`], and the code must be of this level.
            #[inline]
            $(#[target_feature(enable = $feature)])*
            pub(super) unsafe fn run<S: Simd>(
                simd: S, code: &Threaded, cell: *const Cell, rows: *mut Row, scalars: *mut u32, flow: &mut Flow,
            ) -> *const Cell {
                const { assert!(sweeps::has_quarters(width::<S>()) == ($shortest == QUARTER)) };
                let [a, b, c, d, e, f, g, h] = [splat(simd, 0.0); STRIP];
                let context = &mut Context::new::<S>(code, rows, flow);
                let mut at = Position { cell, sweep: context.first_sweep() };
                while let Position { cell, sweep } = at && !sweep.is_null() {
                    // SAFETY: the caller vouches for the first position, and a handler for each later one.
                    at = unsafe {
                        let (handler, start) = enter::<S>(Position { cell, sweep }, context);
                        handler(cell, start, scalars, sweep, context, FUEL, a, b, c, d, e, f, g, h)
                    };
                }
                at.cell
            }

            fn erase<S: Simd>(handlers: [Handler<Floats<S>>; 2]) -> Handlers {
                // SAFETY: they are called only after being turned back.
                unsafe { std::mem::transmute::<[Handler<Floats<S>>; 2], Handlers>(handlers) }
            }

            fn computing<S: Simd, T: Computation>() -> Handlers {
                erase::<S>([compute::<S, T, STRIP>, compute::<S, T, $shortest>])
            }

            /// The handlers of a task that touches no vector, and so is the same for every sweep.
            fn controlling<S: Simd, T: Control>() -> Handlers {
                erase::<S>([control::<S, T, 0>; 2])
            }

            /// Finds the handlers of a form, or of an operation on scalars.
            struct Finder<S>(PhantomData<S>);

            impl<S: Simd> FormTypeVisitor for Finder<S> {
                /// The first index is whether the instruction loads, and the second whether it stores.
                type Output = [[Handlers; 2]; 2];

                fn visit<F: FormType>() -> Self::Output {
                    [
                        [computing::<S, Compute<F, false, false>>(), computing::<S, Compute<F, false, true>>()],
                        [computing::<S, Compute<F, true, false>>(), computing::<S, Compute<F, true, true>>()],
                    ]
                }
            }

            impl<S: Simd> OpTypeVisitor for Finder<S> {
                type Output = Handlers;

                fn visit<O: OpType>() -> Handlers {
                    controlling::<S, control::Scalar<O>>()
                }
            }

            pub(super) fn find<S: Simd>(_: S, task: Task) -> Handlers {
                match task {
                    Task::Compute { form, loads, stores } => {
                        form.visit::<Finder<S>>()[usize::from(loads)][usize::from(stores)]
                    }
                    Task::StoreActive => computing::<S, StoreActive>(),
                    Task::End => controlling::<S, control::End>(),
                    Task::Test => {
                        erase::<S>([control::<S, control::Test, STRIP>, control::<S, control::Test, $shortest>])
                    }
                    Task::Scalar(op) => op.visit::<Finder<S>>(),
                    Task::Charge => controlling::<S, control::Charge>(),
                    Task::ChargeTime => controlling::<S, control::ChargeTime>(),
                    Task::BranchOnTest => controlling::<S, control::BranchOnTest>(),
                    Task::BranchOnScalar => controlling::<S, control::BranchOnScalar>(),
                    Task::BranchOnIntLess => controlling::<S, control::BranchOnIntLess>(),
                    Task::Join => controlling::<S, control::Join>(),
                    Task::Repeat => controlling::<S, control::Repeat>(),
                    Task::CountAndRepeat => controlling::<S, control::CountAndRepeat>(),
                    Task::Stop => {
                        // Every program has one, so this is where the features are checked.
                        $(assert!(std::arch::is_x86_feature_detected!($feature));)*
                        controlling::<S, control::Stop>()
                    }
                }
            }
        }
    };
}

// Windows' own convention sweeps vectors in memory.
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

/// Runs the code from this cell on, and gives the cell that stopped.
///
/// # Safety
///
/// `cell` must be one of the code's cells. The rows, the scalars and the flow's masks must be as many as the code
/// needs, and nothing else may use them meanwhile.
#[inline(always)]
pub(super) unsafe fn run(
    code: &Threaded,
    cell: *const Cell,
    rows: *mut Row,
    scalars: *mut u32,
    flow: &mut Flow,
) -> *const Cell {
    // SAFETY: the level's token shows that the CPU has its features, and the code was assembled for that level.
    unsafe { at_level!(code.level, run(code, cell, rows, scalars, flow)) }
}
