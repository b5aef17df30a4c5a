//! Turns a program's C calls into calls of `softshade-gl`. All of softshade's foreign function interface is here.
//!
//! The crate is linked into one shared object, which serves under the name of every OpenGL and EGL library.
//!
//! | Module | Has |
//! |---|---|
//! | `opengl` | The entry points of OpenGL and OpenGL ES, generated from the registry |
//! | `egl` | Displays, configurations, contexts, surfaces, fences and images |
//! | `glx` | The names of GLX, which answer as for an X server that lacks it |
//! | `host` | The program's memory and callbacks, as `softshade-gl` reaches them |
//! | `current` | The context that each thread draws with |
//! | `images` | The images that EGL shares between contexts |
//! | `guest` | What every call does so as not to disturb the process that it runs in |
//! | `settings` | The flags of `softshade run`, read from the environment |
//!
//! It is empty except on Linux with glibc, on x86-64 and AArch64.
//!
//! This crate is internal to softshade: its Rust interface may change in any release.

#![cfg(supported)]
#![allow(unsafe_code, reason = "a C interface cannot do without it")]
#![allow(non_snake_case, reason = "the entry points have the names that Khronos gave them")]
#![warn(clippy::undocumented_unsafe_blocks)]

mod current;
mod egl;
mod glx;
mod guest;
mod host;
mod images;
mod opengl;
mod proc_address;
mod settings;
