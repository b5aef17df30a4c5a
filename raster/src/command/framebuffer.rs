//! The images that a draw renders into.

use std::ops::Range;

use softshade_frontend::language::limits::{MAX_FRAMEBUFFER_SIZE, MAX_SAMPLES};

use crate::bounds::Extent;
use crate::format::{Aspect, Format};
use crate::state::MAX_DRAW_BUFFERS;
use crate::texture::{TextureError, TextureHandle};

/// The attachments of a draw or a clear. Its size is the part that they all share, from their lower left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Framebuffer {
    /// The colour attachments, by the location of the fragment output.
    pub colors: Vec<Option<Attachment>>,
    /// An image with depth. Any stencil that it has is left alone.
    pub depth: Option<Attachment>,
    /// An image with stencil. It may be the same as the `depth`.
    pub stencil: Option<Attachment>,
    /// The size of a framebuffer without attachments.
    pub default_extent: Extent,
}

/// One or more layers of one level of a texture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attachment {
    texture: TextureHandle,
    level: u32,
    /// The level has all of them, and there is at least one.
    layers: Range<u32>,
    /// It has as many words as the texture's own.
    format: Format,
}

/// Why a framebuffer cannot be drawn to.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FramebufferError {
    /// Two attachments have these different numbers of samples.
    #[error("its attachments have {0} and {1} samples")]
    MixedSamples(u32, u32),
    /// There is no sample pattern for this number.
    #[error("it has {0} samples, not 1, 2, 4, 8 or 16")]
    SampleCount(u32),
    /// This number of colour attachments is over the limit.
    #[error("it has {0} colour attachments, and the limit is {MAX_DRAW_BUFFERS}")]
    TooManyColors(usize),
    /// This width and height are over the limit.
    #[error("it is {0}x{1} pixels, and the limit is {MAX_FRAMEBUFFER_SIZE} each way")]
    TooLarge(u32, u32),
    /// A format does not have what its attachment point, which is named, needs.
    #[error("a texture of format {0:?} cannot be its {1} attachment")]
    Format(Format, &'static str),
    /// Two attachments share an image, other than as its depth and its stencil.
    #[error("one image is attached to it twice")]
    AttachedTwice,
}

impl Attachment {
    /// Every layer of the first level.
    pub fn new(texture: TextureHandle) -> Attachment {
        let descriptor = texture.descriptor();
        Attachment { level: 0, layers: 0..descriptor.size[2], format: descriptor.format, texture }
    }

    /// Every layer of a level, for `gl_Layer` to choose from.
    pub fn of_level(texture: TextureHandle, level: u32) -> Result<Attachment, TextureError> {
        let [_, _, layer_count] = texture.descriptor().level_size(level);
        Attachment::of_layers(texture, level, 0..layer_count)
    }

    /// One layer of a level.
    pub fn of_layer(texture: TextureHandle, level: u32, layer: u32) -> Result<Attachment, TextureError> {
        Attachment::of_layers(texture, level, layer..layer.saturating_add(1))
    }

    /// Consecutive layers of a level. `gl_Layer` counts from the first of them.
    pub fn of_layers(texture: TextureHandle, level: u32, layers: Range<u32>) -> Result<Attachment, TextureError> {
        let descriptor = texture.descriptor();
        let [_, _, layer_count] = descriptor.level_size(level);
        if level >= descriptor.levels || layers.is_empty() || layers.end > layer_count {
            return Err(TextureError::NoSuchImage { level, layer: layers.end.saturating_sub(1) });
        }
        Ok(Attachment { level, layers, format: descriptor.format, texture })
    }

    /// Reads and writes the stored words in another format of the same size, as a texture view does. An sRGB texture
    /// that is attached in its linear format is written without encoding.
    pub fn viewed_as(self, format: Format) -> Result<Attachment, TextureError> {
        if format.words() == self.format.words() {
            Ok(Attachment { format, ..self })
        } else {
            Err(TextureError::CopyMismatch)
        }
    }

    /// The texture that the image is a part of.
    pub fn texture(&self) -> &TextureHandle {
        &self.texture
    }

    /// The mipmap level of the image.
    pub fn level(&self) -> u32 {
        self.level
    }

    /// The texture's layers that are attached.
    pub fn layers(&self) -> Range<u32> {
        self.layers.clone()
    }

