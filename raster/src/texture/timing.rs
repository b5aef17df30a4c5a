//! Estimates how long a lane's access to a texture takes, so that the budget can stop a slow endless loop in good time.
//!
//! The figures are nanoseconds of a desktop CPU with AVX2, for lanes that read unrelated places. They depend on neither
//! the CPU nor the SIMD level, so a shader is stopped at the same point everywhere.

use super::{LevelLayout, TextureKind};
use crate::format::Format;

/// In a level of more words than this, texels at unrelated places miss the caches.
const MOST_CACHED_WORDS: u64 = 1 << 21;

/// The time to read or write one texel of a buffer texture.
pub(crate) const BUFFER_TEXEL_TIME: u32 = 12;

/// The time to read or write one texel of a level.
#[inline]
pub(crate) fn texel_time(level: &LevelLayout, format: Format) -> u32 {
    6 + 10 * uncached_words(level, format)
}

/// The time to filter the texels around a place in a level. Normalised bytes have a quicker filter. A volume has two
/// slices there, and a cube map's edges take extra work.
#[inline]
pub(super) fn filter_time(level: &LevelLayout, format: Format, kind: TextureKind, has_bytes: bool) -> u32 {
    let filtering = if has_bytes { 8 } else { 20 };
    let bilinear = filtering + 28 * uncached_words(level, format);
    if kind == TextureKind::D3 || kind.is_cube() { 2 * bilinear } else { bilinear }
}

/// How many of a texel's words are likely to miss the caches: all or none.
#[inline]
fn uncached_words(level: &LevelLayout, format: Format) -> u32 {
    let texels: u64 = level.size.into_iter().chain([level.samples]).map(u64::from).product();
    let words = format.words() as u32;
    if texels * u64::from(words) > MOST_CACHED_WORDS { words } else { 0 }
}
