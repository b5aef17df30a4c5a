//! Whole texels, to and from their stored form: one at a time, or a row of lanes with SIMD.

use std::slice;

use fearless_simd::{Level, dispatch};
use softshade_frontend::types::Scalar;
use softshade_interp::{LANES, Row};

use super::{BaseFormat, Channel, Encoding, Format, StoredTexel, Texel, number};

/// Where one component of a texel comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Channel(Channel),
    Constant(u32),
}

impl Source {
    /// The bits of a one of this type, which is the alpha of a format without alpha.
    pub(crate) fn one_of(scalar: Scalar) -> u32 {
        if scalar == Scalar::Float { 1f32.to_bits() } else { 1 }
    }

    pub(crate) fn channel(self) -> Option<Channel> {
        match self {
            Source::Channel(channel) => Some(channel),
            Source::Constant(_) => None,
        }
    }
}

impl BaseFormat {
    /// The channel that red, green, blue and alpha each read (table 15.1). Without one, they are 0, 0, 0 and 1.
    #[inline]
    fn components(self) -> [Option<usize>; 4] {
        match self {
            BaseFormat::Red | BaseFormat::Depth | BaseFormat::Stencil => [Some(0), None, None, None],
            BaseFormat::Rg | BaseFormat::DepthStencil => [Some(0), Some(1), None, None],
            BaseFormat::Rgb => [Some(0), Some(1), Some(2), None],
            BaseFormat::Rgba => [Some(0), Some(1), Some(2), Some(3)],
            BaseFormat::Alpha => [None, None, None, Some(0)],
            BaseFormat::Luminance => [Some(0), Some(0), Some(0), None],
            BaseFormat::LuminanceAlpha => [Some(0), Some(0), Some(0), Some(1)],
            BaseFormat::Intensity => [Some(0); 4],
        }
    }

    /// The component that a channel is written from.
    #[inline]
    pub(crate) fn component_of(self, channel: usize) -> usize {
        self.components().iter().position(|&read| read == Some(channel)).unwrap_or(channel)
    }

    /// Where red, green, blue and alpha each come from, in a format with these channels.
    pub(crate) fn sources(self, channels: &[Channel]) -> [Source; 4] {
        std::array::from_fn(|component| self.source(channels, component))
    }

    #[inline]
    fn source(self, channels: &[Channel], component: usize) -> Source {
        match self.components()[component] {
            Some(channel) => Source::Channel(channels[channel]),
            None if component == 3 => Source::Constant(Source::one_of(channels[0].scalar())),
            None => Source::Constant(0),
        }
    }
}

impl Channel {
    /// [`Channel::decode`] with SIMD.
    pub(crate) fn decode_lanes(self, level: Level, words: &[u32], values: &mut [u32]) {
        dispatch!(level, _ => self.decode(words, values));
    }

    fn encode_lanes(self, level: Level, values: &[u32], words: &mut [u32]) {
        dispatch!(level, _ => self.encode(values, words));
    }
}

impl Format {
    /// Where red, green, blue and alpha each come from.
    pub(crate) fn sources(self) -> [Source; 4] {
        self.base().sources(self.channels())
    }

    /// The texel that a shader reads from these stored words.
    pub fn decode_texel(self, stored: StoredTexel) -> Texel {
        self.sources().map(|source| match source {
            Source::Constant(value) => value,
            Source::Channel(channel) => {
                let mut value = 0;
                channel.decode(&[stored[channel.word]], slice::from_mut(&mut value));
                value
            }
        })
    }

    /// The stored words for a texel that a shader writes. Values are rounded to nearest, and clamped to what the format
    /// can hold.
    pub fn encode_texel(self, texel: Texel) -> StoredTexel {
        let mut stored = [0; 4];
        if self.encoding() == Encoding::SharedExponent {
            stored[0] = number::encode_shared_exponent([texel[0], texel[1], texel[2]].map(f32::from_bits));
            return stored;
        }
        for (index, channel) in self.channels().iter().enumerate() {
            channel.encode(&[texel[self.base().component_of(index)]], slice::from_mut(&mut stored[channel.word]));
        }
        stored
    }

    /// [`Format::decode_texel`] in every lane. `stored` has a row for each of the format's words.
    pub fn decode(self, level: Level, stored: &[Row], texels: &mut [Row; 4]) {
        let base = self.base();
        let channels = self.channels();
        for (component, values) in texels.iter_mut().enumerate() {
            match base.source(channels, component) {
                Source::Constant(value) => values.0.fill(value),
                Source::Channel(channel) if channel.is_whole_word() => *values = stored[channel.word],
                Source::Channel(channel) => channel.decode_lanes(level, &stored[channel.word].0, &mut values.0),
            }
        }
    }

    /// [`Format::encode_texel`] in every lane. `stored` has a row for each of the format's words.
    pub fn encode(self, level: Level, texels: [&Row; 4], stored: &mut [Row]) {
        if self == Format::Rgba8 {
            return dispatch!(level, _ => encode_rgba8(texels, &mut stored[0]));
        }
        if self.encoding() == Encoding::SharedExponent {
            for (lane, word) in stored[0].0.iter_mut().enumerate() {
                *word = self.encode_texel(texels.map(|row| row.0[lane]))[0];
            }
            return;
        }
        for (index, channel) in self.channels().iter().enumerate() {
            let values = texels[self.base().component_of(index)];
            let words = &mut stored[channel.word];
            if channel.is_whole_word() {
                *words = *values;
                continue;
            }
            if channel.shift == 0 {
                *words = Row::ZERO;
            }
            channel.encode_lanes(level, &values.0, &mut words.0);
        }
    }

    /// The bits of each stored word that a write of these components changes.
    pub fn write_mask(self, components: [bool; 4]) -> StoredTexel {
        if components == [true; 4] {
            return [u32::MAX; 4];
        }
        let mut mask = [0; 4];
        for (index, channel) in self.channels().iter().enumerate() {
            match (components[self.base().component_of(index)], channel.encoding) {
                (false, _) => {}
                // The exponent belongs to all three, so they can only be written together.
                (true, Encoding::SharedExponent) => mask[0] = u32::MAX,
                (true, _) => mask[channel.word] |= channel.max() << channel.shift,
            }
        }
        mask
    }
}

/// Nearly every pixel ends in this format, so its channels are encoded in one pass.
#[inline(always)]
fn encode_rgba8([red, green, blue, alpha]: [&Row; 4], stored: &mut Row) {
    for lane in 0..LANES {
        let byte = |row: &Row| number::encode_byte(row.floats()[lane]);
        stored.0[lane] = byte(red) | byte(green) << 8 | byte(blue) << 16 | byte(alpha) << 24;
    }
}
