//! Blits, uploads and copies.

use std::sync::Arc;

use softshade_raster::format::{Aspect, Format};
use softshade_raster::resources::{Buffer, BufferError, BufferRange};
use softshade_raster::state::Rect;
use softshade_raster::texture::*;
use softshade_raster::*;

use crate::harness::*;
use crate::picture::*;

type Corners = [[i32; 2]; 2];

fn submit(command: Command) -> Result<(), Error> {
    run(&device(1, None), command)
}

fn between(source: &TextureHandle, target: &TextureHandle) -> Blit {
    Blit::whole(Attachment::new(source.clone()), Attachment::new(target.clone()), Filter::Nearest)
}

/// Blits from a [`numbered`] 4x2 texture to one that is full of -1, and gives the two rows of that.
fn blit_numbers(source_corners: Corners, target_corners: Corners, filter: Filter, scissor: Option<Rect>) -> Vec<f32> {
    let run_into = |format| {
        let target = zeroed(flat(format, 4, 2));
        target.write().unwrap().fill([(-1f32).to_bits(); 4]);
        let whole = between(&numbered(flat(Format::R32f, 4, 2)), &target);
        submit(Command::Blit(Blit { source_corners, target_corners, filter, scissor, ..whole })).unwrap();
        reds(&target, 0, 0)
    };
    // A blit that converts takes another path than one that copies.
    let copied = run_into(Format::R32f);
    assert_eq!(copied, run_into(Format::Rgba16f));
    copied
}

fn nearest(source_corners: Corners, target_corners: Corners) -> Vec<i32> {
    blit_numbers(source_corners, target_corners, Filter::Nearest, None).into_iter().map(|red| red as i32).collect()
}

const WHOLE: Corners = [[0, 0], [4, 2]];

#[test]
fn swapped_corners_mirror_the_picture() {
    assert_eq!(nearest([[4, 0], [0, 2]], WHOLE), [3, 2, 1, 0, 13, 12, 11, 10]);
    assert_eq!(nearest(WHOLE, [[0, 2], [4, 0]]), [10, 11, 12, 13, 0, 1, 2, 3]);
    assert_eq!(nearest([[4, 2], [0, 0]], [[4, 2], [0, 0]]), [0, 1, 2, 3, 10, 11, 12, 13]);
}

#[test]
fn a_scaled_pixel_takes_the_source_at_its_centre() {
    assert_eq!(nearest([[1, 1], [3, 2]], WHOLE), [11, 11, 12, 12, 11, 11, 12, 12]);
    assert_eq!(nearest(WHOLE, [[1, 0], [3, 1]]), [-1, 11, 13, -1, -1, -1, -1, -1]);
    // The filter reaches past the rectangle, but not past the image.
    let stretched = blit_numbers([[0, 0], [2, 1]], WHOLE, Filter::Linear, None);
    assert_eq!(stretched, [0.0, 0.25, 0.75, 1.25, 2.5, 2.75, 3.25, 3.75]);
    assert_eq!(blit_numbers(WHOLE, [[0, 0], [2, 1]], Filter::Linear, None)[..3], [5.5, 7.5, -1.0]);
}

#[test]
fn clipping_and_the_scissor_do_not_move_the_rest() {
    assert_eq!(nearest([[-1, 1], [3, 3]], WHOLE), [-1, 10, 11, 12, -1, -1, -1, -1]);
    assert_eq!(nearest(WHOLE, [[-3, -1], [5, 1]]), [11, 12, 12, 13, -1, -1, -1, -1]);
    let scissor = Some(Rect { x: 1, y: 1, width: 2, height: 9 });
    assert_eq!(blit_numbers([[4, 0], [0, 2]], WHOLE, Filter::Nearest, scissor)[3..], [-1.0, -1.0, 12.0, 11.0, -1.0]);
}

#[test]
fn empty_and_enormous_rectangles_are_safe() {
    let enormous = [[i32::MIN; 2], [i32::MAX; 2]];
    for (source, target) in [([[1, 0], [1, 2]], WHOLE), (WHOLE, [[0, 1], [4, 1]]), (enormous, WHOLE)] {
        assert_eq!(nearest(source, target), [-1; 8]);
    }
    assert_eq!(nearest(enormous, enormous), [0, 1, 2, 3, 10, 11, 12, 13]);
}

