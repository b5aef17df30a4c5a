//! `glReadPixels` (OpenGL 4.6, section 18.2).

use softshade_raster::format::{Aspect, Encoding, Format};
use softshade_raster::texture::{Filter, Texture, TextureDescriptor, TextureHandle};
use softshade_raster::{Attachment, Blit, Command};

use super::images::{FramebufferImage, FramebufferImages};
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::pixel_store::{Direction, PixelPointer};
use crate::objects::AttachmentPoint;
use crate::pixels::{
    Arrangement, InternalFormat, PackSource, PixelFormat, PixelLayout, PixelType, check_can_read, pack, without_srgb,
};
use crate::pointer::Pointer;

impl Context {
    pub(crate) fn read_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: PixelFormat,
        ty: PixelType,
        pixels: Pointer<u8>,
    ) -> Result {
        self.read_rectangle([x, y], [width, height], PixelLayout::new(format, ty, self.api)?, pixels.into())
    }

    pub(crate) fn readn_pixels(
        &mut self,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        format: PixelFormat,
        ty: PixelType,
        capacity: i32,
        pixels: Pointer<u8>,
    ) -> Result {
        let layout = PixelLayout::new(format, ty, self.api)?;
        self.read_rectangle([x, y], [width, height], layout, PixelPointer::bounded(capacity, pixels))
    }

    pub(crate) fn clamp_color(&mut self, target: u32, clamp: u32) -> Result {
        if target != CLAMP_READ_COLOR {
            return Err(Error::unknown_enum("target", target));
        }
        if !matches!(clamp, 0 | 1 | FIXED_ONLY) {
            return Err(Error::unknown_enum("clamp", clamp));
        }
        self.framebuffers.clamp_read_color = clamp;
        Ok(())
    }

    /// The program's pixels that lie outside the framebuffer are left as they are. sRGB values are read as stored.
    fn read_rectangle(
        &mut self,
        origin: [i32; 2],
        [width, height]: [u32; 2],
        layout: PixelLayout,
        pixels: PixelPointer,
    ) -> Result {
        let images = self.images_for_reading()?;
        let image = self.image_to_read(&images, layout.format.has_depth(), layout.format.has_stencil())?;
        check_can_read(image.format, layout)?;
        let is_allowed = !self.api.is_es() || is_readable_in_es(image.format, layout);
        require!(is_allowed, InvalidOperation, "OpenGL ES cannot read {} with this `format` and `type`", image.format);
        let target = self.client_pixels(Direction::Pack, layout, [width, height, 1], Arrangement::Rows, pixels)?;
        let attachment = self.resolved(&image.attachment)?;
        let part = images.visible_part(&attachment, origin, [width, height]);
        let Some(part) = part.filter(|_| !target.is_absent()) else { return Ok(()) };
        let clamps = match self.framebuffers.clamp_read_color {
            FIXED_ONLY => image.format.number_type() != FLOAT && !self.api.is_es(),
            flag => flag != 0,
        };
        let source = PackSource {
            texture: attachment.texture(),
            region: part.region,
            format: without_srgb(attachment.format()),
            clamps,
        };
        let [x_offset, y_offset] = part.offset;
        pack(source, layout, &target, [x_offset, y_offset, 0], &mut self.queue)
    }

    /// The image that has the depth, the stencil or both, or else the colour of the read buffer.
    pub(super) fn image_to_read(
        &mut self,
        images: &FramebufferImages,
        wants_depth: bool,
        wants_stencil: bool,
    ) -> Result<FramebufferImage> {
        let depth = images.at(AttachmentPoint::Depth);
        let stencil = images.at(AttachmentPoint::Stencil);
        let image = match (wants_depth, wants_stencil) {
            (false, false) => images.read_color().cloned(),
            (true, false) => depth.cloned(),
            (false, true) => stencil.cloned(),
            (true, true) => depth.zip(stencil).map(|(depth, stencil)| self.combined(depth, stencil)).transpose()?,
        };
        image.ok_or_else(|| error!(InvalidOperation, "the read framebuffer has no such buffer to read"))
    }

    /// One image with the depth of one and the stencil of another. It is a copy if they are two.
    fn combined(&mut self, depth: &FramebufferImage, stencil: &FramebufferImage) -> Result<FramebufferImage> {
        if depth.attachment == stencil.attachment {
            return Ok(depth.clone());
        }
        let format = InternalFormat::of_storage(Format::Depth32fStencil8);
        let format = format.ok_or_else(|| error!(InvalidOperation, "no format holds both depth and stencil"))?;
        let extent = depth.attachment.extent();
        let size = [extent.width, extent.height, 1];
        let origin = [0, 0, depth.attachment.layers().start];
        let region = softshade_raster::texture::Region { level: depth.attachment.level(), origin, size };
        let mut texels = Texture::sparse(TextureDescriptor::of_box(format.storage, size, 1))?;
        self.convert_texels(&depth.attachment, region, format, &mut texels, [0, 0])?;
        let attachment = Attachment::new(TextureHandle::new(texels));
        let same_place = Blit::whole(attachment.clone(), attachment.clone(), Filter::Nearest);
        self.submit(Command::Blit(Blit { source: stencil.attachment.clone(), aspect: Aspect::Stencil, ..same_place }))?;
        Ok(FramebufferImage { attachment, format })
    }
}

/// OpenGL ES has one layout for each kind of colour, and one more of our choice (ES 3.2, section 16.1.2).
fn is_readable_in_es(format: InternalFormat, layout: PixelLayout) -> bool {
    use PixelFormat::*;
    use PixelType::*;
    let has_16_bits = format.storage.bits()[0] == 16;
    let is_standard = match (format.storage.encoding(), layout.format, layout.ty) {
        (Encoding::Unorm | Encoding::Srgb, Rgba, U8)
        | (Encoding::Unorm | Encoding::Srgb, Bgra, U8 | Packed4444Rev | Packed1555Rev) => true,
        (Encoding::Unorm, Rgba, U16) | (Encoding::Snorm, Rgba, I16) => has_16_bits,
        (Encoding::Unorm, Rgba, Packed2101010Rev) => format.sized == RGB10_A2,
        (Encoding::Snorm, Rgba, I8 | U8) => !has_16_bits,
        (Encoding::Float, Rgba, F32) | (Encoding::Int, RgbaInteger, I32) | (Encoding::Uint, RgbaInteger, U32) => true,
        _ => false,
    };
    format.is_color() && (is_standard || layout == PixelLayout::natural_for(format))
}
