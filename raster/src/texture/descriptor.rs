//! The kind, format and size of a texture, and the limits on them.

use softshade_frontend::language::limits::{
    MAX_ARRAY_TEXTURE_LAYERS, MAX_SAMPLES, MAX_TEXTURE_BUFFER_SIZE, MAX_TEXTURE_BYTES, MAX_TEXTURE_SIZE,
};
use softshade_frontend::types::{Dimension, TextureType};

use super::Region;
use crate::format::Format;

/// OpenGL's texture targets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TextureKind {
    /// One row of texels.
    D1,
    /// Rows that are separate layers.
    D1Array,
    /// One rectangle of texels.
    D2,
    /// Rectangles that are separate layers.
    D2Array,
    /// A rectangle with several samples in each texel, which can only be fetched.
    D2Multisample,
    /// Multisampled rectangles that are separate layers.
    D2MultisampleArray,
    /// A volume, whose slices are filtered together and halved by mipmaps.
    D3,
    /// Six square faces, which are sampled by a direction.
    Cube,
    /// Cubes, with six layers for each.
    CubeArray,
    /// One rectangle without mipmaps, whose coordinates count texels.
    Rectangle,
    /// One long row without mipmaps, which can only be fetched.
    Buffer,
}

impl TextureKind {
    /// The kind that a sampler or image of this type reads.
    pub fn of(ty: TextureType) -> TextureKind {
        match (ty.dimension, ty.arrayed, ty.multisample) {
            (Dimension::D1, false, _) => TextureKind::D1,
            (Dimension::D1, true, _) => TextureKind::D1Array,
            (Dimension::D2, false, false) => TextureKind::D2,
            (Dimension::D2, true, false) => TextureKind::D2Array,
            (Dimension::D2, false, true) => TextureKind::D2Multisample,
            (Dimension::D2, true, true) => TextureKind::D2MultisampleArray,
            (Dimension::D3, ..) => TextureKind::D3,
            (Dimension::Cube, false, _) => TextureKind::Cube,
            (Dimension::Cube, true, _) => TextureKind::CubeArray,
            (Dimension::Rectangle, ..) => TextureKind::Rectangle,
            (Dimension::Buffer, ..) => TextureKind::Buffer,
        }
    }

    /// How many axes one layer or face has. These are the axes that mipmaps halve.
    pub fn axes(self) -> usize {
        match self {
            TextureKind::D1 | TextureKind::D1Array | TextureKind::Buffer => 1,
            TextureKind::D3 => 3,
            _ => 2,
        }
    }

    /// Whether a shader chooses an element with a coordinate of its own.
    pub fn is_array(self) -> bool {
        use TextureKind::*;
        matches!(self, D1Array | D2Array | D2MultisampleArray | CubeArray)
    }

    /// Whether it has slices, elements or faces.
    pub fn has_layers(self) -> bool {
        self.is_array() || self.is_cube() || self == TextureKind::D3
    }

    /// Whether it is a cube map or an array of them.
    pub fn is_cube(self) -> bool {
        matches!(self, TextureKind::Cube | TextureKind::CubeArray)
    }

    /// Whether its texels can have several samples.
    pub fn is_multisample(self) -> bool {
        matches!(self, TextureKind::D2Multisample | TextureKind::D2MultisampleArray)
    }

    /// Whether it can have more than one level.
    pub fn can_have_mipmaps(self) -> bool {
        !self.is_multisample() && !matches!(self, TextureKind::Rectangle | TextureKind::Buffer)
    }

    /// What `textureSize` and `imageSize` give for a level of this width, height and layer count.
    pub(crate) fn reported_size(self, [width, height, layers]: [u32; 3]) -> [u32; 3] {
        match self {
            TextureKind::D1Array => [width, layers, 0],
            TextureKind::CubeArray => [width, height, layers / 6],
            _ => [width, height, layers],
        }
    }

    fn max_size(self) -> [u32; 3] {
        let width = if self == TextureKind::Buffer { MAX_TEXTURE_BUFFER_SIZE } else { MAX_TEXTURE_SIZE };
        let height = if self.axes() == 1 { 1 } else { MAX_TEXTURE_SIZE };
        let layers = match self {
            TextureKind::Cube => 6,
            _ if self.has_layers() => MAX_ARRAY_TEXTURE_LAYERS,
            _ => 1,
        };
        [width, height, layers]
    }
}

/// All about a texture that never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextureDescriptor {
    /// The target, which decides what the three sizes mean.
    pub kind: TextureKind,
    /// How each texel is stored.
    pub format: Format,
    /// The first level's width, height and *layers*. Those are the slices of a 3D texture, the elements of an array (a
    /// 1D array's too), and the faces of each cube in the order +X, -X, +Y, -Y, +Z, -Z.
    pub size: [u32; 3],
    /// The number of mipmap levels, the first included.
    pub levels: u32,
    /// The number of samples of each texel.
    pub samples: u32,
}

