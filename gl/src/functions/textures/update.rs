//! Writing a program's pixels to a part of an image (OpenGL 4.6, section 8.6).

use softshade_raster::format::Aspect;
use softshade_raster::texture::Region;

use super::define::Pixels;
use super::selection::{Selection, check_can_update};
use crate::context::Context;
use crate::error::Result;
use crate::functions::pixel_store::Direction;
use crate::objects::{ImageTarget, TargetRules};
use crate::pixels::{ClientRows, InternalFormat, PixelFormat, PixelLayout, PixelType, check_can_fill, unpack};
use crate::pointer::Pointer;

/// About how many texels are converted at a time, so that they are still in the cache when they are stored.
const TEXELS_PER_UPLOAD: u32 = 1 << 13;

impl Context {
    pub(crate) fn tex_sub_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        width: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 1)?;
        self.update(&selection, selection.region(level, [x, 0, 0], [width, 1, 1]), Pixels { format, ty, data })
    }

    pub(crate) fn tex_sub_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 2)?;
        self.update(&selection, selection.region(level, [x, y, 0], [width, height, 1]), Pixels { format, ty, data })
    }

    pub(crate) fn tex_sub_image_3d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 3)?;
        self.update(&selection, selection.region(level, [x, y, z], [width, height, depth]), Pixels { format, ty, data })
    }

    pub(crate) fn texture_sub_image_1d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        width: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 1)?;
        self.update(&selection, selection.region(level, [x, 0, 0], [width, 1, 1]), Pixels { format, ty, data })
    }

    pub(crate) fn texture_sub_image_2d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 2)?;
        self.update(&selection, selection.region(level, [x, y, 0], [width, height, 1]), Pixels { format, ty, data })
    }

    pub(crate) fn texture_sub_image_3d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 3)?;
        self.update(&selection, selection.region(level, [x, y, z], [width, height, depth]), Pixels { format, ty, data })
    }

    fn update(&mut self, selection: &Selection, region: Region, pixels: Pixels) -> Result {
        selection.kind().check_level(region.level)?;
        let layout = PixelLayout::new(pixels.format, pixels.ty, self.api)?;
        let image = selection.defined_image(region.level)?;
        check_can_update(region, image)?;
        check_can_fill(image.format, layout, self.api)?;
        check_can_encode(image.format)?;
        let source =
            self.client_pixels(Direction::Unpack, layout, region.size, selection.arrangement(), pixels.data.into())?;
        if source.is_absent() {
            return Ok(());
        }
        self.write_pixels(selection, region, image.format, layout, &source.read()?)
    }

    /// Converts pixels and stores them in a box that has been checked.
    pub(super) fn write_pixels(
        &mut self,
        selection: &Selection,
        region: Region,
        format: InternalFormat,
        layout: PixelLayout,
        rows: &ClientRows<'_>,
    ) -> Result {
        let texture = selection.texture.lock();
        let aspect = if layout.format == PixelFormat::Depth { Aspect::Depth } else { Aspect::All };
        for part in selection.parts(region) {
            let [x, y, layer] = part.offset;
            let [width, height, layers] = part.size;
            // The blocks that are encoded are four texels high.
            let strip_height = (TEXELS_PER_UPLOAD / (width * layers)).max(1).next_multiple_of(4);
            for first_row in (0..height).step_by(strip_height as usize) {
                let size = [width, strip_height.min(height - first_row), layers];
                let texels = unpack(&rows.part([0, first_row, part.position[2]], size), layout, format)?;
                texture.write(part.index, [x, y + first_row, layer], texels, aspect, &mut self.queue)?;
            }
        }
        Ok(())
    }
}

/// Checks that plain texels can be written to an image of a format.
pub(crate) fn check_can_encode(format: InternalFormat) -> Result {
    let can_encode = format.compressed.is_none_or(|compressed| compressed.can_encode());
    require!(can_encode, InvalidOperation, "an image of {format} takes only compressed data");
    Ok(())
}
