//! Whole images: the order of blocks, their edges, and bad input.

use softshade_compression::CompressedFormat::{self, *};
use softshade_compression::{Error, decode, encode};

use crate::block::{decode_texels, texel_layout};
use crate::random::random_bytes;

#[test]
fn blocks_are_in_row_order_and_cut_off_at_the_edges() {
    for &format in CompressedFormat::ALL {
        let [block_width, block_height] = format.block_size();
        let [width, height] = [7 * block_width + 1, 8 * block_height - 1];
        let bytes = random_bytes(1, format.image_bytes(width, height));
        let blocks: Vec<_> =
            bytes.chunks(format.block_bytes()).map(|block| decode_texels(format, format.block_size(), block)).collect();

        let texels = decode_texels(format, [width, height], &bytes);
        assert_eq!(texels.len(), (width * height) as usize);
        for (index, texel) in (0..).zip(texels) {
            let [x, y] = [index % width, index / width];
            let block = &blocks[(y / block_height * 8 + x / block_width) as usize];
            assert_eq!(texel, block[(y % block_height * block_width + x % block_width) as usize], "{format:?}");
        }
    }
}

#[test]
fn any_blocks_decode() {
    // The first eleven bits, which hold the mode of an ASTC or BPTC block, take each of their values four times.
    let block_count = 4 << 11;
    for (seed, &format) in (0..).zip(CompressedFormat::ALL) {
        let mut bytes = random_bytes(seed, block_count * format.block_bytes());
        for (index, block) in bytes.chunks_mut(format.block_bytes()).enumerate() {
            block[..2].copy_from_slice(&(index as u16).to_le_bytes());
        }
        let [width, block_height] = format.block_size();
        let height = block_height * block_count as u32;
        let (channels, channel_bytes) = texel_layout(format);
        let decoded = decode(format, [width, height], &bytes).unwrap();
        assert_eq!(decoded.len(), (width * height) as usize * channels * channel_bytes);
    }
}

#[test]
fn an_empty_image_has_no_bytes() {
    for size in [[0, 0], [0, u32::MAX], [u32::MAX, 0]] {
        assert_eq!(decode(RgbaAstc5x4, size, &[]), Ok(vec![]));
        assert_eq!(encode(RgbaBptcUnorm, size, &[]), Ok(vec![]));
    }
}

#[test]
fn the_length_must_match_the_size() {
    assert_eq!(decode(Rgb8Etc2, [4, 4], &[0; 9]), Err(Error::WrongLength { expected: 8, actual: 9 }));
    assert_eq!(encode(RgbS3tcDxt1, [2, 2], &[0; 11]), Err(Error::WrongLength { expected: 12, actual: 11 }));
    let too_large = Err(Error::WrongLength { expected: usize::MAX, actual: 0 });
    assert_eq!(decode(RgbaS3tcDxt5, [u32::MAX; 2], &[]), too_large);
    assert_eq!(encode(RgbaS3tcDxt5, [u32::MAX; 2], &[]), too_large);

    let message = decode(Rgb8Etc2, [5, 4], &[0; 8]).unwrap_err().to_string();
    assert_eq!(message, "the image has 8 bytes, but its size and format need 16");
}

#[test]
fn a_format_without_an_encoder_is_named() {
    let message = encode(Rgb8Etc2, [1, 1], &[0; 3]).unwrap_err().to_string();
    assert_eq!(message, "texels cannot be compressed to `rgb8_etc2`");
}
