//! How depths are stored, and which words of a texel hold the depth and the stencil.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16};

use super::{Encoding, Format};

/// A part of a texel. Only a format with both depth and stencil has more than one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    /// Whatever the format has.
    All,
    /// The depth, without any stencil.
    Depth,
    /// The stencil, without any depth.
    Stencil,
}

impl Format {
    /// The words of a stored texel that hold an aspect. There are none if the format lacks it.
    pub fn words_of(self, aspect: Aspect) -> Range<usize> {
        match aspect {
            Aspect::All => 0..self.words(),
            Aspect::Depth if self.has_depth() => 0..1,
            Aspect::Stencil if self.has_stencil() => self.words() - 1..self.words(),
            Aspect::Depth | Aspect::Stencil => 0..0,
        }
    }
}

/// How a depth becomes a word. Depths in [0, 1] keep their order when those words are read as integers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum DepthEncoding {
    Float,
    /// `max` is the word that stands for a depth of one.
    Unorm {
        max: f32,
    },
}

impl DepthEncoding {
    /// The encoding of a depth attachment's format. Without an attachment, depths stay floats.
    pub(crate) fn of(format: Option<Format>) -> DepthEncoding {
        match format.filter(|format| format.encoding() == Encoding::Unorm) {
            Some(format) => DepthEncoding::Unorm { max: ((1u32 << format.bits()[0]) - 1) as f32 },
            None => DepthEncoding::Float,
        }
    }

    /// The stored word for a depth in [0, 1].
    pub(crate) fn encode(self, depth: f32) -> u32 {
        match self {
            DepthEncoding::Float => depth.to_bits(),
            DepthEncoding::Unorm { max } => (depth * max).round_ties_even() as u32,
        }
    }

    /// The depth that a stored word stands for.
    pub(crate) fn decode(self, word: u32) -> f32 {
        match self {
            DepthEncoding::Float => f32::from_bits(word),
            DepthEncoding::Unorm { max } => word as f32 / max,
        }
    }

    /// [`DepthEncoding::encode`] for the pixels of a block.
    #[inline(always)]
    pub(crate) fn encode_lanes<S: Simd>(self, depth: f32x16<S>) -> i32x16<S> {
        match self {
            DepthEncoding::Float => depth.bitcast(),
            DepthEncoding::Unorm { max } => (depth * max).round_ties_even().to_int(),
        }
    }

    /// The minimum resolvable difference of OpenGL 4.6, section 14.6.5, near this depth.
    pub(crate) fn resolution(self, depth: f32) -> f32 {
        match self {
            DepthEncoding::Float => depth.next_up() - depth,
            DepthEncoding::Unorm { max } => 2.0 / (max + 1.0),
        }
    }
}
