//! The colour blocks of ETC2, of which ETC1's are a subset.
//!
//! A block is a big-endian word. Its upper half holds the colours, and its lower half a 2-bit index for each texel.
//! ETC2's three further modes hide in the blocks whose second colour, given as a difference, would overflow.

use crate::bits::{bit, field, replicate, sign_extend};
use crate::texel::{Texel, Texels4x4, opaque};

/// Whether a format has transparent texels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Transparency {
    None,
    /// The bit that would select the individual mode says instead whether the block has transparent texels.
    PunchThrough,
}

/// The small and the large change of intensity, for each table codeword of the individual and differential modes.
const MODIFIERS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];

/// How far the paint colours of the T and H modes are from their base colours.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];

/// The index that means transparent black, in a block that has transparent texels.
const TRANSPARENT_INDEX: usize = 2;

type Color = [i32; 3];
type Palette = [Texel; 4];

pub(crate) fn decode(block: u64, transparency: Transparency) -> Texels4x4 {
    let word = block.swap_bytes();
    let mode_bit_is_clear = bit(word, 33) == 0;
    let has_transparency = mode_bit_is_clear && transparency == Transparency::PunchThrough;

    let mut palettes = if mode_bit_is_clear && transparency == Transparency::None {
        let first = [63, 55, 47].map(|high| field(word, high, high - 3));
        let second = [59, 51, 43].map(|high| field(word, high, high - 3));
        subblock_palettes(word, [widen(first, 4), widen(second, 4)], has_transparency)
    } else {
        let first = [63, 55, 47].map(|high| field(word, high, high - 4));
        let deltas = [58, 50, 42].map(|high| sign_extend(field(word, high, high - 2), 3));
        let second: [u32; 3] = std::array::from_fn(|channel| first[channel].wrapping_add_signed(deltas[channel]));
        match second.map(|value| value > 31) {
            [true, _, _] => [t_mode_palette(word); 2],
            [_, true, _] => [h_mode_palette(word); 2],
            [_, _, true] => return decode_planar(word),
            _ => subblock_palettes(word, [widen(first, 5), widen(second, 5)], has_transparency),
        }
    };
    if has_transparency {
        palettes.iter_mut().for_each(|palette| palette[TRANSPARENT_INDEX] = [0; 4]);
    }
    look_up_texels(word, &palettes)
}

/// Gives each texel its entry of its subblock's palette. The subblocks are side by side unless the flip bit is set.
fn look_up_texels(word: u64, palettes: &[Palette; 2]) -> Texels4x4 {
    let is_flipped = bit(word, 32) == 1;
    std::array::from_fn(|texel| {
        let [x, y] = [texel % 4, texel / 4];
        let subblock = if is_flipped { y / 2 } else { x / 2 };
        // Indices are stored column by column, with all their low bits below all their high bits.
        let position = (x * 4 + y) as u32;
        let index = bit(word, position + 16) << 1 | bit(word, position);
        palettes[subblock][index as usize]
    })
}

/// The palettes of the individual and differential modes, where each subblock varies the intensity of one colour.
fn subblock_palettes(word: u64, base_colors: [Color; 2], has_transparency: bool) -> [Palette; 2] {
    let codewords = [field(word, 39, 37), field(word, 36, 34)];
    std::array::from_fn(|subblock| {
        let [small, large] = MODIFIERS[codewords[subblock] as usize];
        let small = if has_transparency { 0 } else { small };
        [small, large, -small, -large].map(|modifier| brighten(base_colors[subblock], modifier))
    })
}

/// The palette of the T mode: one colour alone, and three around another.
fn t_mode_palette(word: u64) -> Palette {
    let first_red = field(word, 60, 59) << 2 | field(word, 57, 56);
    let first = widen([first_red, field(word, 55, 52), field(word, 51, 48)], 4);
    let second = widen([field(word, 47, 44), field(word, 43, 40), field(word, 39, 36)], 4);
    let distance = DISTANCES[(field(word, 35, 34) << 1 | bit(word, 32)) as usize];
    [opaque(first), brighten(second, distance), opaque(second), brighten(second, -distance)]
}

/// The palette of the H mode: two colours on either side of each of two others.
fn h_mode_palette(word: u64) -> Palette {
    let first_green = field(word, 58, 56) << 1 | bit(word, 52);
    let first_blue = bit(word, 51) << 3 | field(word, 49, 47);
    let first = widen([field(word, 62, 59), first_green, first_blue], 4);
    let second = widen([field(word, 46, 43), field(word, 42, 39), field(word, 38, 35)], 4);
    // The order of the two colours is the lowest bit of the distance's index.
    let distance = DISTANCES[(bit(word, 34) << 2 | bit(word, 32) << 1 | u32::from(first >= second)) as usize];
    [brighten(first, distance), brighten(first, -distance), brighten(second, distance), brighten(second, -distance)]
}

/// Decodes the planar mode: a gradient through the colours at the origin, four texels along x, and four along y.
fn decode_planar(word: u64) -> Texels4x4 {
    let widen_676 = |red, green, blue| {
        [replicate(red, 6, 8), replicate(green, 7, 8), replicate(blue, 6, 8)].map(|value| value as i32)
    };
    let origin_green = bit(word, 56) << 6 | field(word, 54, 49);
    let origin_blue = bit(word, 48) << 5 | field(word, 44, 43) << 3 | field(word, 41, 39);
    let origin = widen_676(field(word, 62, 57), origin_green, origin_blue);
    let horizontal_red = field(word, 38, 34) << 1 | bit(word, 32);
    let horizontal = widen_676(horizontal_red, field(word, 31, 25), field(word, 24, 19));
    let vertical = widen_676(field(word, 18, 13), field(word, 12, 6), field(word, 5, 0));

    std::array::from_fn(|texel| {
        let [x, y] = [texel as i32 % 4, texel as i32 / 4];
        opaque(std::array::from_fn(|channel| {
            let quarters = x * (horizontal[channel] - origin[channel]) + y * (vertical[channel] - origin[channel]);
            (origin[channel] + ((quarters + 2) >> 2)).clamp(0, 255)
        }))
    })
}

/// Widens the channels of a colour from `width` bits to eight.
fn widen(color: [u32; 3], width: u32) -> Color {
    color.map(|value| replicate(value, width, 8) as i32)
}

fn brighten(color: Color, amount: i32) -> Texel {
    opaque(color.map(|value| (value + amount).clamp(0, 255)))
}
