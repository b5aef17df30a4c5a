//! Compiles programs and draws with them.

use std::num::NonZeroUsize;

use proptest::test_runner::{Config, RngSeed};
use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{LinkOptions, compile, link};
use softshade_interp::SimdLevel;
use softshade_raster::format::Format;
use softshade_raster::probe::Probe;
use softshade_raster::resources::Bindings;
use softshade_raster::state::{State, Viewport};
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};
use softshade_raster::*;

/// A canvas has several tiles, and ends in the middle of a block both ways.
pub(crate) const WIDTH: u32 = 78;
pub(crate) const HEIGHT: u32 = 70;

/// A power of two, so that a [`Vertex`] lands exactly where it says.
pub(crate) const VIEWPORT_SIZE: u32 = 128;

pub(crate) const SAMPLE_COUNTS: [u32; 5] = [1, 2, 4, 8, 16];

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

pub(crate) fn device(threads: usize, simd: Option<SimdLevel>) -> Device {
    Device::new(DeviceOptions { threads: NonZeroUsize::new(threads), simd, ..DeviceOptions::default() }).unwrap()
}

/// OpenGL's defaults, with the viewport that a [`Vertex`] expects.
pub(crate) fn state() -> State {
    State { viewports: vec![Viewport::of_size(VIEWPORT_SIZE, VIEWPORT_SIZE)], ..State::default() }
}

pub(crate) struct Program {
    pipeline: Pipeline,
    uniforms: Vec<u32>,
}

impl Program {
    /// The sources have no `#version` line.
    pub(crate) fn new(stages: &[(Stage, &str)]) -> Program {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let shaders: Option<Vec<_>> = (stages.iter())
            .map(|&(stage, text)| {
                let file = sources.add("test", format!("#version 460\n{text}"));
                compile(&mut sources, &[file], stage, &Default::default(), &mut diagnostics)
            })
            .collect();
        let linked = shaders.and_then(|shaders| link(shaders, &LinkOptions::default(), &mut diagnostics));
        let linked = linked.unwrap_or_else(|| panic!("{diagnostics:?}"));
        Program {
            pipeline: Pipeline::new(&linked, Default::default()).unwrap(),
            uniforms: linked.reflection.uniform_defaults,
        }
    }

    /// The fragment shader gets each [`Vertex::color`] as `vec4 color`, with these qualifiers, and writes `result`.
    pub(crate) fn shading(qualifiers: &str, body: &str) -> Program {
        let vertex = format!(
            "layout(location = 0) in vec4 position; layout(location = 1) in vec4 value; {qualifiers} out vec4 color;
             void main() {{ gl_Position = position; color = value; }}"
        );
        let fragment = format!("{qualifiers} in vec4 color; out vec4 result; void main() {{ {body} }}");
        Program::new(&[(Stage::Vertex, &vertex), (Stage::Fragment, &fragment)])
    }

    pub(crate) fn with<'a>(&'a self, bindings: &'a Bindings<'a>) -> Shading<'a> {
        Shading { pipeline: &self.pipeline, uniforms: &self.uniforms, bindings }
    }

    /// Draws without a framebuffer, and gives the words that transform feedback writes to a buffer of this many.
    pub(crate) fn capture(
        &self,
        device: &Device,
        state: &State,
        draw: &Draw<'_>,
        words: usize,
    ) -> (Vec<u32>, Statistics) {
        let mut buffer = vec![0u32; words];
        let mut targets = [FeedbackTarget { binding: 0, bytes: bytemuck::cast_slice_mut(&mut buffer), offset: 0 }];
        let statistics =
            device.draw(self.with(&Bindings::default()), state, draw, &mut Framebuffer::default(), &mut targets);
        let written = targets[0].offset / 4;
        buffer.truncate(written);
        (buffer, statistics.unwrap())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    /// In clip space.
    pub position: [f32; 4],
    pub color: [f32; 4],
}

impl Vertex {
    /// At these window coordinates, and halfway into the depth range.
    pub(crate) fn at(x: f32, y: f32) -> Vertex {
        let [x, y] = [x, y].map(|at| 2.0 * at / VIEWPORT_SIZE as f32 - 1.0);
        Vertex { position: [x, y, 0.0, 1.0], color: [1.0; 4] }
    }

    pub(crate) fn colored(self, color: [f32; 4]) -> Vertex {
        Vertex { color, ..self }
    }

