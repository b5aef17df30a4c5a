//! EGL 1.5 without a window system: the default, surfaceless and device platforms, with pbuffers.
//!
//! `entry_points` has the C functions, and each of them calls safe code in the module for its kind of object. Locks are
//! taken in one order: a display, then a context, then whatever `softshade-gl` takes.

mod arguments;
mod binding;
mod config;
mod constants;
mod context;
mod device;
mod display;
mod entry_points;
mod error;
mod glvnd;
mod image;
mod surface;
mod sync;

pub(crate) use entry_points::address_of;
