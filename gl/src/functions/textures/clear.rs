//! Clearing and invalidating images of textures (OpenGL 4.6, sections 8.20 and 8.21).

use softshade_raster::texture::{Region, TextureKind};
use softshade_raster::{Command, Fill};

use super::define::Pixels;
use super::selection::{Selection, check_inside, is_inside};
use crate::context::Context;
use crate::error::Result;
use crate::objects::{Location, TargetRules};
use crate::pixels::{PixelFormat, PixelLayout, PixelType, check_can_read, unpack_pixel};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn clear_tex_image(
        &mut self,
        name: u32,
        level: u32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, |kind| kind != TextureKind::Buffer)?;
        let size = selection.defined_image(level)?.size;
        self.clear_texels(&selection, Region { level, origin: [0; 3], size }, Pixels { format, ty, data })
    }

    pub(crate) fn clear_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: i32,
        y: i32,
        z: i32,
        width: i32,
        height: i32,
        depth: i32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named(name, |kind| kind != TextureKind::Buffer)?;
        // A negative number becomes one that is outside any image, which is the same error.
        let region =
            selection.region(level, [x, y, z].map(i32::cast_unsigned), [width, height, depth].map(i32::cast_unsigned));
        self.clear_texels(&selection, region, Pixels { format, ty, data })
    }

    fn clear_texels(&mut self, selection: &Selection, region: Region, pixel: Pixels) -> Result {
        let image = selection.defined_image(region.level)?;
        let format = image.format;
        require!(format.compressed.is_none(), InvalidOperation, "a compressed image cannot be cleared");
        require!(is_inside(region, image.size), InvalidOperation, "the box reaches outside the image");
        let layout = PixelLayout::new(pixel.format, pixel.ty, self.api)?;
        check_can_read(format, layout)?;
        let has_every_aspect =
            layout.format.has_depth() == format.has_depth() && layout.format.has_stencil() == format.has_stencil();
        require!(
            has_every_aspect,
            InvalidOperation,
            "the `format` must have both the depth and the stencil of {format}"
        );
        let value = if pixel.data.is_null() {
            [0; 4]
        } else {
            unpack_pixel(&pixel.data.read(layout.bytes())?, layout, format)?
        };
        for part in selection.parts(region) {
            let Some(location) = selection.texture.lock().locate(part.index) else { continue };
            let Location { texture, region } = location.part(part.offset, part.size);
            self.submit(Command::Fill(Fill { target: texture, region, value }))?;
        }
        Ok(())
    }

    /// The texels become undefined. Here they keep their values, so only the errors remain.
    pub(crate) fn invalidate_tex_image(&mut self, name: u32, level: u32) -> Result {
        self.invalidate_tex_sub_image(name, level, 0, 0, 0, 0, 0, 0)
    }

    pub(crate) fn invalidate_tex_sub_image(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
    ) -> Result {
        let texture =
            self.shared.textures.get(name).ok_or_else(|| error!(InvalidValue, "there is no texture {name}"))?;
        let texture = texture.lock();
        let kind = texture.kind;
        kind.check_level(level)?;
        let size = texture
            .image(level, 0)
            .or_else(|| texture.buffer_image())
            .map_or([0; 3], |image| image.descriptor(kind, 1).size);
        check_inside(Region { level, origin: [x, y, z], size: [width, height, depth] }, kind.reorder(size))
    }
}
