//! Where the rows of a program's image are (OpenGL 4.6, sections 8.4.1, 8.4.4.1 and 8.7).

use softshade_compression::CompressedFormat;

use super::PixelLayout;
use crate::error::Result;

/// The parameters of `glPixelStore` for one direction, packing or unpacking. The two flags are zero or one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct PixelStore {
    pub swap_bytes: u32,
    pub lsb_first: u32,
    pub row_length: u32,
    pub image_height: u32,
    /// The pixels, the rows and the images that are skipped.
    pub skip: [u32; 3],
    pub alignment: u32,
    /// The width, the height and the depth of a compressed block.
    pub block_size: [u32; 3],
    pub block_bytes: u32,
}

/// How a call sees the program's memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrangement {
    /// As the rows of one image.
    Rows,
    /// As the rows of one image, each of which is a layer of a 1D array texture.
    RowsAsLayers,
    /// As several images, to which the image height and the skipped images apply.
    Images,
}

/// Where a box of *units*, which are pixels or compressed blocks, is in the program's memory.
///
/// Every number saturates, so a box that is too large ends at `usize::MAX`, where no memory does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    /// The number of units in a row, of rows in a layer, and of layers.
    pub size: [u32; 3],
    /// The bytes from one unit, one row and one layer to the next.
    strides: [usize; 3],
    /// The offset of the first unit.
    pub start: usize,
    /// The size of the elements whose bytes are reversed. It is one if nothing is swapped.
    pub swapped_bytes: usize,
}

impl PixelStore {
    pub(crate) fn new() -> PixelStore {
        PixelStore { alignment: 4, ..PixelStore::default() }
    }

    /// Where a box of pixels is. Its size is a width, a height and a number of layers.
    pub(crate) fn place(&self, layout: PixelLayout, size: [u32; 3], arrangement: Arrangement) -> Placement {
        let row_length = if self.row_length == 0 { size[0] } else { self.row_length };
        let row_stride = (row_length as usize).saturating_mul(layout.bytes());
        let row_stride = row_stride.checked_next_multiple_of(self.alignment as usize).unwrap_or(usize::MAX);
        let image_height = if self.image_height == 0 { size[1] } else { self.image_height };
        let (layer_stride, skipped_images) = match arrangement {
            Arrangement::Rows | Arrangement::RowsAsLayers => (row_stride, 0),
            Arrangement::Images => (row_stride.saturating_mul(image_height as usize), self.skip[2]),
        };
        let strides = [layout.bytes(), row_stride, layer_stride];
        let start = distance(strides, [self.skip[0], self.skip[1], skipped_images]);
        let swapped_bytes = if self.swap_bytes == 0 { 1 } else { layout.ty.element_bytes() };
        Placement { size, strides, start, swapped_bytes }
    }

    /// Where the blocks of a box of texels are. A parameter counts only once the program has given the size of a block
    /// along its axis.
    pub(crate) fn place_blocks(
        &self,
        format: CompressedFormat,
        texel_size: [u32; 3],
        arrangement: Arrangement,
    ) -> Result<Placement> {
        let size = size_in_blocks(format, texel_size);
        let axis_count = if arrangement == Arrangement::Images { 3 } else { 2 };
        let applies = |axis: usize| self.block_bytes != 0 && self.block_size[axis] != 0 && axis < axis_count;
        let mut skip = [0; 3];
        for axis in (0..3).filter(|&axis| applies(axis)) {
            let is_whole = self.skip[axis].is_multiple_of(self.block_size[axis]);
            require!(is_whole, InvalidOperation, "the pixel storage modes skip a part of a compressed block");
            skip[axis] = self.skip[axis] / self.block_size[axis];
        }
        let blocks_along = |axis: usize, length: u32| {
            if applies(axis) && length != 0 { length.div_ceil(self.block_size[axis]) } else { size[axis] }
        };
        let row_stride = (blocks_along(0, self.row_length) as usize).saturating_mul(format.block_bytes());
        let layer_stride = row_stride.saturating_mul(blocks_along(1, self.image_height) as usize);
        let strides = [format.block_bytes(), row_stride, layer_stride];
        Ok(Placement { size, strides, start: distance(strides, skip), swapped_bytes: 1 })
    }
}

/// The number of blocks along each axis that cover a box of texels.
pub(crate) fn size_in_blocks(format: CompressedFormat, [width, height, layers]: [u32; 3]) -> [u32; 3] {
    let [block_width, block_height] = format.block_size();
    [width.div_ceil(block_width), height.div_ceil(block_height), layers]
}

fn distance(strides: [usize; 3], position: [u32; 3]) -> usize {
    (0..3).fold(0, |sum, axis| strides[axis].saturating_mul(position[axis] as usize).saturating_add(sum))
}

impl Placement {
    /// The bytes from the first unit to the one at a position.
    pub(super) fn offset_of(&self, position: [u32; 3]) -> usize {
        distance(self.strides, position)
    }

    /// A box of another size, whose rows and layers are as far apart.
    pub(super) fn resized(self, size: [u32; 3]) -> Placement {
        Placement { size, ..self }
    }

    /// The bytes of the units of one row.
    pub(super) fn row_bytes(&self) -> usize {
        self.offset_of([self.size[0], 0, 0])
    }

    /// The bytes from the first unit to the end of the last.
    pub(crate) fn length(&self) -> usize {
        let [width, height, layers] = self.size;
        if self.size.contains(&0) { 0 } else { self.offset_of([width, height - 1, layers - 1]) }
    }

    /// The bytes that the program's memory must have.
    pub(crate) fn end(&self) -> usize {
        if self.size.contains(&0) { 0 } else { self.start.saturating_add(self.length()) }
    }

    /// Applies `GL_PACK_SWAP_BYTES` or `GL_UNPACK_SWAP_BYTES` to a row.
    pub(super) fn swap(&self, row: &mut [u8]) {
        if self.swapped_bytes > 1 {
            row.chunks_exact_mut(self.swapped_bytes).for_each(<[u8]>::reverse);
        }
    }
}