    pub(crate) fn at_depth(mut self, depth: f32) -> Vertex {
        self.position[2] = (2.0 * depth - 1.0) * self.position[3];
        self
    }

    /// The same point on the screen, with w multiplied.
    pub(crate) fn scaled(self, factor: f32) -> Vertex {
        Vertex { position: self.position.map(|coordinate| coordinate * factor), ..self }
    }
}

/// A triangle that covers the canvas.
pub(crate) fn whole_canvas() -> [Vertex; 3] {
    [Vertex::at(0.0, 0.0), Vertex::at(256.0, 0.0), Vertex::at(0.0, 256.0)]
}

pub(crate) fn texture(format: Format, samples: u32) -> Texture {
    let kind = if samples > 1 { TextureKind::D2Multisample } else { TextureKind::D2 };
    Texture::new(TextureDescriptor { samples, ..TextureDescriptor::new(kind, format, [WIDTH, HEIGHT, 1]) }).unwrap()
}

pub(crate) struct Canvas {
    pub device: Device,
    pub color: Texture,
    pub depth_stencil: Texture,
}

impl Canvas {
    /// Of floats that are zero, with a depth of one.
    pub(crate) fn new(samples: u32) -> Canvas {
        Canvas::with_formats(Format::Rgba32f, Format::Depth32fStencil8, samples)
    }

    pub(crate) fn with_formats(color: Format, depth_stencil: Format, samples: u32) -> Canvas {
        let mut canvas = Canvas {
            device: device(1, None),
            color: texture(color, samples),
            depth_stencil: texture(depth_stencil, samples),
        };
        canvas.clear(&Clear::all([0.0; 4]));
        canvas
    }

    pub(crate) fn clear(&mut self, clear: &Clear) {
        self.device.clear(&mut Framebuffer::new(&mut self.color, Some(&mut self.depth_stencil)), clear).unwrap();
    }

    pub(crate) fn draw(
        &mut self,
        program: &Program,
        state: &State,
        topology: Topology,
        vertices: &[Vertex],
    ) -> Statistics {
        self.draw_probed(program, None, state, topology, vertices)
    }

    pub(crate) fn draw_probed(
        &mut self,
        program: &Program,
        probe: Option<&dyn Probe>,
        state: &State,
        topology: Topology,
        vertices: &[Vertex],
    ) -> Statistics {
        let columns = [|vertex: &Vertex| vertex.position, |vertex: &Vertex| vertex.color];
        let columns = columns.map(|column| vertices.iter().flat_map(column).collect::<Vec<f32>>());
        let attributes = [0, 1].map(|location| VertexAttribute {
            target: AttributeTarget::Location(location),
            source: AttributeSource::Array(VertexArray::floats(&columns[usize::from(location)], 4)),
        });
        let draw = Draw::arrays(topology, &attributes, vertices.len() as u32);
        let mut framebuffer = Framebuffer::new(&mut self.color, Some(&mut self.depth_stencil));
        self.device
            .draw_probed(program.with(&Bindings::default()), probe, state, &draw, &mut framebuffer, &mut [])
            .unwrap()
    }

    /// Every sample's pixel, number and colour.
    pub(crate) fn samples(&self) -> impl Iterator<Item = ([u32; 2], u32, [f32; 4])> {
        (0..self.color.descriptor().samples).flat_map(|sample| {
            let colors = self.color.read_floats(0, 0, sample).unwrap();
            (0..).zip(colors).map(move |(index, color)| ([index % WIDTH, index / WIDTH], sample, color))
        })
    }

    pub(crate) fn pixel(&self, x: u32, y: u32, sample: u32) -> [f32; 4] {
        self.color.texel(0, [x, y, 0], sample).unwrap().map(f32::from_bits)
    }

    pub(crate) fn depth_and_stencil(&self, [x, y]: [u32; 2], sample: u32) -> (f32, u32) {
        let [depth, stencil, ..] = self.depth_stencil.texel(0, [x, y, 0], sample).unwrap();
        (f32::from_bits(depth), stencil)
    }

    /// The pixels whose first sample has some alpha, row by row.
    pub(crate) fn drawn(&self) -> Vec<[u32; 2]> {
        self.samples().filter(|&(_, sample, color)| sample == 0 && color[3] != 0.0).map(|(pixel, ..)| pixel).collect()
    }
}
