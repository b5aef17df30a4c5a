//! What the encoders share. Each picks two endpoints, builds the palette that the decoder will, and gives each texel
//! the nearest entry.

/// Divides by a positive number and rounds to the nearest integer, with halves away from zero.
pub(crate) fn divide_rounded(dividend: i32, divisor: i32) -> i32 {
    (dividend + dividend.signum() * (divisor / 2)) / divisor
}

/// The squared Euclidean distance between two colours.
pub(crate) fn squared_distance<const CHANNELS: usize>(first: [i32; CHANNELS], second: [i32; CHANNELS]) -> i64 {
    first.into_iter().zip(second).map(|(first, second)| i64::from(first - second).pow(2)).sum()
}

/// Returns the two colours that are farthest apart, or `None` if there is no colour. As endpoints, they keep a block
/// of two colours as exact as the endpoints' precision allows.
pub(crate) fn farthest_pair<const CHANNELS: usize>(colors: &[[i32; CHANNELS]]) -> Option<[[i32; CHANNELS]; 2]> {
    let pairs = colors
        .iter()
        .enumerate()
        .flat_map(|(index, &first)| colors[index..].iter().map(move |&second| [first, second]));
    pairs.max_by_key(|&[first, second]| squared_distance(first, second))
}

/// Returns the index of the first palette entry that is nearest to `color`.
pub(crate) fn nearest<const CHANNELS: usize>(palette: &[[i32; CHANNELS]], color: [i32; CHANNELS]) -> usize {
    (0..palette.len()).min_by_key(|&index| squared_distance(palette[index], color)).unwrap_or(0)
}

/// The sum of the squared distances from each colour to its nearest palette entry.
pub(crate) fn palette_error<const CHANNELS: usize>(palette: &[[i32; CHANNELS]], colors: &[[i32; CHANNELS]]) -> i64 {
    colors.iter().map(|&color| squared_distance(palette[nearest(palette, color)], color)).sum()
}

/// Packs one small value for each texel, with the first texel's in the lowest bits.
pub(crate) fn pack_per_texel(values: [usize; 16], width: u32) -> u64 {
    values.into_iter().rev().fold(0, |packed, value| packed << width | value as u64)
}
