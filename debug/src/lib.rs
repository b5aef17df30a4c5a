//! The tools that see into running shaders.
//!
//! Each tool is an [`Inspector`]: a [`Player`] gives it every draw and dispatch before it runs. It compiles the
//! draw's program again with the instrumentation points that it needs, and submits the draw with a probe. The machine
//! then reports to the probe whenever lanes pass a point. Instrumentation changes no result, so the tools show the very
//! bits that were rendered.
//!
//! | Module | Does |
//! |---|---|
//! | [`trace`] | Records one invocation and the history of its pixel, and replays the recording |
//! | [`session`] | Is the debugger: it steps through a recording in both directions, and evaluates expressions there |
//! | [`sanitize`] | Finds undefined behaviour |
//! | [`printf`] | Collects what `debugPrintfEXT` prints |
//! | [`profile`] | Counts the instructions that run, by line and by pixel |
//! | [`coverage`] | Counts the statements and branches that are reached |
//!
//! The crate does not know where draws come from. To be traced, their source implements [`workload::Workload`].
#![warn(missing_docs)]

mod choice;
pub mod coverage;
mod error;
pub mod generated;
mod inspector;
mod instrument;
pub mod printf;
pub mod profile;
mod resolver;
pub mod sanitize;
pub mod session;
mod subject;
mod sync;
mod text;
pub mod trace;
mod value;
pub mod workload;

pub use choice::{Choice, DrawFilter};
pub use error::{Error, ExpressionError, Result};
pub use inspector::{DrawPosition, Inspector, Player, RowOrder, Submission, Submit, Submitted};
pub use subject::Subject;
pub use text::printable;
pub use value::Value;
