//! Moving words between the lanes of a vector.

use fearless_simd::prelude::*;
use softshade_interp::shuffle;

use super::Vector;

impl<S: Simd> Vector<S> {
    /// Gives lane `n` the value of lane `n ^ flip`, which is in its quad.
    #[inline(always)]
    pub(crate) fn neighbours<Values: SimdBase<S, ByteVector = S::u8s>>(self, values: Values, flip: u8) -> Values {
        const BYTES: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        values.swizzle_dyn_within_blocks(S::u8s::block_splat(BYTES.simd_into(self.simd)) ^ (flip * 4))
    }

    /// Gives each lane the entry that it names.
    #[inline(always)]
    pub(crate) fn look_up(self, table: &[u32; 16], entries: S::u32s) -> S::u32s {
        let width = S::u32s::LEN;
        if width < 8 {
            return S::u32s::from_fn(self.simd, |lane| table[entries[lane] as usize % 16]);
        }
        let first = shuffle(self.simd, S::u32s::from_slice(self.simd, &table[..width]), entries);
        let last = shuffle(self.simd, S::u32s::from_slice(self.simd, &table[16 - width..]), entries);
        if width == 16 { first } else { entries.simd_lt(width as u32).select(first, last) }
    }
}
