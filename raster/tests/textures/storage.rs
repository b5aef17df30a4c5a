use softshade_raster::format::Format;
use softshade_raster::texture::{Texture, TextureDescriptor, TextureError, TextureKind};

use crate::harness::{Random, flat, texture_of};

#[test]
fn impossible_textures_are_refused_with_the_reason() {
    let new = |kind, size| TextureDescriptor::new(kind, Format::Rgba32f, size);
    for (descriptor, reason) in [
        (new(TextureKind::D2, [0, 4, 1]), "width must be from 1 to 16384 here, but is 0"),
        (new(TextureKind::D1, [4, 2, 1]), "height must be from 1 to 1"),
        (new(TextureKind::D3, [4, 4, u32::MAX]), "depth or layer count must be from 1 to 2048"),
        (new(TextureKind::Cube, [4, 5, 6]), "six square faces"),
        (new(TextureKind::CubeArray, [4, 4, 7]), "six square faces"),
        (TextureDescriptor { levels: 4, ..new(TextureKind::D2, [7, 7, 1]) }, "from 1 to 3 mipmap levels"),
        (TextureDescriptor { samples: 3, ..new(TextureKind::D2Multisample, [4, 4, 1]) }, "this one has 3"),
        (TextureDescriptor { samples: 4, ..new(TextureKind::D2, [4, 4, 1]) }, "this one has 4"),
        (new(TextureKind::D3, [16384, 16384, 2048]), "the limit is 2048 MiB"),
    ] {
        let message = Texture::new(descriptor).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn bytes_come_back_as_they_were_written() {
    let mut random = Random::new();
    for &format in Format::ALL {
        let mut texture =
            Texture::new(TextureDescriptor::new(TextureKind::D2Array, format, [7, 6, 2]).with_mipmaps()).unwrap();
        let bytes: Vec<u8> = (0..9 * format.bytes()).map(|_| random.word() as u8).collect();
        texture.write_bytes(1, 1, &bytes).unwrap();
        assert_eq!(texture.read_bytes(1, 1, 0).unwrap(), bytes, "{format}");
        assert!(texture.read_bytes(1, 0, 0).unwrap().iter().all(|&byte| byte == 0), "{format}");
        assert!(matches!(texture.write_bytes(0, 0, &bytes), Err(TextureError::DataSize { .. })));
        assert_eq!(texture.write_bytes(1, 2, &bytes), Err(TextureError::NoSuchImage { level: 1, layer: 2 }));
    }
}

#[test]
fn surfaces_have_a_plane_for_each_word_of_each_sample() {
    let descriptor = TextureDescriptor::new(TextureKind::D2MultisampleArray, Format::Rg32ui, [3, 2, 2]);
    let mut texture = Texture::new(TextureDescriptor { samples: 4, ..descriptor }).unwrap();
    texture.surface_mut(0, 1).unwrap().planes[2 * 2 + 1][3 + 2] = 42;
    assert_eq!(texture.texel(0, [2, 1, 1], 2), Some([0, 42, 0, 1]));
}

fn reds(texture: &Texture, level: u32) -> Vec<f32> {
    texture.read_floats(level, 0, 0).expect("it has this level").iter().map(|texel| texel[0]).collect()
}

fn with_mipmaps(descriptor: TextureDescriptor, red: impl Fn([u32; 3]) -> f32) -> Texture {
    let mut texture = texture_of(descriptor.with_mipmaps(), |_, position| [red(position).to_bits(); 4]);
    texture.generate_mipmaps();
    texture
}

#[test]
fn a_mipmap_is_the_mean_of_what_it_covers() {
    let even = with_mipmaps(flat(Format::R32f, 4, 2), |[x, y, _]| (x + 10 * y) as f32);
    assert_eq!((reds(&even, 1), reds(&even, 2)), (vec![5.5, 7.5], vec![6.5]));
    // Each of two texels covers two and a half.
    let odd = with_mipmaps(flat(Format::R16f, 5, 1), |[x, ..]| 5.0 * x as f32);
    assert_eq!(reds(&odd, 1), [4.0, 16.0]);
    let volume = with_mipmaps(TextureDescriptor::new(TextureKind::D3, Format::R32f, [2, 2, 2]), |[.., z]| z as f32);
    assert_eq!(reds(&volume, 1), [0.5]);
    let array = with_mipmaps(TextureDescriptor::new(TextureKind::D2Array, Format::R32f, [2, 2, 2]), |[.., z]| z as f32);
    assert_eq!(reds(&array, 1), [0.0]);
}

#[test]
fn srgb_mipmaps_average_light() {
    let texture = with_mipmaps(flat(Format::Srgb8Alpha8, 2, 2), |[x, y, _]| f32::from(x + y == 0));
    assert_eq!(texture.read_bytes(1, 0, 0).unwrap(), [137, 137, 137, 64]);
}
