//! Reading the images of textures, as pixels or as compressed blocks (OpenGL 4.6, section 8.11.4).

use softshade_raster::texture::{Region, TextureKind};

use super::selection::{Selection, check_inside, has_pixels, has_whole_blocks};
use crate::context::Context;
use crate::error::Result;
use crate::functions::pixel_store::{Direction, PixelPointer};
use crate::objects::{ImageTarget, Location};
use crate::pixels::{PackSource, PixelFormat, PixelLayout, PixelType, check_can_read, pack, pack_blocks, without_srgb};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn get_tex_image(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_read(target)?;
        self.read_texels(&selection, whole_level(&selection, level)?, format, ty, data.into())
    }

    pub(crate) fn getn_tex_image(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: PixelFormat,
        ty: PixelType,
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_read(target)?;
        self.read_texels(&selection, whole_level(&selection, level)?, format, ty, PixelPointer::bounded(capacity, data))
    }

    pub(crate) fn get_texture_image(
        &mut self,
        name: u32,
        level: u32,
        format: PixelFormat,
        ty: PixelType,
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, has_pixels)?;
        self.read_texels(&selection, whole_level(&selection, level)?, format, ty, PixelPointer::bounded(capacity, data))
    }

    pub(crate) fn get_texture_sub_image(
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
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, has_pixels)?;
        let region = selection.region(level, [x, y, z], [width, height, depth]);
        self.read_texels(&selection, region, format, ty, PixelPointer::bounded(capacity, data))
    }

    pub(crate) fn get_compressed_tex_image(&mut self, target: ImageTarget, level: u32, data: Pointer<u8>) -> Result {
        let selection = self.select_to_read(target)?;
        self.read_blocks(&selection, whole_level(&selection, level)?, data.into())
    }

    pub(crate) fn getn_compressed_tex_image(
        &mut self,
        target: ImageTarget,
        level: u32,
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_read(target)?;
        self.read_blocks(&selection, whole_level(&selection, level)?, PixelPointer::bounded(capacity, data))
    }

    pub(crate) fn get_compressed_texture_image(
        &mut self,
        name: u32,
        level: u32,
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, has_pixels)?;
        self.read_blocks(&selection, whole_level(&selection, level)?, PixelPointer::bounded(capacity, data))
    }

    pub(crate) fn get_compressed_texture_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
        capacity: i32,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, has_pixels)?;
        let region = selection.region(level, [x, y, z], [width, height, depth]);
        self.read_blocks(&selection, region, PixelPointer::bounded(capacity, data))
    }

    fn select_to_read(&self, target: ImageTarget) -> Result<Selection> {
        let is_one_image = !target.is_proxy() && target != ImageTarget::Bound(TextureKind::Cube);
        self.select(target, is_one_image && has_pixels(target.kind()))
    }

    fn read_texels(
        &mut self,
        selection: &Selection,
        region: Region,
        format: PixelFormat,
        ty: PixelType,
        data: PixelPointer,
    ) -> Result {
        let image = selection.image(region.level)?;
        let layout = PixelLayout::new(format, ty, self.api)?;
        check_inside(region, image.map_or([0; 3], |image| image.size))?;
        let Some(image) = image else { return Ok(()) };
        check_can_read(image.format, layout)?;
        let target = self.client_pixels(Direction::Pack, layout, region.size, selection.arrangement(), data)?;
        for part in selection.parts(region) {
            let Some(location) = selection.texture.lock().locate_for_reading(part.index)? else { continue };
            let Location { texture, region } = location.part(part.offset, part.size);
            let source =
                PackSource { texture: &texture, region, format: without_srgb(image.format.storage), clamps: false };
            pack(source, layout, &target, part.position, &mut self.queue)?;
        }
        Ok(())
    }

    fn read_blocks(&mut self, selection: &Selection, region: Region, data: PixelPointer) -> Result {
        let image = selection.defined_image(region.level)?;
        check_inside(region, image.size)?;
        let format = image.format.compressed.ok_or_else(|| error!(InvalidOperation, "the image is not compressed"))?;
        require!(has_whole_blocks(region, image), InvalidValue, "the box cuts through compressed blocks");
        let placement = self.pixel_store(Direction::Pack).place_blocks(format, region.size, selection.arrangement())?;
        let target = self.client_image(Direction::Pack, placement, 1, data)?;
        for part in selection.parts(region) {
            let Some(blocks) = selection.texture.lock().locate_blocks(part.index, part.offset, part.size) else {
                continue;
            };
            pack_blocks(&blocks.texture, blocks.region, &target, part.position, &mut self.queue)?;
        }
        Ok(())
    }
}

/// The box of all that is selected of a level. It is empty if the level is not defined.
fn whole_level(selection: &Selection, level: u32) -> Result<Region> {
    Ok(Region { level, origin: [0; 3], size: selection.image(level)?.map_or([0; 3], |image| image.size) })
}
