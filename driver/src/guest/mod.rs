//! What every call does so as not to disturb the process that it runs in, nor be disturbed by it.

mod float_environment;
mod fork;
mod panics;
#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use float_environment::DefaultFloatEnvironment;
pub(crate) use panics::Panicked;

/// A call that finds less stack than this moves to a new one. The passes that recurse over a shader make more room for
/// themselves.
const NEEDED_STACK: usize = 512 << 10;

/// The size of that new stack. Only the pages that are touched take memory.
const NEW_STACK: usize = 8 << 20;

/// Runs the work of the entry point called `function`: with enough stack, in the default floating-point environment,
/// and never while another thread forks. A panic is reported in one line and goes no further.
///
/// The work must not call back into the program, which could enter again.
pub(crate) fn enter<T>(function: &str, work: impl FnOnce() -> T) -> Result<T, Panicked> {
    let mut work = Some(work);
    let mut result = None;
    enter_erased(function, &mut || result = work.take().map(|work| work()));
    result.ok_or(Panicked)
}

/// One copy of this serves every entry point. The work is behind a pointer, so the compiler cannot move its arithmetic
/// past the changes of the floating-point environment.
#[inline(never)]
fn enter_erased(function: &str, work: &mut dyn FnMut()) {
    static HOOKS: Once = Once::new();
    HOOKS.call_once(|| {
        panics::install_hook();
        fork::install_handlers();
    });
    let _no_fork = fork::postpone();
    let _environment = DefaultFloatEnvironment::set();
    panics::catch(function, || stacker::maybe_grow(NEEDED_STACK, NEW_STACK, work));
}

/// Writes a line to standard error, in one piece. If that fails, there is nowhere left to say so.
pub(crate) fn print(message: impl Display) {
    let _ = io::stderr().write_all(format!("softshade: {message}\n").as_bytes());
}

/// Locks a mutex even after a panic, which has been reported, since the program goes on calling.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
