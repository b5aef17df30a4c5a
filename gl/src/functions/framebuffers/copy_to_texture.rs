//! Copying from the read framebuffer into textures (OpenGL 4.6, section 8.6, and OpenGL ES 3.2, section 8.6).
//!
//! Values are copied as they are stored, so sRGB is neither decoded nor encoded.

use softshade_raster::format::{Aspect, Texel};
use softshade_raster::texture::{self as texels, Region, TextureDescriptor, TextureKind};
use softshade_raster::{Attachment, ImageIndex};

use super::images::{FramebufferImage, FramebufferImages};
use crate::api::Api;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::functions::textures::{Selection, check_can_update};
use crate::objects::{Image, ImageTarget, Object, TargetRules, Texture};
use crate::pixels::{Component, InternalFormat, without_srgb};

const COLOR_COMPONENTS: [Component; 4] = [Component::Red, Component::Green, Component::Blue, Component::Alpha];

/// The pixels of the read framebuffer that are copied.
#[derive(Clone, Copy)]
struct SourceRectangle {
    origin: [i32; 2],
    size: [u32; 2],
}

/// One image of a texture.
struct Destination {
    texture: Object<Texture>,
    index: ImageIndex,
}

impl Destination {
    /// One level of a selection. Of a whole cube map, it is the first face.
    fn of(selection: Selection, level: u32) -> Result<Destination> {
        selection.kind().check_level(level)?;
        Ok(Destination { index: ImageIndex { level, face: selection.target.face() }, texture: selection.texture })
    }
}

