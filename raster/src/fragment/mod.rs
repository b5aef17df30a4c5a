//! Fragment shaders, and what follows them (OpenGL 4.6, chapters 15 and 17).
//!
//! A [`FragmentStage`] holds what follows from a program and a state. A [`FragmentWorker`] uses it to pack a tile's
//! fragments into batches, to interpolate their inputs, to run the shader, and to test, blend and write the results.

mod batch;
mod blend;
mod color;
mod inputs;
mod interpolate;
mod late_tests;
mod span;
mod stage;
mod watched;
mod worker;

pub(crate) use self::stage::{FragmentStage, Surroundings};
pub(crate) use self::worker::{FragmentBuffers, FragmentWorker, Pending};
