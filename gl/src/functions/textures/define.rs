//! Defining the images of a texture one by one (OpenGL 4.6, section 8.5).

use softshade_raster::ImageIndex;
use softshade_raster::texture::{Region, TextureKind};

use super::selection::Selection;
use super::update::check_can_encode;
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::Named;
use crate::error::Result;
use crate::functions::pixel_store::Direction;
use crate::objects::{Image, ImageTarget, Levels, TargetRules};
use crate::pixels::{Family, InternalFormat, PixelFormat, PixelLayout, PixelType, internal_format_for};
use crate::pointer::{Address, Pointer};

/// The arguments that describe a program's pixels.
#[derive(Clone, Copy)]
pub(super) struct Pixels {
    pub format: PixelFormat,
    pub ty: PixelType,
    pub data: Pointer<u8>,
}

impl Context {
    pub(crate) fn tex_image_1d(
        &mut self,
        target: ImageTarget,
        level: u32,
        internal_format: i32,
        width: u32,
        border: i32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 1)?;
        self.define_from_pixels(&selection, level, internal_format, [width, 1, 1], border, Pixels { format, ty, data })
    }

    pub(crate) fn tex_image_2d(
        &mut self,
        target: ImageTarget,
        level: u32,
        internal_format: i32,
        width: u32,
        height: u32,
        border: i32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 2)?;
        self.define_from_pixels(
            &selection,
            level,
            internal_format,
            [width, height, 1],
            border,
            Pixels { format, ty, data },
        )
    }

    pub(crate) fn tex_image_3d(
        &mut self,
        target: ImageTarget,
        level: u32,
        internal_format: i32,
        width: u32,
        height: u32,
        depth: u32,
        border: i32,
        format: PixelFormat,
        ty: PixelType,
        data: Pointer<u8>,
    ) -> Result {
        let selection = self.select_to_define(target, 3)?;
        let size = [width, height, depth];
        self.define_from_pixels(&selection, level, internal_format, size, border, Pixels { format, ty, data })
    }

    fn define_from_pixels(
        &mut self,
        selection: &Selection,
        level: u32,
        internal_format: i32,
        size: [u32; 3],
        border: i32,
        pixels: Pixels,
    ) -> Result {
        let region = selection.region(level, [0; 3], size);
        selection.check_definition(region, border)?;
        let layout = PixelLayout::new(pixels.format, pixels.ty, self.api)?;
        let image = Image::new(internal_format_for(internal_format.cast_unsigned(), layout, self.api)?, region.size);
        check_format_suits(selection.kind(), image.format)?;
        check_can_encode(image.format)?;
        if selection.target.is_proxy() {
            selection.define_proxy(level, image);
            return Ok(());
        }
        let source =
            self.client_pixels(Direction::Unpack, layout, image.size, selection.arrangement(), pixels.data.into())?;
        if source.is_absent() {
            return self.define_level(selection, level, image);
        }
        let rows = source.read()?;
        selection.texture.lock().define_image_to_overwrite(selection.index(level), image, &mut self.queue)?;
        self.write_pixels(selection, region, image.format, layout, &rows)
    }

    /// Replaces an image by one of zeros. [`Selection::check_definition`] must have passed.
    pub(crate) fn define_level(&mut self, selection: &Selection, level: u32, image: Image) -> Result {
        selection.texture.lock().define_image(selection.index(level), image, &mut self.queue)
    }

    pub(crate) fn egl_image_target_texture_2does(&mut self, target: ImageTarget, handle: Address<u8>) -> Result {
        let selection = self.select(target, target == ImageTarget::Bound(TextureKind::D2))?;
        let shared = self.options.host.egl_image(handle.0);
        let shared = shared.ok_or_else(|| error!(InvalidValue, "`image` is not an EGLImage"))?;
        selection.check_mutable()?;
        let descriptor = *shared.texture.descriptor();
        let is_stored_so = |format: &InternalFormat| format.storage == descriptor.format && format.compressed.is_none();
        let format = InternalFormat::find(shared.internal_format, self.api).filter(is_stored_so);
        let format = format.or(InternalFormat::of_storage(descriptor.format)).filter(|_| descriptor.samples == 1);
        let format = format.ok_or_else(|| error!(InvalidOperation, "a 2D texture cannot show that image"))?;
        let [width, height, _] = descriptor.level_size(shared.level);
        let levels = Levels { texture: shared.texture, first_level: shared.level, first_layer: shared.layer };
        selection.texture.lock().share(levels, Image::new(format, [width, height, 1]), 1);
        Ok(())
    }
}

impl Selection {
    pub(crate) fn index(&self, level: u32) -> ImageIndex {
        ImageIndex { level, face: self.target.face() }
    }

    /// Checks all that defining an image depends on, but for its format. A proxy takes any size.
    pub(crate) fn check_definition(&self, region: Region, border: i32) -> Result {
        self.kind().check_level(region.level)?;
        require!(border == 0, InvalidValue, "`border` is {border}, and must be 0");
        if !self.target.is_proxy() {
            check_size(self.kind(), region.level, region.size)?;
        }
        self.check_mutable()
    }

    pub(super) fn check_mutable(&self) -> Result {
        require!(self.texture.lock().immutable.is_none(), InvalidOperation, "the texture's images are immutable");
        Ok(())
    }

    /// Gives a proxy's level the description of an image if a texture could have that image, and otherwise none.
    pub(super) fn define_proxy(&self, level: u32, image: Image) {
        let fits = is_possible(self.kind(), level, image, 1);
        self.texture.lock().describe_level(level, fits.then_some(image));
    }
}

/// Checks the size of an image against the limits of its level, and the shape of a cube map.
pub(super) fn check_size(kind: TextureKind, level: u32, size: [u32; 3]) -> Result {
    let mut limit = kind.size_limit();
    limit[..kind.axes()].iter_mut().for_each(|length| *length >>= level);
    let fits = (0..3).all(|axis| size[axis] <= limit[axis]);
    require!(
        fits,
        InvalidValue,
        "the size is {:?}, but the limit at level {level} is {:?}",
        kind.reorder(size),
        kind.reorder(limit)
    );
    require!(!kind.is_cube() || size[0] == size[1], InvalidValue, "the faces of a cube map must be square");
    let has_whole_cubes = kind != TextureKind::CubeArray || size[2].is_multiple_of(6);
    require!(has_whole_cubes, InvalidValue, "the depth of a cube map array must be a multiple of 6");
    Ok(())
}

/// Whether a texture could have some levels from an image on, which is what a proxy tells.
pub(super) fn is_possible(kind: TextureKind, level: u32, image: Image, level_count: u32) -> bool {
    check_size(kind, level, image.size).is_ok()
        && (image.is_empty() || image.descriptor(kind, level_count).check().is_ok())
}

/// Checks that textures of a kind can have a format (sections 8.5 and 8.7).
pub(crate) fn check_format_suits(kind: TextureKind, format: InternalFormat) -> Result {
    use TextureKind::*;
    let suits = match format.family() {
        None => format.is_color() || kind != D3,
        Some(Family::Etc1) => matches!(kind, D2 | Cube),
        Some(Family::Bptc) => matches!(kind, D2 | D2Array | Cube | CubeArray | D3),
        Some(_) => matches!(kind, D2 | D2Array | Cube | CubeArray),
    };
    require!(suits, InvalidOperation, "{} cannot have the format {format}", Named(kind.to_gl()));
    Ok(())
}
