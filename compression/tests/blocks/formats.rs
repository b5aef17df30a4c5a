//! The table of formats.

use std::collections::HashSet;

use softshade_compression::CompressedFormat::{self, *};

#[test]
fn names_and_enums_identify_formats() {
    let names: HashSet<_> = CompressedFormat::ALL.iter().map(|format| format.name()).collect();
    assert_eq!(names.len(), CompressedFormat::ALL.len());
    for &format in CompressedFormat::ALL {
        assert_eq!(CompressedFormat::from_gl_enum(format.gl_enum()), Some(format));
    }
    let generic_compressed_rgba = 0x84EE;
    assert_eq!(CompressedFormat::from_gl_enum(generic_compressed_rgba), None);
}

#[test]
fn properties_agree_with_names() {
    for &format in CompressedFormat::ALL {
        let name = format.name();
        let [width, height] = format.block_size();
        assert_eq!(name.split_once("astc_").map_or("4x4", |(_, size)| size), format!("{width}x{height}"));
        assert_eq!(format.is_srgb(), name.starts_with("srgb"), "{name}");
        assert_eq!(format.decoded_format().ends_with("snorm"), name.starts_with("signed"), "{name}");
        assert_eq!(format.can_encode(), ["s3tc", "rgtc", "bptc"].iter().any(|family| name.contains(family)), "{name}");
    }
}

#[test]
fn vulkan_numbers_every_format_but_etc1() {
    let formats: HashSet<_> = (131..=184).filter_map(CompressedFormat::from_vk_format).collect();
    assert_eq!(formats.len(), CompressedFormat::ALL.len() - 1);
    assert_eq!([0, 130, 185].map(CompressedFormat::from_vk_format), [None; 3]);
    assert_eq!(
        [131, 144, 154, 184].map(CompressedFormat::from_vk_format),
        [RgbS3tcDxt1, RgbBptcSignedFloat, SignedR11Eac, Srgb8Alpha8Astc12x12].map(Some)
    );
}

#[test]
fn direct3d_bc1_has_alpha() {
    assert_eq!(
        [70, 71, 72, 84, 95, 99].map(CompressedFormat::from_dxgi_format),
        [RgbaS3tcDxt1, RgbaS3tcDxt1, SrgbAlphaS3tcDxt1, SignedRgRgtc2, RgbBptcUnsignedFloat, SrgbAlphaBptcUnorm]
            .map(Some)
    );
    assert_eq!([0, 69, 85, 100].map(CompressedFormat::from_dxgi_format), [None; 4]);
}

#[test]
fn partial_blocks_count_whole() {
    assert_eq!(RgbS3tcDxt1.image_bytes(1, 1), 8);
    assert_eq!(RgbaS3tcDxt5.image_bytes(5, 8), 2 * 2 * 16);
    assert_eq!(RgbaAstc10x6.image_bytes(21, 12), 3 * 2 * 16);
    assert_eq!(RgbaBptcUnorm.image_bytes(u32::MAX, u32::MAX), usize::MAX);
}
