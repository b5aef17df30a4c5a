//! What can go wrong in the tools. No message names a command or a flag: the caller adds such hints.

use std::sync::Arc;

use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::types::Type;
use softshade_interp::{BudgetExceeded, CompileError};
use softshade_raster::MissingSimdLevel;

use crate::Subject;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a tool could not do what it was asked.
#[derive(Clone, Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say what the variants and their fields mean")]
pub enum Error {
    /// An error of the [`Workload`](crate::workload::Workload)'s own type, which its owner can downcast.
    #[error(transparent)]
    Workload(Arc<dyn std::error::Error + Send + Sync>),
    /// The workload failed before it came to the chosen invocation.
    #[error("{cause}")]
    NotReached { subject: Subject, cause: Box<Error> },
    /// Instrumentation takes a program past a limit. The cause's span is in `sources`.
    #[error("{cause}")]
    Limit { sources: Arc<Sources>, cause: CompileError },
    #[error("there is not enough memory for {} MiB of data", bytes >> 20)]
    OutOfMemory { bytes: usize },
    #[error(transparent)]
    MissingSimdLevel(#[from] MissingSimdLevel),

    #[error("{subject} lies outside the {width}x{height} image")]
    OutsideImage { subject: Subject, width: u32, height: u32 },
    #[error("no {stage} shader runs for {0}", stage = .0.stage())]
    NoSuchInvocation(Subject),
    #[error("there is no fragment {index}: {subject} has {count}, from 0")]
    NoSuchFragment { subject: Subject, index: usize, count: usize },
    #[error("no shader runs for {0}: the fragment fails an early test")]
    FailsEarlyTest(Subject),
    #[error("nothing covers {0}")]
    NothingCovers(Subject),
    /// A pixel was chosen, but the workload has only compute shaders.
    #[error("nothing covers {0}")]
    OnlyDispatches(Subject),
    /// The pixel has fragments, but none with the chosen layer, primitive and sample.
    #[error("no such fragment covers {0}")]
    NoMatchingFragment(Subject),
    #[error("the trace ends early: it is over the limit of {mebibytes} MiB")]
    TraceTooLong { mebibytes: usize },

    /// `known` has the names of the files that do have code.
    #[error("the shader has no file `{name}`")]
    NoSuchFile { name: String, known: Vec<String> },
    /// `known` has the names of the shader's functions.
    #[error("there is no function `{name}`")]
    NoSuchFunction { name: String, known: Vec<String> },
    #[error("the {stage} shader has no code that can run at {file}:{line}")]
    NoCodeAtLine { stage: Stage, file: String, line: u32 },
    #[error("`{0}` is never called, or is empty")]
    NoCodeInFunction(String),
    #[error("this invocation has no quad")]
    NoQuad,
    #[error("so far into a trace, the rest of the quad is no longer recorded")]
    QuadNoLongerRecorded,
    #[error(transparent)]
    Expression(#[from] ExpressionError),
}

/// Why an expression has no value in the debugger, although the frontend accepts it.
#[derive(Clone, Debug, thiserror::Error)]
#[expect(missing_docs, reason = "the messages say what the variants mean")]
pub enum ExpressionError {
    #[error("this shader has no source")]
    NoSource,
    #[error("this is not one expression")]
    NotOneExpression,
    #[error("the invocation is a recording, and cannot be changed")]
    Assigns,
    #[error("`{0}` has no body")]
    NoBody(String),
    #[error("the shader does not use `{0}`, so the trace has no value for it")]
    Unused(String),
    #[error("a `{0}` has no value to show")]
    NoValue(Type),
    #[error("a condition is a `bool`, and not a `{0}`")]
    NotACondition(Type),
    #[error("`interpolateAt…` needs the primitive, which a trace does not keep")]
    Interpolates,
    #[error("the expression needs an image, which a trace does not keep")]
    ReadsImage,
    #[error("the expression needs an atomic counter, which a trace does not keep")]
    ReadsAtomicCounter,
    #[error("the expression runs into `discard`")]
    Discards,
    #[error(transparent)]
    TooLarge(CompileError),
    #[error(transparent)]
    Endless(BudgetExceeded),
}
