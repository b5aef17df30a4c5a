//! Sees into running shaders.
//!
//! Each tool is an [`Inspector`]. It takes a renderer's draws, compiles their programs again with the points that it
//! needs (`code`), and submits them with a probe, which the machine reports to.
//!
//! | Module | Is behind |
//! |---|---|
//! | `trace` | `trace` and pixel history: records one invocation, and replays it |
//! | `session` | `debug` and `dap`: moves through a recording, and evaluates expressions in it |
//! | `sanitize` | `render --sanitize` |
//! | `printf` | `debugPrintfEXT` |
//! | `profile` | `render --profile` and `--heatmap` |
//! | `coverage` | `test --coverage` |

mod code;
pub mod coverage;
mod error;
pub mod generated;
mod inspector;
pub mod printf;
pub mod profile;
pub mod sanitize;
pub mod session;
mod subject;
pub mod trace;
mod value;
pub mod workload;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use error::{Error, ExpressionError, Result};
pub use inspector::{DrawPosition, Inspector, Player, RowOrder, Submission, Submit, Submitted};
pub use subject::{Choice, DrawFilter, Subject};
pub use value::Value;

/// A panic on another thread reaches the caller anyway, so a poisoned lock is no news.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps a shader's text from sending commands to a terminal.
pub fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && !matches!(character, '\n' | '\t'), "?")
}
