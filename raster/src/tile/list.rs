//! The fragments of a tile that wait to be shaded.

use super::block::{BLOCKS_ACROSS, PixelMask, RegionMask, TILE_BLOCKS, bits, first_block};

/// The place of a chunk in its round.
pub(crate) type ChunkIndex = u16;

/// One sample of each pixel in a block, for one primitive. They come in groups, with one for each sample.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fragments {
    pub primitive: u32,
    pub chunk: ChunkIndex,
    /// The block's number times the sample count, plus the sample.
    pub place: u16,
    /// The pixels whose sample is inside the primitive.
    pub covered: PixelMask,
    /// Those of them that no test has failed so far.
    pub live: PixelMask,
}

#[derive(Default)]
pub(crate) struct FragmentList {
    /// The first `count` are in use.
    pub storage: Vec<Fragments>,
    pub count: usize,
    /// Those that the fragments may be in.
    pub regions: RegionMask,
    /// By [`Fragments::place`]: the pixels that some fragment writes.
    written: Vec<PixelMask>,
}

impl FragmentList {
    pub(crate) fn clear(&mut self) {
        (self.count, self.regions) = (0, 0);
    }

    /// Makes room for some primitives, unless there are `most` fragments before the last of them.
    pub(super) fn reserve(&mut self, primitives: usize, samples: usize, most: usize) {
        let each = TILE_BLOCKS * samples;
        let needed = (self.count + primitives * each).min(most + each);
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
        let (fragments, written) = (&mut self.storage[..self.count], &mut self.written[..]);
        let first =
            if samples == 1 { keep_visible(fragments, 1, written) } else { keep_visible(fragments, samples, written) };
        let is_written = |&region: &usize| {
            let rows =
                (0..4).map(|row| &written[(first_block(region) + row * BLOCKS_ACROSS) * samples..][..4 * samples]);
            rows.flatten().fold(PixelMask::MAX, |all, pixels| all & pixels) == PixelMask::MAX
        };
        (&mut fragments[first..], bits(self.regions).filter(is_written).fold(0, |mask, region| mask | 1 << region))
    }
}

/// Moves the groups with something visible to the end, and says where they start.
#[inline(always)]
fn keep_visible(fragments: &mut [Fragments], samples: usize, written: &mut [PixelMask]) -> usize {
    let mut first = fragments.len();
    for group in (0..fragments.len() / samples).rev() {
        let mut any_live = 0;
        for sample in 0..samples {
            let earlier = fragments[group * samples + sample];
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
