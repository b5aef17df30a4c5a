//! The fixed-function stages, with shaders that do next to nothing.

use criterion::{Bencher, Criterion, Throughput};
use softshade_bench::{Canvas, link_program};
use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, Buffer, BufferRange, TextureUnit};
use softshade_raster::state::{Blend, DepthTest, State};
use softshade_raster::texture::{Filter, Sampler, Texture, TextureDescriptor, TextureHandle, TextureKind, Wrap};
use softshade_raster::{
    AttributeSource, AttributeTarget, DrawCall, IndexType, Indices, Topology, VertexArray, VertexAttribute,
};

const SIZE: u32 = 1024;
/// In pixels: the side of the cells of the grid, where that is not what is measured.
const USUAL_CELL: u32 = 32;

const VERTEX_SHADER: &str = "layout(location = 0) in vec2 position; out vec2 uv;
void main() { uv = position; gl_Position = vec4(2.0 * position - 1.0, position.x - 0.5, 1.0); }";
const PLAIN_SHADER: &str = "in vec2 uv; out vec4 color; void main() { color = vec4(uv, 0.0, 0.5); }";
const TEXTURED_SHADER: &str = "uniform sampler2D image; in vec2 uv; out vec4 color;
void main() { color = texture(image, mat2(3.0, 1.0, -0.5, 1.0) * uv); }";

/// A grid of triangles that covers the target.
struct Grid<'a> {
    cell: u32,
    samples: u32,
    fragment_shader: &'a str,
    state: State,
    bindings: Bindings,
}

impl Default for Grid<'_> {
    fn default() -> Self {
        let (state, bindings) = Default::default();
        Grid { cell: USUAL_CELL, samples: 1, fragment_shader: PLAIN_SHADER, state, bindings }
    }
}

impl Grid<'_> {
    fn time(&self, bencher: &mut Bencher<'_>) {
        let (cells, side) = (SIZE / self.cell, SIZE / self.cell + 1);
        let position = |vertex| [vertex % side, vertex / side].map(|at| at as f32 / cells as f32);
        let positions: Vec<f32> = (0..side * side).flat_map(position).collect();
        let corners = |cell| [0, 1, side, 1, side + 1, side].map(|offset| cell + cell / cells + offset);
        let indices: Vec<u32> = (0..cells * cells).flat_map(corners).collect();

        let source = AttributeSource::Array(VertexArray::floats(&positions, 2));
        let attributes = [VertexAttribute { target: AttributeTarget::Location(0), source }];
        let indices = Indices { range: BufferRange::whole(Buffer::from_words(&indices)), ty: IndexType::U32 };
        let draw = DrawCall::indexed(Topology::Triangles, attributes, indices);
        let program = link_program(&[(Stage::Vertex, &[VERTEX_SHADER]), (Stage::Fragment, &[self.fragment_shader])]);
        let mut canvas = Canvas::new(&program, [SIZE; 2], self.samples);
        bencher.iter(|| canvas.clear_and_draw(&self.state, &draw, &self.bindings));
    }
}

/// In triangles.
pub(crate) fn triangle_sizes(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("rasterizer/triangles");
    for cell in [2, 8, 32, 256] {
        group.throughput(Throughput::Elements((2 * (SIZE / cell).pow(2)).into()));
        group.bench_function(format!("{cell}x{cell}"), |bencher| Grid { cell, ..Grid::default() }.time(bencher));
    }
}

/// In pixels.
pub(crate) fn fragment_operations(criterion: &mut Criterion) {
    let depth = State { depth: Some(DepthTest::default()), ..State::default() };
    let mut blend = State::default();
    blend.targets[0].blend = Some(Blend::ALPHA);

    let mut group = criterion.benchmark_group("rasterizer/fragments");
    group.throughput(Throughput::Elements((SIZE * SIZE).into()));
    for (name, state, samples) in [("depth", depth.clone(), 1), ("blend", blend, 1), ("depth-4-samples", depth, 4)] {
        let grid = Grid { state, samples, ..Grid::default() };
        group.bench_function(name, |bencher| grid.time(bencher));
    }
}

/// In pixels.
pub(crate) fn filters(criterion: &mut Criterion) {
    let descriptor = TextureDescriptor::new(TextureKind::D2, Format::Rgba8, [512, 512, 1]).with_mipmaps();
    let mut texture = Texture::new(descriptor).expect("the size is within the limits");
    texture.fill([0.5f32.to_bits(); 4]);
    let texture = TextureHandle::new(texture);
    let trilinear = Sampler::new(Filter::Linear, Some(Filter::Linear), Wrap::Repeat);
    let samplers = [
        ("nearest", Sampler::new(Filter::Nearest, None, Wrap::Repeat)),
        ("bilinear", Sampler::new(Filter::Linear, None, Wrap::Repeat)),
        ("trilinear", trilinear),
        ("anisotropic", Sampler { max_anisotropy: 8, ..trilinear }),
    ];

    let mut group = criterion.benchmark_group("rasterizer/filter");
    group.throughput(Throughput::Elements((SIZE * SIZE).into()));
    for (name, sampler) in samplers {
        let mut grid = Grid { fragment_shader: TEXTURED_SHADER, ..Grid::default() };
        grid.bindings.textures.insert(0, TextureUnit::new(texture.clone(), sampler));
        group.bench_function(name, |bencher| grid.time(bencher));
    }
}
