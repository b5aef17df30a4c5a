//! Compiles a linked program to register bytecode, and runs it on batches of lanes.
//!
//! Code flows through `lower` (the checked tree to `ssa`, optimising as it goes), the passes in `ssa`, and `codegen`
//! (to `bytecode`), which the `machine` runs. `op` defines the arithmetic for all of them.
//!
//! A caller goes through three objects, each of which does its work as seldom as it can:
//!
//! | Object | Made by | Once for each |
//! |---|---|---|
//! | [`Shader`] | [`Shader::compile`] | Stage of a program |
//! | [`BoundShader`] | [`Shader::bind`] | Draw |
//! | [`Machine`] | [`Machine::with_memory`] | Draw and thread. It then runs batch after batch |
//!
//! This crate is internal to softshade: its interface may change in any release.
#![warn(missing_docs)]

mod bytecode;
mod codegen;
mod compile;
mod host;
mod lanes;
mod level;
mod limits;
mod lower;
mod machine;
mod observer;
mod op;
mod options;
mod register;
mod shuffle;
mod ssa;

pub use host::*;
pub use lanes::*;
pub use level::*;
pub use limits::*;
pub use machine::{BoundShader, BudgetExceeded, Machine, MachineMemory, Shader, Status, Uniforms};
pub use observer::*;
pub use op::vector::{greater, lesser, look_up};
pub use options::*;
pub use shuffle::shuffle;