#[test]
fn a_blit_within_an_image_reads_it_as_it_was() {
    let texture = numbered(flat(Format::R32f, 4, 1));
    let blit =
        Blit { source_corners: [[0, 0], [3, 1]], target_corners: [[1, 0], [4, 1]], ..between(&texture, &texture) };
    submit(Command::Blit(blit)).unwrap();
    assert_eq!(reds(&texture, 0, 0), [0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn a_blit_goes_between_the_attached_levels_and_layers() {
    let texture = numbered(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [2, 1, 3]).with_mipmaps());
    let [source, target] =
        [(1, 2), (0, 1)].map(|(level, layer)| Attachment::of_layer(texture.clone(), level, layer).unwrap());
    submit(Command::Blit(Blit::whole(source, target, Filter::Linear))).unwrap();
    assert_eq!([0, 1, 2].map(|layer| reds(&texture, 0, layer)), [[0.0, 1.0], [1200.0, 1200.0], [200.0, 201.0]]);
}

/// A row of two pixels with four samples, each of which has `10 * x + sample`.
fn multisampled(format: Format) -> TextureHandle {
    let texture = zeroed(TextureDescriptor {
        samples: 4,
        ..TextureDescriptor::new(TextureKind::D2Multisample, format, [2, 1, 1])
    });
    for (x, sample) in (0..8).map(|index| (index / 4, index % 4)) {
        texture.write().unwrap().set_texel(0, [x, 0, 0], sample, [((10 * x + sample) as f32).to_bits(); 4]);
    }
    texture
}

#[test]
fn a_resolve_can_mirror_and_convert() {
    for format in [Format::R32f, Format::Rg16f] {
        let target = zeroed(flat(format, 3, 1));
        let blit = Blit { target_corners: [[3, 0], [1, 1]], ..between(&multisampled(Format::R32f), &target) };
        submit(Command::Blit(blit)).unwrap();
        assert_eq!(reds(&target, 0, 0), [0.0, 11.5, 1.5]);
    }
}

#[test]
fn a_multisampled_target_gets_each_sample_or_copies_of_the_only_one() {
    let target = multisampled(Format::R32f);
    let first_pixel = || [0, 1, 2, 3].map(|sample| target.read().read_floats(0, 0, sample).unwrap()[0][0]);
    let mirrored = |source| Blit { source_corners: [[2, 0], [0, 1]], ..between(&source, &target) };
    submit(Command::Blit(mirrored(multisampled(Format::R32f)))).unwrap();
    assert_eq!(first_pixel(), [10.0, 11.0, 12.0, 13.0]);
    submit(Command::Blit(mirrored(numbered(flat(Format::R32f, 2, 1))))).unwrap();
    assert_eq!(first_pixel(), [1.0; 4]);
}

fn filled(format: Format, first: u32, second: u32) -> TextureHandle {
    let texture = zeroed(flat(format, 1, 1));
    texture.write().unwrap().fill([first, second, 0, 0]);
    texture
}

#[test]
fn a_blit_copies_only_its_aspect() {
    const ONE: u32 = 1f32.to_bits();
    let both = || filled(Format::Depth24Stencil8, ONE, 9);
    for (source, aspect, expected) in [
        (both(), Aspect::All, [ONE, 9]),
        (both(), Aspect::Depth, [ONE, 2]),
        (both(), Aspect::Stencil, [0, 9]),
        (filled(Format::DepthComponent24, ONE, 0), Aspect::Depth, [ONE, 2]),
        (filled(Format::StencilIndex8, 5, 0), Aspect::Stencil, [0, 5]),
    ] {
        let target = filled(Format::Depth24Stencil8, 0, 2);
        submit(Command::Blit(Blit { aspect, filter: Filter::Linear, ..between(&source, &target) })).unwrap();
        assert_eq!(target.read().texel(0, [0; 3], 0).unwrap()[..2], expected, "{aspect:?}");
    }
}

#[test]
fn a_blit_between_formats_that_do_not_fit_is_refused() {
    for (source, target, aspect) in [
        (Format::Rgba8, Format::Rgba8ui, Aspect::All),
        (Format::DepthComponent16, Format::DepthComponent24, Aspect::Depth),
        (Format::DepthComponent24, Format::Depth24Stencil8, Aspect::Stencil),
        (Format::Rgba8, Format::Rgba8, Aspect::Depth),
    ] {
        let blit = Blit { aspect, ..between(&filled(source, 0, 0), &filled(target, 0, 0)) };
        assert_eq!(submit(Command::Blit(blit)), Err(TextureError::CopyMismatch.into()), "{source} to {target}");
    }
}

fn in_first_row(x: u32, layer: u32, width: u32) -> Region {
    Region { level: 0, origin: [x, 0, layer], size: [width, 1, 1] }
}

#[test]
fn uploads_fills_and_copies_keep_to_their_regions() {
    let target = numbered(TextureDescriptor::new(TextureKind::D3, Format::R32f, [4, 1, 2]));
    let before = target.read();
    let texels = numbered(flat(Format::R32f, 2, 1)).read();
    let upload = |region| Upload { texels: texels.clone(), target: target.clone(), region, aspect: Aspect::All };
    let copy = |source_region, target_region| {
        Command::CopyTexture(CopyTexture {
            source: target.clone(),
            source_region,
            target: target.clone(),
            target_region,
        })
    };
    submit(Command::Upload(upload(in_first_row(1, 1, 2)))).unwrap();
    submit(Command::Fill(Fill { target: target.clone(), region: in_first_row(0, 0, 1), value: [9f32.to_bits(); 4] }))
        .unwrap();
    submit(copy(in_first_row(0, 0, 3), in_first_row(1, 0, 3))).unwrap();

    let outside = in_first_row(3, 1, 2);
    assert_eq!(submit(Command::Upload(upload(outside))), Err(TextureError::Outside(outside).into()));
    assert_eq!(submit(copy(outside, in_first_row(0, 0, 2))), Err(TextureError::Outside(outside).into()));
    assert_eq!(submit(copy(in_first_row(0, 0, 1), in_first_row(0, 0, 2))), Err(TextureError::CopyMismatch.into()));
    assert_eq!([0, 1].map(|layer| reds(&target, 0, layer)), [[9.0, 9.0, 1.0, 2.0], [100.0, 0.0, 1.0, 103.0]]);
    // Texels that were read earlier keep their values.
    assert_eq!(before.texel(0, [1, 0, 1], 0).unwrap()[0], 101f32.to_bits());
}

#[test]
fn mipmaps_are_generated_only_for_the_chosen_levels_and_layers() {
    let texture = numbered(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [4, 1, 2]).with_mipmaps());
    let mipmaps = GenerateMipmaps { levels: 2..9, layers: 1..2, ..GenerateMipmaps::all(texture.clone()) };
    submit(Command::GenerateMipmaps(mipmaps)).unwrap();
    assert_eq!([0, 1].map(|layer| reds(&texture, 2, layer)), [[2000.0], [1100.5]]);
    assert_eq!(reds(&texture, 1, 1), [1100.0, 1101.0]);
}

#[test]
fn a_buffer_copy_acts_as_memmove_does_at_any_alignment() {
    let bytes: Vec<u8> = (1..=20).collect();
    for (from, to, length) in (0..6).flat_map(|from| (0..6).flat_map(move |to| (0..14).map(move |n| (from, to, n)))) {
        let target = Arc::new(Buffer::from_bytes(&bytes).unwrap());
        let source = BufferRange::new(target.clone(), from, length);
        submit(Command::CopyBuffer(CopyBuffer { source, target: target.clone(), offset: to })).unwrap();
        let mut expected = bytes.clone();
        expected.copy_within(from..from + length, to);
        assert_eq!(target.to_bytes(), expected);
    }
    let target = Arc::new(Buffer::from_bytes(&bytes).unwrap());
    let past_the_end = CopyBuffer { source: BufferRange::whole(target.clone()), target, offset: 1 };
    let expected = BufferError::OutOfRange { offset: 1, length: 20, size: 20 };
    assert_eq!(submit(Command::CopyBuffer(past_the_end)), Err(expected.into()));
}
