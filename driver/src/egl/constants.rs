//! EGL's constants, generated from the registry. All are `EGLint`, and parameters of type `EGLenum` are read as such.

#![allow(dead_code, reason = "the registry has those of every extension")]

include!(concat!(env!("OUT_DIR"), "/egl_constants.rs"));

/// In a request for configurations, this accepts any value.
pub(crate) const EGL_DONT_CARE: i32 = -1;

/// The value of a display's resolution, where there is no screen.
pub(crate) const EGL_UNKNOWN: i32 = -1;
