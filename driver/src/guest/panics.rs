//! Stops a panic before it reaches C, and reports it in one line.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use super::{lock, print};

/// The work of a call panicked, and the user has been told.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Panicked;

/// The message and place of the first panic that has not been reported. It may come from a worker thread.
static UNREPORTED: Mutex<Option<String>> = Mutex::new(None);

/// Replaces Rust's own message. The shared object has its own copy of the standard library, so a host that is written
/// in Rust keeps its hook.
pub(super) fn install_hook() {
    panic::set_hook(Box::new(|panic| {
        let payload = panic.payload();
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        let place = panic.location().map(|location| format!(" at {location}")).unwrap_or_default();
        lock(&UNREPORTED).get_or_insert_with(|| format!("{}{place}", message.replace('\n', " ")));
    }));
}

/// Runs `work`, and reports its panic as one of the entry point called `function`.
pub(super) fn catch(function: &str, work: impl FnOnce()) {
    if panic::catch_unwind(AssertUnwindSafe(work)).is_err() {
        let cause = lock(&UNREPORTED).take().unwrap_or_else(|| "a panic".to_owned());
        print(format_args!("{function} failed because of a bug in softshade: {cause}"));
    }
}
