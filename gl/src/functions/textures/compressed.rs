//! Compressed images, as a program gives them (OpenGL 4.6, section 8.7).

use softshade_compression::CompressedFormat;
use softshade_raster::format::Aspect;
use softshade_raster::texture::{Region, TextureKind};

use super::define::check_format_suits;
use super::selection::{Selection, check_can_update};
use crate::api::Api;
use crate::context::Context;
use crate::enums::{self, Named};
use crate::error::{Error, Result};
use crate::functions::pixel_store::Direction;
use crate::objects::{Image, ImageTarget, TargetRules, block_format};
use crate::pixels::{ClientImage, ClientRows, Family, InternalFormat, unpack_blocks};
use crate::pointer::Pointer;

/// The arguments that describe a program's compressed blocks.
#[derive(Clone, Copy)]
struct Blocks {
    format: u32,
    /// The number of bytes.
    length: usize,
    data: Pointer<u8>,
}

/// What `GL_COMPRESSED_TEXTURE_FORMATS` lists. Desktop OpenGL leaves out those that are not for general use.
pub(super) fn listed_compressed_formats(api: Api) -> impl Iterator<Item = u32> {
    let is_listed = move |format: &InternalFormat| match format.family() {
        _ if api.is_es() => true,
        Some(Family::S3tc) => !format.is_srgb() && format.name != enums::COMPRESSED_RGBA_S3TC_DXT1_EXT,
        family => family == Some(Family::Etc2),
    };
    let formats = CompressedFormat::ALL.iter().filter_map(move |format| InternalFormat::find(format.gl_enum(), api));
    formats.filter(is_listed).map(|format| format.name)
}

impl Context {
    pub(crate) fn compressed_tex_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: u32,
        width: u32,
        border: i32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 1)?;
        let region = selection.region(level, [0; 3], [width, 1, 1]);
        self.define_from_blocks(&selection, region, border, Blocks { format, length, data })
    }

    pub(crate) fn compressed_tex_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: u32,
        width: u32,
        height: u32,
        border: i32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 2)?;
        let region = selection.region(level, [0; 3], [width, height, 1]);
        self.define_from_blocks(&selection, region, border, Blocks { format, length, data })
    }

    pub(crate) fn compressed_tex_image_3d(
        &mut self,
        target: ImageTarget,
        level: u32,
        format: u32,
        width: u32,
        height: u32,
        depth: u32,
        border: i32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 3)?;
        let region = selection.region(level, [0; 3], [width, height, depth]);
        self.define_from_blocks(&selection, region, border, Blocks { format, length, data })
    }

    pub(crate) fn compressed_tex_sub_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        width: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 1)?;
        let region = selection.region(level, [x, 0, 0], [width, 1, 1]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    pub(crate) fn compressed_tex_sub_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 2)?;
        let region = selection.region(level, [x, y, 0], [width, height, 1]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    pub(crate) fn compressed_tex_sub_image_3d(
        &mut self,
        target: ImageTarget,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_update(target, 3)?;
        let region = selection.region(level, [x, y, z], [width, height, depth]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    pub(crate) fn compressed_texture_sub_image_1d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        width: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 1)?;
        let region = selection.region(level, [x, 0, 0], [width, 1, 1]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    pub(crate) fn compressed_texture_sub_image_2d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 2)?;
        let region = selection.region(level, [x, y, 0], [width, height, 1]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    pub(crate) fn compressed_texture_sub_image_3d(
        &mut self,
        name: u32,
        level: u32,
        x: u32,
        y: u32,
        z: u32,
        width: u32,
        height: u32,
        depth: u32,
        format: u32,
        length: usize,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_named_to_update(name, 3)?;
        let region = selection.region(level, [x, y, z], [width, height, depth]);
        self.update_from_blocks(&selection, region, Blocks { format, length, data })
    }

    fn define_from_blocks(&mut self, selection: &Selection, region: Region, border: i32, blocks: Blocks) -> Result {
        let (format, compressed) = self.compressed_format_for(selection, blocks.format)?;
        selection.check_definition(region, border)?;
        let image = Image::new(format, region.size);
        if selection.target.is_proxy() {
            selection.define_proxy(region.level, image);
            return Ok(());
        }
        let source = self.client_blocks(selection, compressed, region.size, blocks)?;
        let rows = (!source.is_absent()).then(|| source.read()).transpose()?;
        self.define_level(selection, region.level, image)?;
        rows.map_or(Ok(()), |rows| self.write_blocks(selection, region, compressed, &rows))
    }

    fn update_from_blocks(&mut self, selection: &Selection, region: Region, blocks: Blocks) -> Result {
        let (format, compressed) = self.compressed_format_for(selection, blocks.format)?;
        selection.kind().check_level(region.level)?;
        let source = self.client_blocks(selection, compressed, region.size, blocks)?;
        let image = selection.defined_image(region.level)?;
        require!(image.format == format, InvalidOperation, "`format` is {format}, but the image has {}", image.format);
        require!(format.family() != Some(Family::Etc1), InvalidOperation, "an ETC1 image can only be replaced whole");
        check_can_update(region, image)?;
        if source.is_absent() {
            return Ok(());
        }
        self.write_blocks(selection, region, compressed, &source.read()?)
    }

    /// The specific compressed format that an enum stands for, if the texture can have it.
    fn compressed_format_for(&self, selection: &Selection, name: u32) -> Result<(InternalFormat, CompressedFormat)> {
        let format = InternalFormat::find(name, self.api).and_then(|format| Some((format, format.compressed?)));
        let (format, compressed) = format.ok_or_else(|| Error::unknown_enum("format", name))?;
        let kind = selection.kind();
        let can_be_compressed = kind.axes() > 1 && kind != TextureKind::Rectangle;
        require!(can_be_compressed, InvalidEnum, "{} is not a format for that target", Named(name));
        check_format_suits(kind, format)?;
        Ok((format, compressed))
    }

    fn client_blocks(
        &self,
        selection: &Selection,
        format: CompressedFormat,
        size: [u32; 3],
        blocks: Blocks,
    ) -> Result<ClientImage> {
        let placement = self.pixel_store(Direction::Unpack).place_blocks(format, size, selection.arrangement())?;
        let tight_length = format.image_bytes(size[0], size[1]).saturating_mul(size[2] as usize);
        // With the pixel storage modes, a program may also count the bytes that are skipped.
        let is_consistent =
            blocks.length == tight_length || placement.end() != tight_length && blocks.length > tight_length;
        require!(
            is_consistent,
            InvalidValue,
            "`imageSize` is {}, but the blocks take {tight_length} bytes",
            blocks.length
        );
        self.client_image(Direction::Unpack, placement, 1, blocks.data.into())
    }

    fn write_blocks(
        &mut self,
        selection: &Selection,
        region: Region,
        format: CompressedFormat,
        rows: &ClientRows<'_>,
    ) -> Result {
        let texture = selection.texture.lock();
        for part in selection.parts(region) {
            let Some(location) = texture.locate_blocks(part.index, part.offset, part.size) else { continue };
            let blocks = unpack_blocks(&rows.part(part.position, location.region.size), block_format(format))?;
            location.upload(blocks, Aspect::All, &mut self.queue)?;
            texture.decode_blocks(part.index, part.offset, part.size, &mut self.queue)?;
        }
        Ok(())
    }
}
