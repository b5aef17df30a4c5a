//! Clears, resolves and several targets.

use softshade_frontend::stage::Stage;
use softshade_raster::format::Format;
use softshade_raster::resources::Bindings;
use softshade_raster::state::{Rect, State};
use softshade_raster::texture::{Texture, TextureDescriptor, TextureKind};
use softshade_raster::*;

use crate::harness::*;

#[test]
fn a_clear_keeps_to_its_scissor_and_masks() {
    let mut canvas = Canvas::with_formats(Format::Rgba8, Format::Depth24Stencil8, 2);
    canvas.clear(&Clear {
        depth: None,
        stencil: Some(0xff),
        scissor: Some(Rect { x: -3, y: 68, width: 5, height: 9 }),
        color_write_mask: [false, true, false, true],
        stencil_write_mask: 0x0f,
        ..Clear::all([1.0; 4])
    });
    assert_eq!(canvas.drawn(), [[0, 68], [1, 68], [0, 69], [1, 69]]);
    assert_eq!(canvas.pixel(1, 69, 1), [0.0, 1.0, 0.0, 1.0]);
    assert_eq!(canvas.depth_and_stencil([1, 69], 1), (1.0, 0x0f));
}

#[test]
fn a_resolve_averages_in_linear_light_but_not_integers() {
    let resolve = |format, values: [u32; 4]| {
        let (mut source, mut target) = (texture(format, 4), texture(format, 1));
        for (sample, value) in (0..).zip(values) {
            source.set_texel(0, [WIDTH - 1, HEIGHT - 1, 0], sample, [value; 4]);
        }
        device(1, None).resolve(&source, &mut target).unwrap();
        target.read_bytes(0, 0, 0).unwrap().split_off((WIDTH * HEIGHT - 1) as usize * format.bytes())
    };
    let floats = [1.0, 1.0, 0.0, 0.0].map(f32::to_bits);
    assert_eq!(resolve(Format::Rgba8, floats), [128; 4]);
    assert_eq!(resolve(Format::Srgb8Alpha8, floats), [188, 188, 188, 128]);
    assert_eq!(resolve(Format::R32f, floats), 0.5f32.to_le_bytes());
    assert_eq!(resolve(Format::R8ui, [7, 1, 1, 1]), [7]);
}

#[test]
fn each_output_goes_to_its_own_level_and_layer() {
    let vertex = "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";
    let fragment = "layout(location = 0) out uint a; layout(location = 2) out ivec2 b; void main() { a = 5u; b = ivec2(-1, 300); }";
    let program = Program::new(&[(Stage::Vertex, vertex), (Stage::Fragment, fragment)]);
    let mut first =
        Texture::new(TextureDescriptor::new(TextureKind::D2Array, Format::R8ui, [4, 4, 2]).with_mipmaps()).unwrap();
    let mut second = texture(Format::Rg16i, 1);
    let colors = vec![Some(Attachment::layer(&mut first, 1, 1).unwrap()), None, Some(Attachment::new(&mut second))];
    let (bindings, draw) = (Bindings::default(), Draw::arrays(Topology::Triangles, &[], 3));
    let mut framebuffer = Framebuffer { colors, ..Framebuffer::default() };
    device(1, None).draw(program.with(&bindings), &State::default(), &draw, &mut framebuffer, &mut []).unwrap();
    assert_eq!([0, 1].map(|layer| first.read_bytes(1, layer, 0).unwrap()), [[0; 4], [5; 4]]);
    assert_eq!([1, 2].map(|x| second.texel(0, [x, 1, 0], 0).unwrap()), [[u32::MAX, 300, 0, 1], [0, 0, 0, 1]]);
}

#[test]
fn an_incomplete_framebuffer_says_why() {
    let (mut color, mut depth) = (texture(Format::Rgba8, 4), texture(Format::DepthComponent16, 1));
    assert_eq!(Framebuffer::new(&mut color, Some(&mut depth)).extent(), Err(FramebufferError::MixedSamples(4, 1)));
    assert_eq!(
        Framebuffer::new(&mut depth, None).extent(),
        Err(FramebufferError::Format(Format::DepthComponent16, "colour"))
    );
}
