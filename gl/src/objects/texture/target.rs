//! Texture targets, and the sizes that each allows (OpenGL 4.6, sections 8.1 and 8.5).
//!
//! The rasterizer's [`TextureKind`] stands for a target that textures are bound to. Sizes and offsets are kept as the
//! rasterizer has them, where the layers of a 1D array are the third number and not the second.

use softshade_frontend::language::limits::{MAX_3D_TEXTURE_SIZE, MAX_ARRAY_TEXTURE_LAYERS, MAX_TEXTURE_SIZE};
use softshade_raster::texture::TextureKind;

use crate::api::Api;
use crate::argument::GlEnum;
use crate::enums::*;
use crate::error::Result;

gl_values!(TextureKind {
    D1 = TEXTURE_1D if DESKTOP,
    D1Array = TEXTURE_1D_ARRAY if DESKTOP,
    D2 = TEXTURE_2D,
    D2Array = TEXTURE_2D_ARRAY if ES30,
    D2Multisample = TEXTURE_2D_MULTISAMPLE if ES31,
    D2MultisampleArray = TEXTURE_2D_MULTISAMPLE_ARRAY if ES31,
    D3 = TEXTURE_3D,
    Cube = TEXTURE_CUBE_MAP,
    CubeArray = TEXTURE_CUBE_MAP_ARRAY if ES31,
    Rectangle = TEXTURE_RECTANGLE if DESKTOP,
    Buffer = TEXTURE_BUFFER if ES31,
});

/// Each kind in the order of its number, with the query for its binding and its proxy target.
pub(crate) const TEXTURE_KINDS: [(TextureKind, u32, Option<u32>); 11] = [
    (TextureKind::D1, TEXTURE_BINDING_1D, Some(PROXY_TEXTURE_1D)),
    (TextureKind::D1Array, TEXTURE_BINDING_1D_ARRAY, Some(PROXY_TEXTURE_1D_ARRAY)),
    (TextureKind::D2, TEXTURE_BINDING_2D, Some(PROXY_TEXTURE_2D)),
    (TextureKind::D2Array, TEXTURE_BINDING_2D_ARRAY, Some(PROXY_TEXTURE_2D_ARRAY)),
    (TextureKind::D2Multisample, TEXTURE_BINDING_2D_MULTISAMPLE, Some(PROXY_TEXTURE_2D_MULTISAMPLE)),
    (TextureKind::D2MultisampleArray, TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, Some(PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY)),
    (TextureKind::D3, TEXTURE_BINDING_3D, Some(PROXY_TEXTURE_3D)),
    (TextureKind::Cube, TEXTURE_BINDING_CUBE_MAP, Some(PROXY_TEXTURE_CUBE_MAP)),
    (TextureKind::CubeArray, TEXTURE_BINDING_CUBE_MAP_ARRAY, Some(PROXY_TEXTURE_CUBE_MAP_ARRAY)),
    (TextureKind::Rectangle, TEXTURE_BINDING_RECTANGLE, Some(PROXY_TEXTURE_RECTANGLE)),
    (TextureKind::Buffer, TEXTURE_BINDING_BUFFER, None),
];

/// Any enum that a call can name a texture's images by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImageTarget {
    /// The texture that is bound to a target.
    Bound(TextureKind),
    /// One face of the bound cube map, from 0 for +X to 5 for -Z.
    Face(u32),
    /// The proxy of a target, whose images have no texels.
    Proxy(TextureKind),
}

impl GlEnum for ImageTarget {
    fn from_gl(value: u32, api: Api) -> Option<ImageTarget> {
        if (TEXTURE_CUBE_MAP_POSITIVE_X..=TEXTURE_CUBE_MAP_NEGATIVE_Z).contains(&value) {
            return Some(ImageTarget::Face(value - TEXTURE_CUBE_MAP_POSITIVE_X));
        }
        let proxy = TEXTURE_KINDS.iter().find(|&&(_, _, proxy)| proxy == Some(value) && !api.is_es());
        proxy.map(|&(kind, ..)| ImageTarget::Proxy(kind)).or(TextureKind::from_gl(value, api).map(ImageTarget::Bound))
    }

    fn to_gl(self) -> u32 {
        match self {
            ImageTarget::Bound(kind) => kind.to_gl(),
            ImageTarget::Face(face) => TEXTURE_CUBE_MAP_POSITIVE_X + face,
            ImageTarget::Proxy(kind) => TEXTURE_KINDS[kind as usize].2.unwrap_or(NONE),
        }
    }
}

impl ImageTarget {
    pub(crate) fn kind(self) -> TextureKind {
        match self {
            ImageTarget::Bound(kind) | ImageTarget::Proxy(kind) => kind,
            ImageTarget::Face(_) => TextureKind::Cube,
        }
    }

    /// The face of a cube map, and zero for every other target.
    pub(crate) fn face(self) -> u32 {
        if let ImageTarget::Face(face) = self { face } else { 0 }
    }

    pub(crate) fn is_proxy(self) -> bool {
        matches!(self, ImageTarget::Proxy(_))
    }
}

/// What OpenGL says of each kind of texture.
pub(crate) trait TargetRules {
    /// The number in the names of the functions that define its images, such as the 2 of `glTexImage2D`.
    fn dimensions(self) -> usize;

    /// The number of images in each level: six for a cube map, and otherwise one.
    fn face_count(self) -> u32;

    /// The largest width, height and number of layers of an image at level zero.
    fn size_limit(self) -> [u32; 3];

    /// The number of levels of the largest texture.
    fn level_limit(self) -> u32;

    /// Checks the `level` argument of a call.
    fn check_level(self, level: u32) -> Result;

    /// Turns a size or an offset from OpenGL's order into the rasterizer's, or back.
    fn reorder<T>(self, numbers: [T; 3]) -> [T; 3];
}

impl TargetRules for TextureKind {
    fn dimensions(self) -> usize {
        self.axes() + usize::from(self.is_array())
    }

    fn face_count(self) -> u32 {
        if self == TextureKind::Cube { 6 } else { 1 }
    }

    fn size_limit(self) -> [u32; 3] {
        let layers = if self.is_array() { MAX_ARRAY_TEXTURE_LAYERS } else { 1 };
        match self.axes() {
            1 => [MAX_TEXTURE_SIZE, 1, layers],
            2 => [MAX_TEXTURE_SIZE, MAX_TEXTURE_SIZE, layers],
            _ => [MAX_3D_TEXTURE_SIZE; 3],
        }
    }

    fn level_limit(self) -> u32 {
        if self.can_have_mipmaps() { self.size_limit()[0].ilog2() + 1 } else { 1 }
    }

    fn check_level(self, level: u32) -> Result {
        let last = self.level_limit() - 1;
        require!(level <= last, InvalidValue, "`level` is {level}, but the last of {} is {last}", Named(self.to_gl()));
        Ok(())
    }

    fn reorder<T>(self, [first, second, third]: [T; 3]) -> [T; 3] {
        if self == TextureKind::D1Array { [first, third, second] } else { [first, second, third] }
    }
}
