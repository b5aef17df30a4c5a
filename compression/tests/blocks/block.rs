//! Builds blocks from their fields, and turns decoded bytes into numbers and back.

use softshade_compression::{CompressedFormat, decode};

/// Packs pairs of a value and its width, from the lowest bit up.
pub(crate) fn pack(fields: &[(u128, u32)]) -> u128 {
    fields.iter().rev().fold(0, |packed, &(value, width)| {
        assert_eq!(value >> width, 0, "{value} does not fit in {width} bits");
        packed << width | value
    })
}

/// The number of channels of a format's decoded texels, and the bytes in each.
pub(crate) fn texel_layout(format: CompressedFormat) -> (usize, usize) {
    match format.decoded_format() {
        "rgb8" | "srgb8" => (3, 1),
        "rgba8" | "srgb8_alpha8" => (4, 1),
        "r16" | "r16_snorm" => (1, 2),
        "rg16" | "rg16_snorm" => (2, 2),
        "rgb16f" => (3, 2),
        "rgba16f" => (4, 2),
        other => panic!("unknown decoded format {other}"),
    }
}

/// Decodes an image into the integers that the channels of each texel hold.
pub(crate) fn decode_texels(format: CompressedFormat, size: [u32; 2], blocks: &[u8]) -> Vec<Vec<i32>> {
    let (channels, channel_bytes) = texel_layout(format);
    let value = |bytes: &[u8]| match *bytes {
        [low, high] if format.decoded_format().ends_with("snorm") => i16::from_le_bytes([low, high]).into(),
        [low, high] => u16::from_le_bytes([low, high]).into(),
        _ => i32::from(bytes[0]),
    };
    let decoded = decode(format, size, blocks).expect("the blocks cover the image");
    decoded.chunks(channels * channel_bytes).map(|texel| texel.chunks(channel_bytes).map(value).collect()).collect()
}

/// Decodes one block, whose lowest byte is the first in memory, into its texels row by row.
pub(crate) fn decode_block(format: CompressedFormat, block: u128) -> Vec<Vec<i32>> {
    decode_texels(format, format.block_size(), &block.to_le_bytes()[..format.block_bytes()])
}

/// Returns one channel of each texel.
pub(crate) fn channel(texels: &[Vec<i32>], channel: usize) -> Vec<i32> {
    texels.iter().map(|texel| texel[channel]).collect()
}
