//! The `KTXswizzle` key, such as `rrrg` for grey with alpha.
//!
//! It is applied to the texels as they are read, so that a scene's own `swizzle` works on its result.

use softshade_frontend::types::Scalar;
use softshade_raster::format::{BaseFormat, Encoding, Format, StoredTexel};

use crate::image::decode::Fault;
use crate::{Result, limits};

/// What a swizzle can pick from, in the order of the values in [`Swizzle::apply`].
const LETTERS: &[u8; 6] = b"rgba01";
const ALPHA: usize = 3;

pub(super) struct Swizzle {
    /// For red, green, blue and alpha, an index of [`LETTERS`].
    sources: [usize; 4],
    /// The format of the texels before the swizzle.
    input: Format,
    /// A format of four channels that holds the swizzled values exactly.
    pub output: Format,
}

impl Swizzle {
    /// Reads the key's value, for texels of this format. Gives `None` if the swizzle changes nothing.
    pub(super) fn parse(value: &[u8], input: Format) -> Result<Option<Swizzle>, Fault> {
        let letters = value.strip_suffix(b"\0").unwrap_or(value);
        let sources: Option<Vec<usize>> =
            letters.iter().map(|letter| LETTERS.iter().position(|known| known == letter)).collect();
        let sources: [usize; 4] = sources
            .and_then(|sources| sources.try_into().ok())
            .ok_or_else(|| Fault::broken("its KTXswizzle is not four of r, g, b, a, 0 and 1"))?;

        let is_unchanged = |channel: usize| {
            let default = if channel == ALPHA { b'1' } else { b'0' };
            sources[channel] == channel || input.bits()[channel] == 0 && letters[channel] == default
        };
        if (0..4).all(is_unchanged) {
            return Ok(None);
        }
        if input.has_depth() && input.has_stencil() {
            return Err(Fault::unsupported("a KTXswizzle of depth and stencil"));
        }
        Ok(Some(Swizzle { sources, input, output: output_format(input, sources) }))
    }

    /// Turns tightly packed texels of the input format into those of the output format.
    pub(super) fn apply(&self, texels: &[u8]) -> Result<Vec<u8>> {
        let one = if self.input.scalar() == Scalar::Float { 1f32.to_bits() } else { 1 };
        let mut swizzled = Vec::new();
        limits::reserve(&mut swizzled, texels.len() / self.input.bytes() * self.output.bytes())?;
        for bytes in texels.chunks_exact(self.input.bytes()) {
            let mut stored = StoredTexel::default();
            for (index, &byte) in bytes.iter().enumerate() {
                stored[index / 4] |= u32::from(byte) << (8 * (index % 4));
            }
            let [red, green, blue, alpha] = self.input.decode_texel(stored);
            let values = [red, green, blue, alpha, 0, one];
            let words = self.output.encode_texel(self.sources.map(|source| values[source]));
            swizzled.extend_from_slice(&words.map(u32::to_le_bytes).as_flattened()[..self.output.bytes()]);
        }
        Ok(swizzled)
    }
}

/// The format of four channels like the input's, if the input's are all alike; or else one of 32-bit channels.
fn output_format(input: Format, sources: [usize; 4]) -> Format {
    let width = input.bits().into_iter().max().unwrap_or(0);
    let has_one_width = input.bits().iter().all(|&bits| bits == width || bits == 0);
    // Only the colours of an sRGB format have its curve.
    let mixes_curves =
        input.encoding() == Encoding::Srgb && (sources[ALPHA] < ALPHA || sources[..ALPHA].contains(&ALPHA));
    let is_like_input = |format: &Format| {
        format.base() == BaseFormat::Rgba && format.encoding() == input.encoding() && format.bits() == [width; 4]
    };
    match (Format::ALL.iter().copied().find(is_like_input), input.scalar()) {
        (Some(format), _) if has_one_width && !mixes_curves => format,
        (_, Scalar::Int) => Format::Rgba32i,
        (_, Scalar::Uint) => Format::Rgba32ui,
        _ => Format::Rgba32f,
    }
}
