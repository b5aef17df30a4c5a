//! Shaders that are heavy enough for rasterization not to count, in pixels.

use criterion::{Criterion, Throughput};
use softshade_bench::{Canvas, IMAGE_SHADERS, link_image_program};
use softshade_raster::resources::Bindings;
use softshade_raster::state::State;
use softshade_raster::{DrawCall, Topology};

const SIZE: [u32; 2] = [256, 144];

/// Statements that change `vec4 v`, each to be run in a loop over `int i`. `table` is a local array.
const OPERATIONS: [(&str, &str); 9] = [
    ("multiply-add", "v = v * v.yzwx * 0.5 + 0.25;"),
    ("normalize", "v = normalize(v + 0.1);"),
    ("sin", "v = sin(v * 3.0);"),
    ("pow", "v = pow(v + 0.5, vec4(0.6));"),
    ("integer-hash", "uvec4 h = floatBitsToUint(v) * 0x9e3779b1u; v = vec4((h ^ h >> 15) & 255u) / 256.0;"),
    ("double", "v = vec4(dvec4(v) * 0.7lf + 0.1lf);"),
    ("derivative", "v = fract(v + dFdx(v) + dFdy(v));"),
    ("divergent-branch", "if (fract(v.x * 37.0) < 0.5) v = v.yzwx * 0.9; else v = 1.0 - v * v;"),
    ("dynamic-index", "table[i & 7] = v; v = fract(v + table[int(v.x * 8.0) & 7]);"),
];

pub(crate) fn scenes(criterion: &mut Criterion) {
    time_shaders(criterion, "interpreter/scene", IMAGE_SHADERS.map(|(name, shader)| (name, shader.to_owned())));
}

pub(crate) fn operations(criterion: &mut Criterion) {
    let in_loop = |statement| {
        format!(
            "void mainImage(out vec4 v, vec2 pixel) {{
                vec4 table[8];
                v = fract(pixel.xyxy * vec4(0.013, 0.017, 0.019, 0.023));
                for (int i = 0; i < 64 + iFrame; i++) {{ {statement} }}
            }}"
        )
    };
    time_shaders(criterion, "interpreter/operation", OPERATIONS.map(|(name, statement)| (name, in_loop(statement))));
}

fn time_shaders<'a>(criterion: &mut Criterion, group: &str, shaders: impl IntoIterator<Item = (&'a str, String)>) {
    let mut group = criterion.benchmark_group(group);
    group.throughput(Throughput::Elements((SIZE[0] * SIZE[1]).into()));
    let (state, draw, bindings) = (State::default(), DrawCall::arrays(Topology::Triangles, [], 3), Bindings::default());
    for (name, shader) in shaders {
        let mut canvas = Canvas::new(&link_image_program(&shader), SIZE, 1);
        group.bench_function(name, |bencher| bencher.iter(|| canvas.clear_and_draw(&state, &draw, &bindings)));
    }
}
