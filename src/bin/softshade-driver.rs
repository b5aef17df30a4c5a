//! The shared object that `softshade run` gives programs as their OpenGL and EGL libraries.
//!
//! It is declared as a binary because `cargo install` copies nothing else. `build.rs` has it linked as a library.

#![cfg_attr(has_driver, no_main)]

#[cfg(has_driver)]
extern crate softshade_driver as _;

#[cfg(not(has_driver))]
fn main() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