/// Why a texture cannot be made, read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TextureError {
    /// The size along one axis is zero or over its limit.
    #[error("a texture's {axis} must be from 1 to {limit} here, but is {size}")]
    Size {
        /// The name of that axis.
        axis: &'static str,
        /// The size that was asked for.
        size: u32,
        /// The most that this kind of texture allows.
        limit: u32,
    },
    /// A cube map's faces are not square, or do not come in sixes.
    #[error("a cube map needs six square faces, but this one has {} of {}x{}", size[2], size[0], size[1])]
    NotCube {
        /// The width, height and layers that were asked for.
        size: [u32; 3],
    },
    /// The number of levels is zero, or more than the size allows.
    #[error("this texture can have from 1 to {limit} mipmap levels, not {levels}")]
    Levels {
        /// The number that was asked for.
        levels: u32,
        /// The number down to one texel.
        limit: u32,
    },
    /// This kind of texture cannot have this number of samples.
    #[error("a multisample texture has 1, 2, 4, 8 or 16 samples, and any other has 1, but this one has {0}")]
    Samples(u32),
    /// This number of bytes is over the limit.
    #[error("this texture would take {} MiB, and the limit is {} MiB", .0 >> 20, MAX_TEXTURE_BYTES >> 20)]
    TooLarge(u64),
    /// The system refused this many bytes.
    #[error("there is not enough memory for a texture of {} MiB", .0 >> 20)]
    OutOfMemory(u64),
    /// The texture lacks a level or a layer.
    #[error("the texture has no level {level} with a layer {layer}")]
    NoSuchImage {
        /// The level that was asked for.
        level: u32,
        /// The layer that was asked for.
        layer: u32,
    },
    /// A region reaches outside its level.
    #[error("the texture's level {} has no texels of size {:?} at {:?}", .0.level, .0.size, .0.origin)]
    Outside(Region),
    /// The two sides of a copy do not agree.
    #[error("a copy needs regions of one size, with texels of one size and the same number of samples")]
    CopyMismatch,
    /// The data for an image is too short or too long.
    #[error("expected {expected} {unit} for this image of the texture, but got {actual}")]
    DataSize {
        /// How much the image holds.
        expected: usize,
        /// How much was given.
        actual: usize,
        /// What the two count: bytes or texels.
        unit: &'static str,
    },
}

impl TextureDescriptor {
    /// A descriptor with one level and one sample.
    pub fn new(kind: TextureKind, format: Format, size: [u32; 3]) -> TextureDescriptor {
        TextureDescriptor { kind, format, size, levels: 1, samples: 1 }
    }

    /// One level that can hold any [`Region`] of this size, whatever kind of texture that is a part of.
    pub fn of_box(format: Format, size: [u32; 3], samples: u32) -> TextureDescriptor {
        let kind = if samples > 1 { TextureKind::D2MultisampleArray } else { TextureKind::D2Array };
        TextureDescriptor { kind, format, size, levels: 1, samples }
    }

    /// The same descriptor with every level, down to one texel.
    pub fn with_mipmaps(self) -> TextureDescriptor {
        TextureDescriptor { levels: self.max_levels(), ..self }
    }

    /// The most levels that a texture of this kind and size can have.
    pub fn max_levels(&self) -> u32 {
        let longest = self.size[..self.kind.axes()].iter().fold(1, |longest, &size| size.max(longest));
        if self.kind.can_have_mipmaps() { longest.ilog2() + 1 } else { 1 }
    }

    /// The width, height and layers of a level, whether or not the texture has it.
    pub fn level_size(&self, level: u32) -> [u32; 3] {
        let halved = |size: u32| size.checked_shr(level).unwrap_or(0).max(1);
        std::array::from_fn(|axis| if axis < self.kind.axes() { halved(self.size[axis]) } else { self.size[axis] })
    }

    /// The number of texels of a level, where each sample counts as one.
    pub(super) fn level_texels(&self, level: u32) -> u64 {
        self.level_size(level).into_iter().map(u64::from).product::<u64>() * u64::from(self.samples)
    }

    /// The memory that the texels take, for a descriptor whose sizes are within the limits.
    pub(crate) fn bytes(&self) -> u64 {
        (0..self.levels).map(|level| self.level_texels(level)).sum::<u64>() * self.format.words() as u64 * 4
    }

    /// Checks that such a texture can exist, and is within the limits.
    pub fn check(&self) -> Result<(), TextureError> {
        let TextureDescriptor { kind, size, levels, samples, .. } = *self;
        let axes = ["width", "height", "depth or layer count"];
        for ((axis, size), limit) in axes.into_iter().zip(size).zip(kind.max_size()) {
            if !(1..=limit).contains(&size) {
                return Err(TextureError::Size { axis, size, limit });
            }
        }
        if kind.is_cube() && (size[0] != size[1] || !size[2].is_multiple_of(6)) {
            return Err(TextureError::NotCube { size });
        }
        if !(1..=self.max_levels()).contains(&levels) {
            return Err(TextureError::Levels { levels, limit: self.max_levels() });
        }
        let most_samples = if kind.is_multisample() { MAX_SAMPLES } else { 1 };
        if !samples.is_power_of_two() || samples > most_samples {
            return Err(TextureError::Samples(samples));
        }
        match self.bytes() {
            ..=MAX_TEXTURE_BYTES => Ok(()),
            bytes => Err(TextureError::TooLarge(bytes)),
        }
    }
}
