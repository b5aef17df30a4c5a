//! EGL's errors, each with the rule that was broken.

use std::cell::Cell;

use super::constants::*;
use crate::{guest, settings};

pub(super) type Result<T> = std::result::Result<T, Error>;

/// What `eglGetError` returns, with a reason for `--log`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Error {
    code: ErrorCode,
    reason: &'static str,
}

#[derive(Clone, Copy, Debug)]
#[repr(i32)]
pub(super) enum ErrorCode {
    NotInitialized = EGL_NOT_INITIALIZED,
    BadAccess = EGL_BAD_ACCESS,
    BadAlloc = EGL_BAD_ALLOC,
    BadAttribute = EGL_BAD_ATTRIBUTE,
    BadConfig = EGL_BAD_CONFIG,
    BadContext = EGL_BAD_CONTEXT,
    BadDevice = EGL_BAD_DEVICE_EXT,
    BadDisplay = EGL_BAD_DISPLAY,
    BadMatch = EGL_BAD_MATCH,
    BadNativePixmap = EGL_BAD_NATIVE_PIXMAP,
    BadNativeWindow = EGL_BAD_NATIVE_WINDOW,
    BadParameter = EGL_BAD_PARAMETER,
    BadSurface = EGL_BAD_SURFACE,
}

impl ErrorCode {
    pub(super) fn because(self, reason: &'static str) -> Error {
        Error { code: self, reason }
    }

    /// Fails with this error unless the condition holds.
    pub(super) fn unless(self, condition: bool, reason: &'static str) -> Result<()> {
        if condition { Ok(()) } else { Err(self.because(reason)) }
    }

    fn name(self) -> &'static str {
        match self {
            ErrorCode::NotInitialized => "EGL_NOT_INITIALIZED",
            ErrorCode::BadAccess => "EGL_BAD_ACCESS",
            ErrorCode::BadAlloc => "EGL_BAD_ALLOC",
            ErrorCode::BadAttribute => "EGL_BAD_ATTRIBUTE",
            ErrorCode::BadConfig => "EGL_BAD_CONFIG",
            ErrorCode::BadContext => "EGL_BAD_CONTEXT",
            ErrorCode::BadDevice => "EGL_BAD_DEVICE_EXT",
            ErrorCode::BadDisplay => "EGL_BAD_DISPLAY",
            ErrorCode::BadMatch => "EGL_BAD_MATCH",
            ErrorCode::BadNativePixmap => "EGL_BAD_NATIVE_PIXMAP",
            ErrorCode::BadNativeWindow => "EGL_BAD_NATIVE_WINDOW",
            ErrorCode::BadParameter => "EGL_BAD_PARAMETER",
            ErrorCode::BadSurface => "EGL_BAD_SURFACE",
        }
    }
}

thread_local! {
    /// The outcome of this thread's last EGL call.
    static LAST_ERROR: Cell<i32> = const { Cell::new(EGL_SUCCESS) };
}

/// Runs the work of the entry point called `function`, and records its outcome for `eglGetError`. A failure returns the
/// default value, which is `EGL_FALSE` or a null handle.
pub(super) fn record<T: Default>(function: &str, work: impl FnOnce() -> Result<T>) -> T {
    let outcome = guest::enter(function, || work().inspect_err(|error| log(function, error)));
    let outcome = outcome.unwrap_or(Err(ErrorCode::BadAlloc.because("the call panicked")));
    LAST_ERROR.set(outcome.as_ref().map_or_else(|error| error.code as i32, |_| EGL_SUCCESS));
    outcome.unwrap_or_default()
}

fn log(function: &str, error: &Error) {
    if settings::get().is_some_and(|settings| settings.log) {
        guest::print(format_args!("{function}: {}: {}", error.code.name(), error.reason));
    }
}

pub(super) fn take_last() -> i32 {
    LAST_ERROR.replace(EGL_SUCCESS)
}
