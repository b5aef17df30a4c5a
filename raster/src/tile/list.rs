//! The fragments of a tile that wait to be shaded.
//!
//! While draws are opaque, the list is walked backwards to drop what is overwritten. For three primitives in one block:
//!
//! ```text
//! in the list     live      written by later ones     shaded
//! first           0011      1111                      none
//! second          0111      1100                      0011
//! third           1100      0000                      1100
//! ```

use super::block::{BLOCKS_ACROSS, PixelMask, RegionMask, TILE_BLOCKS, bits, first_block};

/// The place of a chunk in its round.
pub(crate) type ChunkIndex = u16;

/// One sample of each pixel in a block, for one primitive. The entries for all samples of the block follow each other
/// in the list.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fragments {
    /// An index into the chunk's visible primitives.
    pub primitive: u32,
    pub chunk: ChunkIndex,
    /// The block's number times the sample count, plus the sample.
    pub place: u16,
    /// The pixels whose sample is inside the primitive.
    pub covered: PixelMask,
    /// Those of them that no test has failed so far.
    pub live: PixelMask,
}

/// The fragments that have passed the early tests, in the order of their primitives.
#[derive(Default)]
pub(crate) struct FragmentList {
    /// Room for the fragments. The first `count` entries are in use.
    pub storage: Vec<Fragments>,
    pub count: usize,
    /// The regions that the fragments may be in.
    pub regions: RegionMask,
    /// For each [`Fragments::place`], the pixels that some fragment writes.
    written: Vec<PixelMask>,
}

impl FragmentList {
    pub(crate) fn clear(&mut self) {
        self.count = 0;
        self.regions = 0;
    }

    /// Makes room for the fragments of some primitives. Rasterizing stops once the list has `most`, so room for one
    /// primitive beyond that is always enough.
    pub(super) fn reserve(&mut self, primitives: usize, samples: usize, most: usize) {
        let most_of_one = TILE_BLOCKS * samples;
        let needed = (self.count + primitives * most_of_one).min(most + most_of_one);
        if self.storage.len() < needed {
            self.storage.resize(needed, Fragments::default());
        }
    }

    pub(crate) fn all(&mut self) -> &mut [Fragments] {
        &mut self.storage[..self.count]
    }

    /// Drops the fragments that later ones overwrite, so that each sample is shaded once. They must have passed all
    /// tests. Gives the rest, and the regions where they write every sample.
    pub(crate) fn visible(&mut self, samples: usize) -> (&mut [Fragments], RegionMask) {
        self.written.clear();
        self.written.resize(TILE_BLOCKS * samples, 0);
        let fragments = &mut self.storage[..self.count];
        let written = &mut self.written[..];
        let first =
            if samples == 1 { keep_visible(fragments, 1, written) } else { keep_visible(fragments, samples, written) };
        let is_written = |&region: &usize| {
            let rows =
                (0..4).map(|row| &written[(first_block(region) + row * BLOCKS_ACROSS) * samples..][..4 * samples]);
            rows.flatten().fold(PixelMask::MAX, |all, pixels| all & pixels) == PixelMask::MAX
        };
        let written_regions = bits(self.regions).filter(is_written).fold(0, |mask, region| mask | 1 << region);
        (&mut fragments[first..], written_regions)
    }
}

/// Moves the blocks with something visible to the end, and says where they start.
#[inline(always)]
fn keep_visible(fragments: &mut [Fragments], samples: usize, written: &mut [PixelMask]) -> usize {
    let mut first = fragments.len();
    for block in (0..fragments.len() / samples).rev() {
        let mut any_live = 0;
        for sample in 0..samples {
            let earlier = fragments[block * samples + sample];
            let written = &mut written[usize::from(earlier.place)];
            let live = earlier.live & !*written;
            *written |= live;
            any_live |= live;
            fragments[first - samples + sample] = Fragments { live, ..earlier };
        }
        first -= samples * usize::from(any_live != 0);
    }
    first
}
