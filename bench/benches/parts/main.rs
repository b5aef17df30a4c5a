//! Times the compiler, the interpreter and the rasterizer, each on its own: `cargo bench -p softshade-bench`.

mod compiler;
mod interpreter;
mod rasterizer;

use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};

fn briefly() -> Criterion {
    Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
}

criterion_group! {
    name = parts;
    config = briefly();
    targets = compiler::front_end, compiler::bytecode, interpreter::scenes, interpreter::operations,
        rasterizer::triangle_sizes, rasterizer::fragment_operations, rasterizer::filters
}
criterion_main!(parts);
