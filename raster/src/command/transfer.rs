//! The commands that move texels and bytes without running a shader.

use std::ops::Range;
use std::sync::Arc;

use super::Attachment;
use crate::format::{Aspect, Format, StoredTexel, Texel};
use crate::resources::{Buffer, BufferRange};
use crate::state::{MAX_DRAW_BUFFERS, Rect};
use crate::texture::{Filter, Region, Texture, TextureHandle};

/// The values that a clear writes to every layer and sample (OpenGL 4.6, section 17.4.3). What is `None` is left alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clear {
    /// The value for each colour attachment, as a shader would write it.
    pub colors: [Option<Texel>; MAX_DRAW_BUFFERS],
    /// The depth, which is clamped to [0, 1].
    pub depth: Option<f32>,
    /// The stencil value.
    pub stencil: Option<u8>,
    /// The pixels that are cleared, if not all.
    pub scissor: Option<Rect>,
    /// The components that are written, for each colour attachment.
    pub color_write_masks: [[bool; 4]; MAX_DRAW_BUFFERS],
    /// The bits of the stencil that are written.
    pub stencil_write_mask: u8,
}

impl Default for Clear {
    fn default() -> Self {
        Clear {
            colors: [None; MAX_DRAW_BUFFERS],
            depth: None,
            stencil: None,
            scissor: None,
            color_write_masks: [[true; 4]; MAX_DRAW_BUFFERS],
            stencil_write_mask: u8::MAX,
        }
    }
}

impl Clear {
    /// Clears every colour to this one, the depth to one and the stencil to zero.
    pub fn all(color: [f32; 4]) -> Clear {
        let colors = [Some(color.map(f32::to_bits)); MAX_DRAW_BUFFERS];
        Clear { colors, depth: Some(1.0), stencil: Some(0), ..Clear::default() }
    }
}

/// A copy between the first layers of two attachments (OpenGL 4.6, section 18.3.1).
///
/// A multisampled source is resolved if the target has one sample: colours are averaged, while integers, depth and
/// stencil take sample 0. A pixel whose centre maps to a point outside the source is left alone.
#[derive(Clone, Debug)]
pub struct Blit {
    /// The image that is read.
    pub source: Attachment,
    /// Two opposite corners of the source rectangle. The first goes to the first of the `target_corners`.
    pub source_corners: [[i32; 2]; 2],
    /// The image that is written. It may overlap the source, which is then read as it was before.
    pub target: Attachment,
    /// Two opposite corners of the target rectangle.
    pub target_corners: [[i32; 2]; 2],
    /// The part of each texel that is copied. Both formats must have it. A depth alone is not converted, so both must
    /// store it in the same way.
    pub aspect: Aspect,
    /// How colours are scaled. Integers, depth and stencil always take the nearest texel.
    pub filter: Filter,
    /// The pixels of the target that may be written, if not all.
    pub scissor: Option<Rect>,
}

impl Blit {
    /// Stretches all of one attachment over all of another. Between two of one size, that is a copy or a resolve.
    pub fn whole(source: Attachment, target: Attachment, filter: Filter) -> Blit {
        let corners = |attachment: &Attachment| {
            let extent = attachment.extent();
            [[0, 0], [extent.width as i32, extent.height as i32]]
        };
        Blit {
            source_corners: corners(&source),
            target_corners: corners(&target),
            source,
            target,
            aspect: Aspect::All,
            filter,
            scissor: None,
        }
    }
}

/// New texels for a region of a texture.
#[derive(Clone, Debug)]
pub struct Upload {
    /// The texels, in a texture with the region's size and the target's format.
    pub texels: Arc<Texture>,
    /// The texture that is written.
    pub target: TextureHandle,
    /// Where the texels go.
    pub region: Region,
    /// The part of each texel that is written.
    pub aspect: Aspect,
}

/// One value for a region of a texture.
#[derive(Clone, Debug)]
pub struct Fill {
    /// The texture that is written.
    pub target: TextureHandle,
    /// The texels that are written.
    pub region: Region,
    /// The words that each of them gets.
    pub value: StoredTexel,
}

/// A copy of stored words between textures whose texels have one size (OpenGL 4.6, section 18.3.2).
#[derive(Clone, Debug)]
pub struct CopyTexture {
    /// The texture that is read.
    pub source: TextureHandle,
    /// The texels that are read.
    pub source_region: Region,
    /// The texture that is written.
    pub target: TextureHandle,
    /// Where the texels go. It has the size of the `source_region`.
    pub target_region: Region,
}

/// Fills mipmap levels, each from the one before it, with a box filter.
#[derive(Clone, Debug)]
pub struct GenerateMipmaps {
    /// The texture that is read and written.
    pub texture: TextureHandle,
    /// The format that its stored words are taken to have.
    pub format: Format,
    /// The levels that are written. The range may reach past the texture's last level.
    pub levels: Range<u32>,
    /// The layers that are written. The range may reach past the texture's last layer.
    pub layers: Range<u32>,
}

impl GenerateMipmaps {
    /// Fills every level but the first.
    pub fn all(texture: TextureHandle) -> GenerateMipmaps {
        GenerateMipmaps { format: texture.descriptor().format, texture, levels: 1..u32::MAX, layers: 0..u32::MAX }
    }
}

/// New bytes for a part of a buffer.
#[derive(Clone, Debug)]
pub struct WriteBuffer {
    /// The buffer that is written.
    pub target: Arc<Buffer>,
    /// Where the first byte goes.
    pub offset: usize,
    /// The bytes, all of which must fit.
    pub bytes: Vec<u8>,
}

/// A copy of bytes. The two sides may overlap, and the source is then read as it was before.
#[derive(Clone, Debug)]
pub struct CopyBuffer {
    /// The bytes that are read.
    pub source: BufferRange,
    /// The buffer that is written.
    pub target: Arc<Buffer>,
    /// Where the first byte goes.
    pub offset: usize,
}