impl Context {
    pub(crate) fn copy_tex_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: u32,
        x: i32,
        y: i32,
        width: u32,
        border: i32,
    ) -> Result {
        let destination = self.bound_destination(1, target, level)?;
        self.copy_whole_image(&destination, format, SourceRectangle { origin: [x, y], size: [width, 1] }, border)
    }

    pub(crate) fn copy_tex_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        border: i32,
    ) -> Result {
        let destination = self.bound_destination(2, target, level)?;
        self.copy_whole_image(&destination, format, SourceRectangle { origin: [x, y], size: [width, height] }, border)
    }

    pub(crate) fn copy_tex_sub_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        offset: u32,
        x: i32,
        y: i32,
        width: u32,
    ) -> Result {
        let destination = self.bound_destination(1, target, level)?;
        self.copy_into_image(&destination, [offset, 0, 0], SourceRectangle { origin: [x, y], size: [width, 1] })
    }

    pub(crate) fn copy_tex_sub_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x_offset: u32,
        y_offset: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        let destination = self.bound_destination(2, target, level)?;
        self.copy_into_image(
            &destination,
            [x_offset, y_offset, 0],
            SourceRectangle { origin: [x, y], size: [width, height] },
        )
    }

    pub(crate) fn copy_tex_sub_image_3d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x_offset: u32,
        y_offset: u32,
        layer: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        let destination = self.bound_destination(3, target, level)?;
        self.copy_into_image(
            &destination,
            [x_offset, y_offset, layer],
            SourceRectangle { origin: [x, y], size: [width, height] },
        )
    }

    pub(crate) fn copy_texture_sub_image_1d(
        &mut self,
        name: u32,
        level: u32,
        offset: u32,
        x: i32,
        y: i32,
        width: u32,
    ) -> Result {
        let destination = self.named_destination(1, name, level)?;
        self.copy_into_image(&destination, [offset, 0, 0], SourceRectangle { origin: [x, y], size: [width, 1] })
    }

    pub(crate) fn copy_texture_sub_image_2d(
        &mut self,
        name: u32,
        level: u32,
        x_offset: u32,
        y_offset: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        let destination = self.named_destination(2, name, level)?;
        self.copy_into_image(
            &destination,
            [x_offset, y_offset, 0],
            SourceRectangle { origin: [x, y], size: [width, height] },
        )
    }

    /// Here a cube map's faces are its layers.
    pub(crate) fn copy_texture_sub_image_3d(
        &mut self,
        name: u32,
        level: u32,
        x_offset: u32,
        y_offset: u32,
        mut layer: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
    ) -> Result {
        let mut destination = self.named_destination(3, name, level)?;
        if destination.texture.lock().kind == TextureKind::Cube {
            require!(layer < 6, InvalidValue, "a cube map has six faces");
            destination.index.face = std::mem::take(&mut layer);
        }
        self.copy_into_image(
            &destination,
            [x_offset, y_offset, layer],
            SourceRectangle { origin: [x, y], size: [width, height] },
        )
    }

    fn bound_destination(&self, dimensions: usize, target: ImageTarget, level: u32) -> Result<Destination> {
        Destination::of(self.select_to_update(target, dimensions)?, level)
    }

    fn named_destination(&self, dimensions: usize, name: u32, level: u32) -> Result<Destination> {
        Destination::of(self.select_named_to_update(name, dimensions)?, level)
    }

    fn copy_whole_image(
        &mut self,
        destination: &Destination,
        format_name: u32,
        rectangle: SourceRectangle,
        border: i32,
    ) -> Result {
        let kind = destination.texture.lock().kind;
        let [width, height] = rectangle.size;
        let size = kind.reorder([width, height, 1]);
        let limit = Image { size: kind.size_limit(), ..Image::new(self.copy_format(format_name)?, size) };
        let named = limit.format;
        let limit = limit.minified(kind, destination.index.level).size;
        require!(border == 0, InvalidValue, "`border` must be zero");
        require!((0..3).all(|axis| size[axis] <= limit[axis]), InvalidValue, "the image is too large for its level");
        require!(kind != TextureKind::Cube || width == height, InvalidValue, "the face of a cube map must be square");
        require!(destination.texture.lock().immutable.is_none(), InvalidOperation, "the texture is immutable");

        let images = self.images_for_reading()?;
        let source = self.image_to_read(&images, named.has_depth(), named.has_stencil())?;
        let format = if self.api.is_es() { effective_format(named, source.format, self.api)? } else { named };
        check_can_copy(source.format, format, self.api)?;
        // The source may be the very image that is replaced, so it is read first.
        let texels = self.texels_to_copy(&images, &source, rectangle, format, kind)?;
        let mut texture = destination.texture.lock();
        texture.define_image(destination.index, Image::new(format, size), &mut self.queue)?;
        texels.map_or(Ok(()), |texels| texture.write(destination.index, [0; 3], texels, Aspect::All, &mut self.queue))
    }

    fn copy_format(&self, name: u32) -> Result<InternalFormat> {
        let format =
            InternalFormat::find(name, self.api).filter(|format| format.compressed.is_none() || !self.api.is_es());
        format.ok_or_else(|| Error::unknown_enum("internalformat", name))
    }

    /// `offset` is in OpenGL's order.
    fn copy_into_image(&mut self, destination: &Destination, offset: [u32; 3], rectangle: SourceRectangle) -> Result {
        let images = self.images_for_reading()?;
        let kind = destination.texture.lock().kind;
        let image = destination.texture.lock().image(destination.index.level, destination.index.face);
        let image = image.ok_or_else(|| error!(InvalidOperation, "the texture has no image at this level"))?;
        let [width, height] = rectangle.size;
        let offset = kind.reorder(offset);
        let size = kind.reorder([width, height, 1]);
        check_can_update(Region { level: destination.index.level, origin: offset, size }, image)?;
        let is_compressed = image.format.compressed.is_some();
        require!(
            !(is_compressed && self.api.is_es()),
            InvalidOperation,
            "OpenGL ES cannot copy into a compressed image"
        );
        let source = self.image_to_read(&images, image.format.has_depth(), image.format.has_stencil())?;
        check_can_copy(source.format, image.format, self.api)?;
        let Some(texels) = self.texels_to_copy(&images, &source, rectangle, image.format, kind)? else { return Ok(()) };
        destination.texture.lock().write(destination.index, offset, texels, Aspect::All, &mut self.queue)
    }

    /// The rectangle in a format, with zeros where it lies outside the framebuffer. `None` if it is empty.
    fn texels_to_copy(
        &mut self,
        images: &FramebufferImages,
        source: &FramebufferImage,
        rectangle: SourceRectangle,
        format: InternalFormat,
        kind: TextureKind,
    ) -> Result<Option<texels::Texture>> {
        let [width, height] = rectangle.size;
        if width == 0 || height == 0 {
            return Ok(None);
        }
        let mut texels =
            texels::Texture::sparse(TextureDescriptor::of_box(format.storage, kind.reorder([width, height, 1]), 1))?;
        let attachment = self.resolved(&source.attachment)?;
        if let Some(part) = images.visible_part(&attachment, rectangle.origin, rectangle.size) {
            self.convert_texels(&attachment, part.region, format, &mut texels, part.offset)?;
        }
        Ok(Some(texels))
    }

    /// Converts a region of an attachment into `target`, from an offset on. If that has layers, each takes one row.
    pub(super) fn convert_texels(
        &mut self,
        source: &Attachment,
        region: Region,
        format: InternalFormat,
        target: &mut texels::Texture,
        [x_offset, y_offset]: [u32; 2],
    ) -> Result {
        self.queue.flush_if_it_uses([source.texture().id()])?;
        let stored = source.texture().read();
        let has_row_per_layer = target.descriptor().size[2] > 1;
        let takes_stencil_alone = source.format().has_depth() && !format.has_depth();
        let mut row = vec![Texel::default(); region.size[0] as usize];
        for (y, origin) in (y_offset..).zip(region.row_origins()) {
            stored.read_row(without_srgb(source.format()), region.level, origin, &mut row);
            for texel in &mut row {
                *texel = if takes_stencil_alone {
                    [texel[1], 0, 0, 0]
                } else {
                    format.through_base(*texel, 0, 1f32.to_bits())
                };
            }
            let origin = if has_row_per_layer { [x_offset, 0, y] } else { [x_offset, y, 0] };
            target.write_row(without_srgb(format.storage), 0, origin, &row);
        }
        Ok(())
    }
}

