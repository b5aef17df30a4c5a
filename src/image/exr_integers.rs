//! Reads the 32-bit integers of an OpenEXR file without passing them through floats.

use exr::prelude::{AnyChannel, FlatSamples};

use super::Pixels;
use crate::{Result, limits};

/// OpenEXR has no signed integers. So an image of them has their nearest floats as R, G, B and A, where any program
/// finds them, and their exact two's complement in these unsigned channels.
pub(super) const SIGNED_BITS_CHANNELS: [&str; 4] = ["int32.R", "int32.G", "int32.B", "int32.A"];

/// The pixels, if they are integers.
///
/// `colors` are the channels that were chosen for red, green, blue and alpha. `samples` gives each pixel's index in
/// the channels, or nothing for a pixel outside the data window.
pub(super) fn integer_pixels(
    channels: &[AnyChannel<FlatSamples>],
    colors: [Option<&FlatSamples>; 4],
    samples: impl ExactSizeIterator<Item = Option<usize>>,
) -> Result<Option<Pixels>> {
    let named = |name: &str| channels.iter().find(|channel| channel.name == *name).map(|channel| &channel.sample_data);
    let signed_bits = SIGNED_BITS_CHANNELS.map(named);
    if colors.into_iter().zip(signed_bits).all(|(color, bits)| are_same_integers(color, bits)) {
        let pixels = samples.map(|sample| pixel(signed_bits, sample).map(u32::cast_signed));
        return Ok(Some(Pixels::Ints(limits::collect(pixels)?)));
    }
    if colors.into_iter().flatten().all(|color| matches!(color, FlatSamples::U32(_))) {
        return Ok(Some(Pixels::Uints(limits::collect(samples.map(|sample| pixel(colors, sample)))?)));
    }
    Ok(None)
}

/// Whether the floats are those of the signed integers. If another program has edited the floats, they are what counts.
fn are_same_integers(floats: Option<&FlatSamples>, bits: Option<&FlatSamples>) -> bool {
    let (Some(FlatSamples::F32(floats)), Some(FlatSamples::U32(bits))) = (floats, bits) else { return false };
    floats.iter().copied().eq(bits.iter().map(|bits| bits.cast_signed() as f32))
}

/// A missing colour channel is zero, and a missing alpha is one.
fn pixel(channels: [Option<&FlatSamples>; 4], sample: Option<usize>) -> [u32; 4] {
    std::array::from_fn(|channel| match channels[channel] {
        Some(FlatSamples::U32(values)) => sample.map_or(0, |sample| values[sample]),
        _ => u32::from(channel == 3),
    })
}
