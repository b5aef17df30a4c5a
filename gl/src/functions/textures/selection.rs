//! The texture that a call names, and the box of its texels that the call is about.

use softshade_raster::ImageIndex;
use softshade_raster::texture::{Region, TextureKind};

use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::Named;
use crate::error::{Error, Result};
use crate::objects::{Image, ImageTarget, Object, TargetRules, Texture};
use crate::pixels::Arrangement;

/// A texture, or one face of it. The faces of a cube map that is selected as a whole count as its layers.
pub(crate) struct Selection {
    pub texture: Object<Texture>,
    pub target: ImageTarget,
}

/// The part of a box that lies in one image.
#[derive(Clone, Copy)]
pub(crate) struct ImagePart {
    pub index: ImageIndex,
    pub offset: [u32; 3],
    pub size: [u32; 3],
    /// Where the part starts in the box.
    pub position: [u32; 3],
}

/// Whether textures of a kind have images that pixels can be written to and read from.
pub(super) fn has_pixels(kind: TextureKind) -> bool {
    !kind.is_multisample() && kind != TextureKind::Buffer
}

impl Context {
    /// The texture that a target stands for. Unless the function takes that target, it is `GL_INVALID_ENUM`.
    pub(crate) fn select(&self, target: ImageTarget, is_allowed: bool) -> Result<Selection> {
        if !is_allowed {
            return Err(Error::unknown_enum("target", target.to_gl()));
        }
        let kind = target.kind();
        let texture = if target.is_proxy() { self.textures.proxy(kind) } else { self.textures.active(kind) };
        Ok(Selection { texture: texture.clone(), target })
    }

    /// The texture of a name. Unless the function takes its kind, it is `GL_INVALID_OPERATION`.
    pub(crate) fn select_named(&self, name: u32, is_allowed: impl Fn(TextureKind) -> bool) -> Result<Selection> {
        let texture = self.shared.textures.find(name)?;
        let kind = texture.lock().kind;
        require!(is_allowed(kind), InvalidOperation, "it cannot take texture {name}, of {}", Named(kind.to_gl()));
        Ok(Selection { texture, target: ImageTarget::Bound(kind) })
    }

    /// The target of `glTexImage…D` and its kin, whose names have this number of dimensions.
    pub(crate) fn select_to_define(&self, target: ImageTarget, dimensions: usize) -> Result<Selection> {
        let kind = target.kind();
        let is_one_image = target != ImageTarget::Bound(TextureKind::Cube);
        self.select(target, has_pixels(kind) && kind.dimensions() == dimensions && is_one_image)
    }

    /// The target of `glTexSubImage…D` and its kin.
    pub(crate) fn select_to_update(&self, target: ImageTarget, dimensions: usize) -> Result<Selection> {
        self.select(target, !target.is_proxy())?;
        self.select_to_define(target, dimensions)
    }

    /// The texture of `glTextureSubImage…D` and its kin, for which a cube map has three dimensions.
    pub(crate) fn select_named_to_update(&self, name: u32, dimensions: usize) -> Result<Selection> {
        self.select_named(name, |kind| {
            has_pixels(kind) && kind.dimensions() + usize::from(kind == TextureKind::Cube) == dimensions
        })
    }
}

impl Selection {
    pub(crate) fn kind(&self) -> TextureKind {
        self.target.kind()
    }

    fn has_faces_as_layers(&self) -> bool {
        self.target == ImageTarget::Bound(TextureKind::Cube)
    }

    /// How the program lays out the pixels of a box.
    pub(super) fn arrangement(&self) -> Arrangement {
        match self.kind() {
            TextureKind::D1Array => Arrangement::RowsAsLayers,
            kind if kind.dimensions() == 3 || self.has_faces_as_layers() => Arrangement::Images,
            _ => Arrangement::Rows,
        }
    }

    /// A box, from an offset and a size in OpenGL's order.
    pub(crate) fn region(&self, level: u32, offset: [u32; 3], size: [u32; 3]) -> Region {
        Region { level, origin: self.kind().reorder(offset), size: self.kind().reorder(size) }
    }

    /// What is selected of a level, as one image, if that is defined. A whole cube map must be cube complete.
    pub(crate) fn image(&self, level: u32) -> Result<Option<Image>> {
        self.kind().check_level(level)?;
        let texture = self.texture.lock();
        if !self.has_faces_as_layers() {
            return Ok(texture.image(level, self.target.face()));
        }
        let face = texture.whole_level(level);
        let face =
            face.ok_or_else(|| error!(InvalidOperation, "level {level} of the cube map is not cube complete"))?;
        Ok(Some(Image { size: [face.size[0], face.size[1], 6], ..face }))
    }

    /// [`Selection::image`] for a call that needs the image.
    pub(crate) fn defined_image(&self, level: u32) -> Result<Image> {
        self.image(level)?.ok_or_else(|| error!(InvalidOperation, "level {level} of the texture is not defined"))
    }

    /// The parts of a box that lies within [`Selection::image`]. An empty box has none.
    pub(crate) fn parts(&self, region: Region) -> impl Iterator<Item = ImagePart> + use<> {
        let Region { level, origin, size } = region;
        let has_faces_as_layers = self.has_faces_as_layers();
        let own_face = self.target.face();
        let part_count = if has_faces_as_layers { size[2] } else { 1 };
        (0..part_count).filter(move |_| !size.contains(&0)).map(move |layer| {
            let position = [0, 0, layer];
            if has_faces_as_layers {
                let index = ImageIndex { level, face: origin[2] + layer };
                ImagePart { index, offset: [origin[0], origin[1], 0], size: [size[0], size[1], 1], position }
            } else {
                ImagePart { index: ImageIndex { level, face: own_face }, offset: origin, size, position }
            }
        })
    }
}

/// Whether a box lies within an image of this size.
pub(super) fn is_inside(region: Region, size: [u32; 3]) -> bool {
    (0..3).all(|axis| region.origin[axis].saturating_add(region.size[axis]) <= size[axis])
}

/// Whether a box consists of whole blocks, or reaches the edge of the image, if that is compressed.
pub(super) fn has_whole_blocks(region: Region, image: Image) -> bool {
    let block_size = image.format.compressed.map_or([1, 1], |format| format.block_size());
    (0..2).all(|axis| {
        let end = region.origin[axis] + region.size[axis];
        region.origin[axis].is_multiple_of(block_size[axis])
            && (end.is_multiple_of(block_size[axis]) || end == image.size[axis])
    })
}

/// Checks that a box lies within an image of this size.
pub(super) fn check_inside(region: Region, size: [u32; 3]) -> Result {
    require!(
        is_inside(region, size),
        InvalidValue,
        "a box of {:?} at {:?} reaches outside the image of {size:?} texels",
        region.size,
        region.origin
    );
    Ok(())
}

/// Checks that a box of an image can be written.
pub(crate) fn check_can_update(region: Region, image: Image) -> Result {
    check_inside(region, image.size)?;
    require!(has_whole_blocks(region, image), InvalidOperation, "the box cuts through compressed blocks");
    Ok(())
}