/// In OpenGL ES, a sized format must have the source's sizes, and an unsized one takes them.
fn effective_format(named: InternalFormat, source: InternalFormat, api: Api) -> Result<InternalFormat> {
    let has_sizes_of_source = |format: &InternalFormat| {
        COLOR_COMPONENTS.iter().all(|&component| [0, source.bits(component)].contains(&format.bits(component)))
    };
    if named.is_sized() {
        require!(has_sizes_of_source(&named), InvalidOperation, "the sizes of {named} are not those of {source}");
        return Ok(named);
    }
    require!(source.sized != RGB10_A2, InvalidOperation, "a copy of {source} needs a sized format");
    let is_like_source = source.base == named.base && source.is_srgb() == named.is_srgb() && !source.is_integer();
    let same = InternalFormat::find(source.sized, api).filter(|_| is_like_source);
    Ok(same.map_or(named, |format| format.named(named.name)))
}

fn check_can_copy(source: InternalFormat, target: InternalFormat, api: Api) -> Result {
    let is_allowed = if api.is_es() {
        let lacks = |component| target.bits(component) > 0 && source.bits(component) == 0;
        target.is_color()
            && target.sized != RGB9_E5
            && !COLOR_COMPONENTS.into_iter().any(lacks)
            && (source.number_type(), source.is_srgb()) == (target.number_type(), target.is_srgb())
    } else {
        source.is_integer() == target.is_integer()
            && (!source.is_integer() || source.number_type() == target.number_type())
    };
    require!(is_allowed, InvalidOperation, "a buffer of {source} cannot be copied to a texture of {target}");
    Ok(())
}
