//! Framebuffers whose attachments are separate, of different sizes, or parts of one texture.

use softshade_raster::format::Format;
use softshade_raster::resources::Bindings;
use softshade_raster::state::*;
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;
use crate::picture::*;

/// One component of each texel of the first image, as its bits.
fn components(texture: &TextureHandle, component: usize) -> Vec<u32> {
    texture.read().read(0, 0, 0).unwrap().iter().map(|texel| texel[component]).collect()
}

/// The value of each pixel of an image of this size, in rows from the bottom.
fn grid(width: u32, height: u32, value: impl Fn(u32, u32) -> u32) -> Vec<u32> {
    (0..width * height).map(|index| value(index % width, index / width)).collect()
}

/// The depth test is on. The stencil becomes 7 where that passes, and rises by one where it fails.
fn testing() -> State {
    let front =
        StencilFace { reference: 7, pass: StencilOp::Replace, depth_fail: StencilOp::Increment, ..Default::default() };
    State { depth: Some(DepthTest::default()), stencil: Some(StencilTest { front, back: front }), ..State::default() }
}

#[test]
fn only_the_area_that_all_attachments_share_is_drawn() {
    let color = zeroed(flat(Format::R32ui, 140, 90));
    let depth = zeroed(flat(Format::DepthComponent32f, 75, 130));
    let stencil = zeroed(flat(Format::StencilIndex8, 131, 67));
    let framebuffer = Framebuffer {
        stencil: Some(Attachment::new(stencil.clone())),
        ..Framebuffer::new(color.clone(), Some(depth.clone()))
    };
    // The depth test passes from column 3 on.
    let scissor = Some(Rect { x: 3, y: 0, width: 999, height: 999 });
    let clear = Clear { depth: Some(1.0), scissor, ..Clear::default() };
    let program = covering_program("out uint r; void main() { r = 5u; }");
    let draw = Draw { state: testing().into(), ..cover(&program, Bindings::default(), framebuffer.clone()) };
    run(&device(2, None), Command::Clear(framebuffer.into(), clear)).unwrap();
    assert_eq!(run_draw(&device(2, None), draw, None).unwrap().samples_passed, 72 * 67);

    let passes = |x, y| u32::from((3..75).contains(&x) && y < 67);
    assert!(components(&color, 0) == grid(140, 90, |x, y| 5 * passes(x, y)));
    assert!(components(&depth, 0) == grid(75, 130, |x, y| 0.5f32.to_bits() * passes(x, y)));
    assert!(components(&stencil, 0) == grid(131, 67, |x, y| 7 * passes(x, y) + u32::from(x < 3 && y < 67)));
}

#[test]
fn the_other_half_of_a_depth_and_stencil_texture_is_left_alone() {
    let [for_depth, for_stencil] = [(); 2].map(|()| zeroed(flat(Format::Depth32fStencil8, 1, 1)));
    for texture in [&for_depth, &for_stencil] {
        texture.write().unwrap().fill([0.25f32.to_bits(), 40, 0, 0]);
    }
    let [depth, stencil] = [&for_depth, &for_stencil].map(|texture| Some(Attachment::new(texture.clone())));
    let framebuffer = Framebuffer { depth, stencil, ..Framebuffer::default() };
    let contents = || [&for_depth, &for_stencil].map(|texture| (reds(texture, 0, 0)[0], components(texture, 1)[0]));

    run(&device(1, None), Command::Clear(framebuffer.clone().into(), Clear::all([0.0; 4]))).unwrap();
    assert_eq!(contents(), [(1.0, 40), (0.25, 0)]);
    let draw = cover(&covering_program("void main() {}"), Bindings::default(), framebuffer);
    run(&device(1, None), Command::Draw(Draw { state: testing().into(), ..draw })).unwrap();
    assert_eq!(contents(), [(0.5, 40), (0.25, 7)]);
}

#[test]
fn layers_and_levels_of_one_texture_can_be_several_attachments() {
    let texture = numbered(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [2, 1, 3]).with_mipmaps());
    let colors =
        [(0, 2), (0, 0), (1, 1)].map(|(level, layer)| Attachment::of_layer(texture.clone(), level, layer).ok());
    let framebuffer = Framebuffer { colors: colors.to_vec(), ..Framebuffer::default() };
    let program = covering_program("layout(location = 0) out float r[3]; void main() { r = float[](-1, -2, -3); }");
    run(&device(1, None), Command::Draw(cover(&program, Bindings::default(), framebuffer))).unwrap();
    assert_eq!([0, 1, 2].map(|layer| reds(&texture, 0, layer)), [[-2.0, 1.0], [100.0, 101.0], [-1.0, 201.0]]);
    assert_eq!([0, 1, 2].map(|layer| reds(&texture, 1, layer)), [[1000.0], [-3.0], [1200.0]]);
}

#[test]
fn no_word_can_belong_to_two_attachments() {
    let layers = zeroed(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [1, 1, 3]));
    let [lower, upper] = [0..2, 1..3].map(|range| Attachment::of_layers(layers.clone(), 0, range).unwrap());
    let viewed_as = |format| upper.clone().viewed_as(format).ok();
    let depth = viewed_as(Format::DepthComponent32f);
    for framebuffer in [
        Framebuffer { colors: vec![Some(lower.clone()), Some(upper.clone())], ..Framebuffer::default() },
        Framebuffer { depth: depth.clone(), ..into_image(lower) },
        Framebuffer { depth, stencil: viewed_as(Format::StencilIndex8), ..Framebuffer::default() },
    ] {
        let draw = cover(&covering_program("void main() {}"), Bindings::default(), framebuffer);
        assert_eq!(run(&device(1, None), Command::Draw(draw)), Err(FramebufferError::AttachedTwice.into()));
    }
}
