//! The shared object alone, which builds sooner than the whole command: `cargo build --example softshade_driver`.

extern crate softshade_driver as _;
