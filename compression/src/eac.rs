//! EAC, which compresses one channel: the alpha of ETC2's RGBA formats, or an 11-bit red or green.
//!
//! A block is a big-endian word of a base value, a multiplier, a choice of modifiers, and a 3-bit index for each texel.

use crate::bits::{field, replicate, sign_extend};
use crate::texel::Signedness;

/// The eight offsets from the base value, for each table index.
const MODIFIERS: [[i32; 8]; 16] = [
    [-3, -6, -9, -15, 2, 5, 8, 14],
    [-3, -7, -10, -13, 2, 6, 9, 12],
    [-2, -5, -8, -13, 1, 4, 7, 12],
    [-2, -4, -6, -13, 1, 3, 5, 12],
    [-3, -6, -8, -12, 2, 5, 7, 11],
    [-3, -7, -9, -11, 2, 6, 8, 10],
    [-4, -7, -8, -11, 3, 6, 7, 10],
    [-3, -5, -8, -11, 2, 4, 7, 10],
    [-2, -6, -8, -10, 1, 5, 7, 9],
    [-2, -5, -8, -10, 1, 4, 7, 9],
    [-2, -4, -8, -10, 1, 3, 7, 9],
    [-2, -5, -7, -10, 1, 4, 6, 9],
    [-3, -4, -7, -10, 2, 3, 6, 9],
    [-1, -2, -3, -10, 0, 1, 2, 9],
    [-4, -6, -8, -9, 3, 5, 7, 8],
    [-3, -5, -7, -9, 2, 4, 6, 8],
];

/// The fields of a block.
struct Block {
    base: u32,
    multiplier: i32,
    modifiers: [i32; 8],
    word: u64,
}

impl Block {
    fn new(block: u64) -> Self {
        let word = block.swap_bytes();
        let modifiers = MODIFIERS[field(word, 51, 48) as usize];
        Self { base: field(word, 63, 56), multiplier: field(word, 55, 52) as i32, modifiers, word }
    }

    /// Returns the value of each texel, row by row, given the value that a modifier stands for.
    fn look_up_texels(&self, value_of_modifier: impl Fn(i32) -> i32) -> [i32; 16] {
        let palette = self.modifiers.map(value_of_modifier);
        std::array::from_fn(|texel| {
            // Indices are stored column by column, from bit 47 down.
            let position = (texel % 4 * 4 + texel / 4) as u32;
            let low_bit = 45 - 3 * position;
            palette[field(self.word, low_bit + 2, low_bit) as usize]
        })
    }
}

/// Decodes a block of 8-bit alpha.
pub(crate) fn decode_alpha(block: u64) -> [i32; 16] {
    let block = Block::new(block);
    block.look_up_texels(|modifier| (block.base as i32 + modifier * block.multiplier).clamp(0, 255))
}

/// Decodes a block of 11-bit values, and widens them to 16 bits.
pub(crate) fn decode_r11(block: u64, signedness: Signedness) -> [i32; 16] {
    let block = Block::new(block);
    // The base and the multiplier count in steps of eight, and a multiplier of zero stands for one eighth.
    let step = (block.multiplier * 8).max(1);
    block.look_up_texels(|modifier| match signedness {
        Signedness::Unsigned => {
            let value = (block.base as i32 * 8 + 4 + modifier * step).clamp(0, 2047);
            replicate(value as u32, 11, 16) as i32
        }
        Signedness::Signed => {
            let base = sign_extend(block.base, 8).max(-127);
            let value = (base * 8 + modifier * step).clamp(-1023, 1023);
            value.signum() * replicate(value.unsigned_abs(), 10, 15) as i32
        }
    })
}
