//! Benchmarks of softshade.
