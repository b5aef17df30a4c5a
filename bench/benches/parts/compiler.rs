//! Compile time, in bytes of source.

use criterion::{Criterion, Throughput};
use softshade_bench::{IMAGE_SHADERS, compile_program, link_image_program};

/// From text to a linked program.
pub(crate) fn front_end(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compiler/front-end");
    for (name, shader) in IMAGE_SHADERS {
        group.throughput(Throughput::Bytes(shader.len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| link_image_program(shader)));
    }
}

/// From a linked program to optimised bytecode.
pub(crate) fn bytecode(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("compiler/bytecode");
    for (name, shader) in IMAGE_SHADERS {
        let program = link_image_program(shader);
        group.throughput(Throughput::Bytes(shader.len() as u64));
        group.bench_function(name, |bencher| bencher.iter(|| compile_program(&program)));
    }
}
