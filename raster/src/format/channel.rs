//! One channel of a format, converted for a run of texels at a time.

use softshade_frontend::types::Scalar;

use super::Encoding;
use super::number::{self, SMALL_EXPONENT_BITS, SRGB};

/// One number of a stored texel: where its bits are, and what they mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Channel {
    pub encoding: Encoding,
    /// The word of the texel that holds it.
    pub word: usize,
    /// The position of its lowest bit in that word.
    pub shift: u32,
    /// The number of its bits.
    pub bits: u32,
}

#[inline(always)]
fn map(input: &[u32], output: &mut [u32], convert: impl Fn(u32) -> u32) {
    for (output, &input) in output.iter_mut().zip(input) {
        *output = convert(input);
    }
}

impl Channel {
    /// The type of the value that a shader reads from it.
    pub(crate) fn scalar(self) -> Scalar {
        match self.encoding {
            Encoding::Int => Scalar::Int,
            Encoding::Uint => Scalar::Uint,
            _ => Scalar::Float,
        }
    }

    /// Whether it can hold values far outside [-1, 1], or values that are not finite.
    #[inline]
    pub(crate) fn is_floating_point(self) -> bool {
        matches!(self.encoding, Encoding::Float | Encoding::SharedExponent)
    }

    /// Whether its value is the stored word itself.
    #[inline]
    pub(crate) fn is_whole_word(self) -> bool {
        self.bits == 32
    }

    /// The largest number that its bits can hold without a sign.
    #[inline(always)]
    pub(crate) fn max(self) -> u32 {
        u32::MAX >> (32 - self.bits)
    }

    /// Its bits in a stored word, as a number without a sign.
    #[inline(always)]
    pub(crate) fn unsigned(self, word: u32) -> u32 {
        word >> self.shift & self.max()
    }

    /// Its bits in a stored word, as a number in two's complement.
    #[inline(always)]
    fn signed(self, word: u32) -> i32 {
        (word << (32 - self.shift - self.bits)) as i32 >> (32 - self.bits)
    }

    /// Gives the channel's value in each of the words.
    #[inline(always)]
    pub(crate) fn decode(self, words: &[u32], values: &mut [u32]) {
        let max = self.max();
        match (self.encoding, self.bits) {
            (Encoding::Uint, _) | (Encoding::Float, 32) => map(words, values, |word| self.unsigned(word)),
            (Encoding::Int, _) => map(words, values, |word| self.signed(word) as u32),
            (Encoding::Unorm, 8) => map(words, values, |word| number::decode_byte(self.unsigned(word)).to_bits()),
            (Encoding::Unorm, _) => {
                map(words, values, |word| (self.unsigned(word) as i32 as f32 / max as f32).to_bits());
            }
            (Encoding::Snorm, _) => {
                map(words, values, |word| number::decode_snorm(self.signed(word), max >> 1).to_bits());
            }
            (Encoding::Srgb, _) => {
                let srgb = &*SRGB;
                map(words, values, |word| srgb.decode(word >> self.shift).to_bits());
            }
            (Encoding::Float, 16) => map(words, values, |word| number::decode_half(word >> self.shift)),
            (Encoding::Float, bits) => {
                map(words, values, |word| number::decode_small_float(self.unsigned(word), bits - SMALL_EXPONENT_BITS));
            }
            (Encoding::SharedExponent, _) => {
                map(words, values, |word| number::decode_shared_exponent(self.unsigned(word), word).to_bits());
            }
        }
    }

    /// Puts each value into the channel's bits of a word, where they must be zero. Values out of range are clamped.
    #[inline(always)]
    pub(super) fn encode(self, values: &[u32], words: &mut [u32]) {
        let max = self.max();
        let float = f32::from_bits;
        match (self.encoding, self.bits) {
            (Encoding::Uint, _) | (Encoding::Float, 32) => self.insert(values, words, |value| value.min(max)),
            (Encoding::Int, _) => {
                let high = (max >> 1) as i32;
                self.insert(values, words, |value| (value as i32).max(!high).min(high) as u32 & max);
            }
            (Encoding::Unorm, ..=16) => self.insert(values, words, |value| number::encode_unorm(float(value), max)),
            (Encoding::Unorm, _) => self.insert(values, words, |value| number::encode_wide_unorm(float(value), max)),
            (Encoding::Snorm, _) => {
                self.insert(values, words, |value| number::encode_snorm(float(value), max >> 1) & max);
            }
            (Encoding::Srgb, _) => {
                let srgb = &*SRGB;
                self.insert(values, words, |value| srgb.encode(float(value)));
            }
            (Encoding::Float, 16) => self.insert(values, words, number::encode_half),
            (Encoding::Float, bits) => {
                self.insert(values, words, |value| number::encode_small_float(value, bits - SMALL_EXPONENT_BITS))
            }
            (Encoding::SharedExponent, _) => unreachable!("channels that share an exponent are encoded together"),
        }
    }

    #[inline(always)]
    fn insert(self, values: &[u32], words: &mut [u32], encode: impl Fn(u32) -> u32) {
        for (word, &value) in words.iter_mut().zip(values) {
            *word |= encode(value) << self.shift;
        }
    }
}