    /// The format that is read and written.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The size of the image, and its numbers of layers and samples.
    pub fn extent(&self) -> Extent {
        let descriptor = self.texture.descriptor();
        let [width, height, _] = descriptor.level_size(self.level);
        Extent { width, height, layers: self.layers.len() as u32, samples: descriptor.samples }
    }

    /// Whether some texel is in both attachments.
    pub fn overlaps(&self, other: &Attachment) -> bool {
        let share_layers = self.layers.start < other.layers.end && other.layers.start < self.layers.end;
        self.texture == other.texture && self.level == other.level && share_layers
    }
}

impl Framebuffer {
    /// A framebuffer of the first level of each texture. The second gives whichever of depth and stencil it has.
    pub fn new(color: TextureHandle, depth_stencil: Option<TextureHandle>) -> Framebuffer {
        let colors = vec![Some(Attachment::new(color))];
        Framebuffer { colors, ..Framebuffer::default() }.with_depth_stencil(depth_stencil.map(Attachment::new))
    }

    /// Attaches one image as both the depth and the stencil, or as the one of the two that it has.
    pub fn with_depth_stencil(self, attachment: Option<Attachment>) -> Framebuffer {
        let stencil = attachment.clone().filter(|attachment| attachment.format.has_stencil());
        // A colour format ends up as the depth, so that the framebuffer is found to be incomplete.
        let depth = attachment.filter(|attachment| attachment.format.has_depth() || stencil.is_none());
        Framebuffer { depth, stencil, ..self }
    }

    /// Checks that the framebuffer is complete, and gives its size.
    pub fn extent(&self) -> Result<Extent, FramebufferError> {
        self.check_attachments()?;
        let mut extents = self.attachments().map(|(attachment, _)| attachment.extent());
        let mut shared = extents.next().unwrap_or(self.default_extent);
        for extent in extents {
            if extent.samples != shared.samples {
                return Err(FramebufferError::MixedSamples(shared.samples, extent.samples));
            }
            shared.width = shared.width.min(extent.width);
            shared.height = shared.height.min(extent.height);
            shared.layers = shared.layers.min(extent.layers);
        }
        if !shared.samples.is_power_of_two() || shared.samples > MAX_SAMPLES {
            return Err(FramebufferError::SampleCount(shared.samples));
        }
        if shared.width.max(shared.height) > MAX_FRAMEBUFFER_SIZE {
            return Err(FramebufferError::TooLarge(shared.width, shared.height));
        }
        Ok(shared)
    }

    /// Every attachment, with the part of its texels that is used.
    pub fn attachments(&self) -> impl Iterator<Item = (&Attachment, Aspect)> {
        let colors = self.colors.iter().flatten().map(|attachment| (attachment, Aspect::All));
        let depth = self.depth.iter().map(|attachment| (attachment, Aspect::Depth));
        colors.chain(depth).chain(self.stencil.iter().map(|attachment| (attachment, Aspect::Stencil)))
    }

    fn check_attachments(&self) -> Result<(), FramebufferError> {
        if self.colors.len() > MAX_DRAW_BUFFERS {
            return Err(FramebufferError::TooManyColors(self.colors.len()));
        }
        for (&Attachment { format, .. }, aspect) in self.attachments() {
            let (fits, point) = match aspect {
                Aspect::All => (!format.has_depth() && !format.has_stencil(), "colour"),
                Aspect::Depth => (format.has_depth(), "depth or stencil"),
                Aspect::Stencil => (format.has_stencil(), "stencil"),
            };
            if !fits {
                return Err(FramebufferError::Format(format, point));
            }
        }
        let repeats = |(index, part)| self.attachments().take(index).any(|earlier| share_words(earlier, part));
        if self.attachments().enumerate().any(repeats) { Err(FramebufferError::AttachedTwice) } else { Ok(()) }
    }
}

/// Whether some stored word is used by both attachments. The depth and the stencil of one texel are different words.
fn share_words((first, first_aspect): (&Attachment, Aspect), (second, second_aspect): (&Attachment, Aspect)) -> bool {
    let second_words = second.format.words_of(second_aspect);
    first.overlaps(second) && first.format.words_of(first_aspect).any(|word| second_words.contains(&word))
}
