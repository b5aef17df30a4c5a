//! Shaders, compiled from source and run on one batch.

mod binding;
mod harness;
mod limits;
mod listings;
mod observation;
mod random;
mod random_program;
mod semantics;
mod stack;
