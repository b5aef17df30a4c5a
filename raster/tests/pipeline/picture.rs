//! Tiny textures of small numbers, whose every texel a test can spell out.

use std::sync::Arc;

use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, TextureUnit};
use softshade_raster::state::State;
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;

pub(crate) const NEAREST: Sampler = Sampler::new(Filter::Nearest, Some(Filter::Nearest), Wrap::ClampToEdge);

pub(crate) fn flat(format: Format, width: u32, height: u32) -> TextureDescriptor {
    TextureDescriptor::new(TextureKind::D2, format, [width, height, 1])
}

/// A texture whose texels have `1000 * level + 100 * layer + 10 * y + x` in each component, as floats.
pub(crate) fn numbered(descriptor: TextureDescriptor) -> TextureHandle {
    let mut texture = Texture::new(descriptor).unwrap();
    for level in 0..descriptor.levels {
        let region = Region::of_level(&descriptor, level);
        for origin @ [_, y, layer] in region.row_origins() {
            let texel = |x: u32| [((1000 * level + 100 * layer + 10 * y + x) as f32).to_bits(); 4];
            texture.write_row(descriptor.format, level, origin, &(0..region.size[0]).map(texel).collect::<Vec<_>>());
        }
    }
    TextureHandle::new(texture)
}

/// The first component of each texel of an image, in rows from the bottom.
pub(crate) fn reds(texture: &TextureHandle, level: u32, layer: u32) -> Vec<f32> {
    texture.read().read_floats(level, layer, 0).unwrap().iter().map(|texel| texel[0]).collect()
}

pub(crate) fn queue() -> Queue {
    Queue::new(&device(1, None))
}

pub(crate) fn sampling(unit: TextureUnit) -> Bindings {
    Bindings { textures: [(0, unit)].into(), ..Bindings::default() }
}

pub(crate) fn into_image(attachment: Attachment) -> Framebuffer {
    Framebuffer { colors: vec![Some(attachment)], ..Framebuffer::default() }
}

/// A program that runs this fragment shader on every pixel, at a depth of one half. `PIXEL` is the pixel's position.
pub(crate) fn covering_program(fragment: &str) -> TestProgram {
    let vertex = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";
    let fragment = format!("#define PIXEL ivec2(gl_FragCoord.xy)\n{fragment}");
    TestProgram::new(&[(Stage::Vertex, vertex), (Stage::Fragment, &fragment)])
}

/// A draw of a [`covering_program`].
pub(crate) fn cover(program: &TestProgram, bindings: Bindings, framebuffer: impl Into<Arc<Framebuffer>>) -> Draw {
    let vertices = DrawCall::arrays(Topology::Triangles, [], 3);
    Draw::new(program.with(bindings), State::default().into(), framebuffer.into(), vertices)
}

/// The values of a float expression at the pixels of one row, whose columns are `x`.
pub(crate) fn evaluate(declarations: &str, expression: &str, bindings: Bindings, width: u32) -> Vec<f32> {
    let source = format!("{declarations} out float result; void main() {{ int x = PIXEL.x; result = {expression}; }}");
    let target = zeroed(flat(Format::R32f, width, 1));
    let draw = cover(&covering_program(&source), bindings, Framebuffer::new(target.clone(), None));
    run(&device(1, None), Command::Draw(draw)).unwrap();
    reds(&target, 0, 0)
}
