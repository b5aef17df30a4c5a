//! Random programs give the same bits with and without the optimiser.

use crate::harness::results;
use crate::random_program::{Arithmetic, generate};

/// `SOFTSHADE_RANDOM_PROGRAMS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SOFTSHADE_RANDOM_PROGRAMS").ok().and_then(|count| count.parse().ok()).unwrap_or(150)
}

#[test]
fn integer_programs() {
    seeds().for_each(|seed| drop(results(&generate(seed, Arithmetic::Integer))));
}

#[test]
fn programs_with_floats_derivatives_and_undefined_results() {
    seeds().for_each(|seed| drop(results(&generate(seed, Arithmetic::Any))));
}
