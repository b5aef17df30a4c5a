//! Where a format keeps its channels, and what follows from that.

use std::fmt;

use softshade_frontend::types::Scalar;

use super::{Channel, Format};

/// Which channels a format has (table 8.11).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BaseFormat {
    /// One channel, which is read as (r, 0, 0, 1).
    Red,
    /// Two channels, which are read as (r, g, 0, 1).
    Rg,
    /// Three channels, which are read as (r, g, b, 1).
    Rgb,
    /// A channel for each component.
    Rgba,
    /// One channel, which is read as (0, 0, 0, a).
    Alpha,
    /// One channel, which is read as (l, l, l, 1).
    Luminance,
    /// Two channels, which are read as (l, l, l, a).
    LuminanceAlpha,
    /// One channel, which is read in all four components.
    Intensity,
    /// One channel, for the depth test.
    Depth,
    /// One channel, for the stencil test.
    Stencil,
    /// A depth in the first word, and a stencil value in the second.
    DepthStencil,
}

/// What the bits of a channel mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// An unsigned integer that stands for a value in [0, 1].
    Unorm,
    /// A signed integer that stands for a value in [-1, 1].
    Snorm,
    /// A byte on the sRGB curve. The alpha of such a format is `Unorm`.
    Srgb,
    /// A float of 32 or 16 bits, or one of 11 or 10 bits without a sign.
    Float,
    /// A mantissa of 9 bits. All three share the exponent in the top 5 bits of the word.
    SharedExponent,
    /// A signed integer, which a shader reads as it is.
    Int,
    /// An unsigned integer, which a shader reads as it is.
    Uint,
}

/// One row of the table of formats.
pub(super) struct Layout {
    name: &'static str,
    base: BaseFormat,
    channels: [Channel; 4],
    channel_count: usize,
    /// The size of a tightly packed texel.
    bits: u32,
}

impl Layout {
    /// Packs channels of these widths from the lowest bit up. `[10, 10, 10, 2]` start at bits 0, 10, 20 and 30 of the
    /// first word, and the third of `[16, 16, 16]` starts the second word.
    pub(super) const fn new(name: &'static str, base: BaseFormat, encoding: Encoding, widths: &[u32]) -> Layout {
        let mut channels = [Channel { encoding, word: 0, shift: 0, bits: 0 }; 4];
        let mut index = 0;
        let mut position = 0;
        while index < widths.len() {
            let (encoding, start) = match (base, encoding, index) {
                (BaseFormat::DepthStencil, _, 1) => (Encoding::Uint, 32),
                (_, Encoding::Srgb, 3) => (Encoding::Unorm, position),
                _ => (encoding, position),
            };
            channels[index] = Channel { encoding, word: start as usize / 32, shift: start % 32, bits: widths[index] };
            position = start + widths[index];
            index += 1;
        }
        let bits = if matches!(encoding, Encoding::SharedExponent) { 32 } else { position };
        Layout { name, base, channels, channel_count: widths.len(), bits }
    }
}

impl Format {
    /// OpenGL's name in lower case and without `GL_`, which is also GLSL's layout qualifier.
    pub fn name(self) -> &'static str {
        self.layout().name
    }

    /// Finds the format with this [`Format::name`], in upper or lower case, and with or without `GL_`.
    pub fn from_name(name: &str) -> Option<Format> {
        let name = name.to_ascii_lowercase();
        let name = name.strip_prefix("gl_").unwrap_or(&name);
        Format::ALL.iter().copied().find(|format| format.name() == name)
    }

    /// Which channels it has.
    #[inline]
    pub fn base(self) -> BaseFormat {
        self.layout().base
    }

    /// The encoding of the first channel.
    #[inline]
    pub fn encoding(self) -> Encoding {
        self.layout().channels[0].encoding
    }

    /// `Float`, `Int` or `Uint`: what a shader reads and writes.
    #[inline]
    pub fn scalar(self) -> Scalar {
        self.layout().channels[0].scalar()
    }

    /// How many words a stored texel takes.
    #[inline]
    pub fn words(self) -> usize {
        self.layout().bits.div_ceil(32) as usize
    }

    /// The size of a tightly packed texel, as a buffer or a file holds it.
    pub fn bytes(self) -> usize {
        self.layout().bits.div_ceil(8) as usize
    }

    /// The bits of red, green, blue and alpha, or of what a [`super::Texel`] has in their place. A component that the
    /// format lacks has none.
    pub fn bits(self) -> [u32; 4] {
        self.sources().map(|source| source.channel().map_or(0, |channel| channel.bits))
    }

    /// Whether it can be a depth attachment.
    pub fn has_depth(self) -> bool {
        matches!(self.base(), BaseFormat::Depth | BaseFormat::DepthStencil)
    }

    /// Whether it can be a stencil attachment.
    pub fn has_stencil(self) -> bool {
        matches!(self.base(), BaseFormat::Stencil | BaseFormat::DepthStencil)
    }

    #[inline(always)]
    pub(crate) fn channels(self) -> &'static [Channel] {
        let layout = self.layout();
        &layout.channels[..layout.channel_count]
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
