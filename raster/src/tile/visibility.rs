//! Drops the fragments of an opaque draw that later ones overwrite, so that each sample is shaded once.

use super::Fragments;
use super::block::{BLOCKS_ACROSS, PixelMask, RegionMask, TILE_BLOCKS, bits, first_block};

#[derive(Default)]
pub(super) struct Visibility {
    /// By [`Fragments::place`]: the pixels that some fragment writes.
    written: Vec<PixelMask>,
}

impl Visibility {
    /// The fragments have passed all tests, so the last at each sample is the one that shows. Gives those of the
    /// `regions` where every sample is written.
    pub(super) fn resolve(&mut self, fragments: &mut [Fragments], samples: usize, regions: RegionMask) -> RegionMask {
        self.written.clear();
        self.written.resize(TILE_BLOCKS * samples, 0);
        for fragments in fragments.iter_mut().rev() {
            let written = &mut self.written[usize::from(fragments.place)];
            (fragments.live, *written) = (fragments.live & !*written, *written | fragments.live);
        }
        let is_written = |&region: &usize| {
            let mut rows = (first_block(region)..).step_by(BLOCKS_ACROSS).take(4);
            rows.all(|block| {
                self.written[block * samples..][..4 * samples].iter().all(|&pixels| pixels == PixelMask::MAX)
            })
        };
        bits(regions).filter(is_written).fold(0, |mask, region| mask | 1 << region)
    }
}
