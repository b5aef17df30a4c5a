//! Whole images: a grid of blocks in row order on one side, and rows of plain texels on the other.

use crate::error::Error;
use crate::format::CompressedFormat;
use crate::texel::PlainFormat;

/// Decodes an image of `size` texels, whose `blocks` must be exactly [`CompressedFormat::image_bytes`] long.
///
/// The result is tightly packed little-endian texels of [`CompressedFormat::decoded_format`]. Its first row is the
/// first row of the first blocks. The parts of blocks that lie outside the image are left out.
pub fn decode(format: CompressedFormat, size: [u32; 2], blocks: &[u8]) -> Result<Vec<u8>, Error> {
    check_length(blocks, format.image_bytes(size[0], size[1]))?;
    let plain = format.plain_format();
    let mut image = allocate(plain_image_bytes(plain, size))?;

    let codec = format.codec();
    let [block_width, block_height] = format.block_size().map(|length| length as usize);
    let mut texels = vec![[0; 4]; block_width * block_height];
    for (block_index, block_bytes) in blocks.chunks_exact(format.block_bytes()).enumerate() {
        let mut block = [0; 16];
        block[..block_bytes.len()].copy_from_slice(block_bytes);
        codec.decode(u128::from_le_bytes(block), &mut texels);

        let region = BlockRegion::new(format, size, block_index);
        for (y, row) in texels.chunks_exact(block_width).take(region.height).enumerate() {
            plain.store(&row[..region.width], &mut image[region.texel_index(0, y) * plain.texel_bytes()..]);
        }
    }
    Ok(image)
}

/// Compresses an image of `size` texels, which are laid out as [`decode`] returns them.
///
/// The encoders are simple and quick: each draws one line through a block's colours. A block of one colour comes back
/// as exactly as the format allows. In DXT1 with alpha, a texel with less than half alpha becomes transparent black.
/// BC6H turns NaN into zero, and clamps other values to its finite range.
pub fn encode(format: CompressedFormat, size: [u32; 2], texels: &[u8]) -> Result<Vec<u8>, Error> {
    let encode_block = format.codec().encoder().ok_or(Error::NoEncoder(format))?;
    let plain = format.plain_format();
    check_length(texels, plain_image_bytes(plain, size))?;
    let mut blocks = allocate(format.image_bytes(size[0], size[1]))?;

    for (block_index, block_bytes) in blocks.chunks_exact_mut(format.block_bytes()).enumerate() {
        let region = BlockRegion::new(format, size, block_index);
        // Outside the image a block repeats its edge, so that no other colour pulls at the endpoints.
        let block_texels = std::array::from_fn(|index| {
            let x = (index % 4).min(region.width - 1);
            let y = (index / 4).min(region.height - 1);
            plain.load(&texels[region.texel_index(x, y) * plain.texel_bytes()..])
        });
        block_bytes.copy_from_slice(&encode_block(&block_texels).to_le_bytes()[..format.block_bytes()]);
    }
    Ok(blocks)
}

/// The texels of an image that one block covers.
struct BlockRegion {
    /// The index in the image of the block's first texel.
    first_texel: usize,
    image_width: usize,
    /// How many of the block's columns are inside the image.
    width: usize,
    /// How many of the block's rows are inside the image.
    height: usize,
}

impl BlockRegion {
    fn new(format: CompressedFormat, image_size: [u32; 2], block_index: usize) -> Self {
        let [image_width, image_height] = image_size.map(|length| length as usize);
        let [block_width, block_height] = format.block_size().map(|length| length as usize);
        let blocks_per_row = image_width.div_ceil(block_width);
        let x = block_index % blocks_per_row * block_width;
        let y = block_index / blocks_per_row * block_height;
        Self {
            first_texel: y * image_width + x,
            image_width,
            width: block_width.min(image_width - x),
            height: block_height.min(image_height - y),
        }
    }

    /// The index in the image of the texel at `x` and `y` in the block.
    fn texel_index(&self, x: usize, y: usize) -> usize {
        self.first_texel + y * self.image_width + x
    }
}

fn plain_image_bytes(plain: PlainFormat, [width, height]: [u32; 2]) -> usize {
    (width as usize).saturating_mul(height as usize).saturating_mul(plain.texel_bytes())
}

fn check_length(bytes: &[u8], expected: usize) -> Result<(), Error> {
    if bytes.len() == expected { Ok(()) } else { Err(Error::WrongLength { expected, actual: bytes.len() }) }
}

/// Allocates zeros, with an error where `vec!` would abort the process.
fn allocate(bytes: usize) -> Result<Vec<u8>, Error> {
    let mut zeros = Vec::new();
    zeros.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory { bytes })?;
    zeros.resize(bytes, 0);
    Ok(zeros)
}
