//! A work group's shared memory. Only one thread has it, so neighbouring lanes can use it a vector at a time.
//!
//! Lanes that read words 8, 9, 9 and 11 are served by one load from word 8 on, and a shuffle by 0, 1, 1 and 3.

use std::sync::atomic::AtomicU32;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use softshade_interp::{LaneMask, Row};

use crate::texture::as_atomic;
use crate::texture::lanes::{Batch, Vector};

#[derive(Default)]
pub(super) struct SharedMemory {
    words: Vec<u32>,
}

impl SharedMemory {
    /// Gives the next work group this many words of zeros.
    pub(super) fn reset(&mut self, words: u32) {
        self.words.clear();
        self.words.resize(words as usize, 0);
    }

    /// The number of bytes.
    pub(super) fn size(&self) -> usize {
        self.words.len() * 4
    }

    /// The memory in the form that serves a lane at a time.
    pub(super) fn atomic_words(&mut self) -> &[AtomicU32] {
        as_atomic(&mut self.words)
    }

    /// Loads a vector at a time, until the words of some vector do not lie close together. Gives the lanes that are
    /// left.
    pub(super) fn load_vectors(&self, batch: Batch, address: &Row, result: &mut Row) -> LaneMask {
        dispatch!(batch.simd, simd => load(simd, batch, &self.words, address, result))
    }

    /// Stores a vector at a time, until the words of some vector do not follow each other. Gives the lanes that are
    /// left.
    pub(super) fn store_vectors(&mut self, batch: Batch, address: &Row, value: &Row) -> LaneMask {
        dispatch!(batch.simd, simd => store(simd, batch, &mut self.words, address, value))
    }
}

/// The word of a vector's first live lane, and that lane's place in the vector.
#[inline(always)]
fn first_word<S: Simd>(at: Vector<S>, lanes: LaneMask, address: &Row) -> Option<(usize, usize)> {
    let place = at.bits(lanes).trailing_zeros() as usize;
    Some((*address.0[at.lanes()].get(place)? as usize / 4, place))
}

#[inline(always)]
fn load<S: Simd>(simd: S, batch: Batch, words: &[u32], address: &Row, result: &mut Row) -> LaneMask {
    let width = S::u32s::LEN;
    for at in batch.vectors(simd) {
        let Some((first, _)) = first_word(at, batch.lanes, address) else { continue };
        let first = first.min(words.len().saturating_sub(width));
        let places = (at.words(address) >> 2) - first as u32;
        match words.get(first..first + width) {
            Some(near) if (places.simd_lt(width as u32) | !at.mask(batch.lanes)).all_true() => {
                at.store(result, softshade_interp::shuffle(simd, S::u32s::from_slice(simd, near), places));
            }
            _ => return batch.lanes & !LaneMask::first(at.lanes().start),
        }
    }
    LaneMask::NONE
}

#[inline(always)]
fn store<S: Simd>(simd: S, batch: Batch, words: &mut [u32], address: &Row, value: &Row) -> LaneMask {
    let places = S::u32s::from_fn(simd, |place| place as u32);
    for at in batch.vectors(simd) {
        let Some((word, place)) = first_word(at, batch.lanes, address) else { continue };
        let first = word.wrapping_sub(place);
        let live = at.mask(batch.lanes);
        match words.get_mut(first..).and_then(|words| words.get_mut(..S::u32s::LEN)) {
            Some(run) if ((at.words(address) >> 2).simd_eq(places + first as u32) | !live).all_true() => {
                live.select(at.words(value), S::u32s::from_slice(simd, run)).store_slice(run);
            }
            _ => return batch.lanes & !LaneMask::first(at.lanes().start),
        }
    }
    LaneMask::NONE
}
