//! Turns the errors of the debugging tools into the library's, with hints that name flags.

use std::sync::Arc;

use softshade_debug::Error as ToolError;

use crate::Error;

impl Error {
    /// Wraps an error of a workload, so that it comes back from the tools unchanged.
    pub(crate) fn into_tool_error(self) -> ToolError {
        ToolError::Workload(Arc::new(self))
    }
}

#[doc(hidden)]
impl From<ToolError> for Error {
    fn from(error: ToolError) -> Error {
        match &error {
            ToolError::Workload(cause) => cause.downcast_ref().cloned().unwrap_or_else(|| Error::input(cause)),
            ToolError::NotReached { subject, cause } => {
                Error::from(ToolError::clone(cause)).with_help(format!("it does not reach {subject}"))
            }
            ToolError::Limit { sources, cause } => Error::limit(sources, cause.span, cause),
            ToolError::OnlyDispatches(_) => {
                Error::input(format_args!("{error}: choose a compute shader's `--invocation X,Y,Z`"))
            }
            ToolError::NoSuchFile { name, known } | ToolError::NoSuchFunction { name, known } => {
                Error::usage(&error).with_choices(name, known.iter().map(String::as_str))
            }
            ToolError::NoQuad => Error::usage(&error)
                .with_help("only a fragment shader has, unless it writes memory and takes no derivatives"),
            ToolError::MissingSimdLevel(_)
            | ToolError::OutsideImage { .. }
            | ToolError::NoSuchInvocation(_)
            | ToolError::NoSuchFragment { .. }
            | ToolError::NoCodeAtLine { .. }
            | ToolError::NoCodeInFunction(_)
            | ToolError::QuadNoLongerRecorded => Error::usage(&error),
            ToolError::OutOfMemory { .. }
            | ToolError::FailsEarlyTest(_)
            | ToolError::NothingCovers(_)
            | ToolError::NoMatchingFragment(_)
            | ToolError::TraceTooLong { .. }
            | ToolError::Expression(_) => Error::input(&error),
        }
    }
}
