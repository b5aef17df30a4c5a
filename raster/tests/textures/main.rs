//! Formats, sampling, images and memory, mostly against plain 64-bit models of the specification's formulas.

mod format_model;
mod formats;
mod harness;
mod lookups;
mod memory;
mod sampling;
mod sampling_model;
mod storage;
