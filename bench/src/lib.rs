//! What the criterion benchmarks share: their programs, and something to draw on.
//!
//! A benchmark that cannot run is a fault of the benchmark, so everything here panics on an error.

use std::num::NonZeroUsize;
use std::sync::Arc;

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::program::Program;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, compile, link};
use softshade_raster::format::Format;
use softshade_raster::resources::Bindings;
use softshade_raster::state::State;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureHandle, TextureKind};
use softshade_raster::{Clear, Command, Counters, Device, DeviceOptions, Draw, DrawCall, Framebuffer, Queue, Shading};

/// Each name, with a shader that defines Shadertoy's `mainImage`.
pub const IMAGE_SHADERS: [(&str, &str); 6] = [
    ("mandelbrot", include_str!("../scenes/mandelbrot.glsl")),
    ("clouds", include_str!("../scenes/clouds.glsl")),
    ("raymarch", include_str!("../scenes/raymarch.glsl")),
    ("terrain", include_str!("../scenes/terrain.glsl")),
    ("pathtracer", include_str!("../scenes/pathtracer.glsl")),
    ("fields", include_str!("../scenes/fields.glsl")),
];

const COVERING_TRIANGLE: &str = "void main() {
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}";
const IMAGE_PRELUDE: &str = "uniform vec3 iResolution; uniform float iTime; uniform int iFrame; out vec4 imageColor;";
const IMAGE_MAIN: &str = "void main() { mainImage(imageColor, gl_FragCoord.xy); }";

/// Each shader is given in pieces.
pub fn link_program(shaders: &[(Stage, &[&str])]) -> Arc<Program> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let shaders = shaders.iter().map(|&(stage, pieces)| {
        let pieces: Vec<_> = pieces.iter().map(|&piece| sources.add(stage.name(), piece)).collect();
        compile(&mut sources, &pieces, stage, &CompileOptions::default(), &mut diagnostics)
    });
    let shaders: Option<Vec<_>> = shaders.collect();
    let program = shaders.and_then(|shaders| link(shaders, &LinkOptions::default(), &mut diagnostics));
    program
        .map(Arc::new)
        .unwrap_or_else(|| panic!("{}", diagnostics.iter().map(|it| it.render(&sources, false)).collect::<String>()))
}

/// Three vertices without attributes run the shader on every pixel.
pub fn link_image_program(shader: &str) -> Arc<Program> {
    link_program(&[(Stage::Vertex, &[COVERING_TRIANGLE]), (Stage::Fragment, &[IMAGE_PRELUDE, shader, IMAGE_MAIN])])
}

/// Compiles a program to bytecode.
pub fn compile_program(program: &Arc<Program>) -> softshade_raster::Program {
    softshade_raster::Program::compile(Arc::default(), program.clone(), Default::default())
        .expect("the program is within the limits")
}

/// A program, and targets for it to draw on. It uses one thread, so that timings are steady.
pub struct Canvas {
    queue: Queue,
    shading: Shading,
    color: TextureHandle,
    depth: TextureHandle,
}

impl Canvas {
    pub fn new(program: &Arc<Program>, [width, height]: [u32; 2], samples: u32) -> Canvas {
        let target = |format| {
            let kind = if samples > 1 { TextureKind::D2Multisample } else { TextureKind::D2 };
            let descriptor = TextureDescriptor { samples, ..TextureDescriptor::new(kind, format, [width, height, 1]) };
            TextureHandle::new(Texture::new(descriptor).expect("the size is within the limits"))
        };
        let mut uniforms = program.reflection.uniform_defaults.clone();
        if let Some(resolution) = program.reflection.uniforms.iter().find(|uniform| uniform.name == "iResolution") {
            let value = [width as f32, height as f32, 1.0].map(f32::to_bits);
            uniforms[resolution.word as usize..][..value.len()].copy_from_slice(&value);
        }
        let options = DeviceOptions { threads: Some(NonZeroUsize::MIN), ..DeviceOptions::default() };
        Canvas {
            queue: Queue::new(&Device::new(options).expect("no SIMD level is asked for")),
            shading: Shading { uniforms: uniforms.into(), ..Shading::new(Arc::new(compile_program(program))) },
            color: target(Format::Rgba8),
            depth: target(Format::DepthComponent24),
        }
    }

    pub fn clear_and_draw(&mut self, state: &State, call: &DrawCall, bindings: &Bindings) {
        let framebuffer = Arc::new(Framebuffer::new(self.color.clone(), state.depth.map(|_| self.depth.clone())));
        let clear = Command::Clear(framebuffer.clone(), Clear::all([0.0; 4]));
        self.queue.submit(clear).expect("the framebuffer is complete");
        let shading = Shading { bindings: Arc::new(bindings.clone()), ..self.shading.clone() };
        let counters = Arc::new(Counters::default());
        let draw = Draw::new(shading, Arc::new(state.clone()), framebuffer, call.clone());
        self.queue.submit(Command::Draw(Draw { counters: Some(counters.clone()), ..draw })).expect("the draw is valid");
        self.queue.flush().expect("the shaders end");
        assert!(counters.read().samples_passed > 0, "the draw covers nothing");
    }
}
