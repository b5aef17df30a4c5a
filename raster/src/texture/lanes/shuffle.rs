//! Moving words between the lanes of a vector.

use fearless_simd::prelude::*;

use super::Vector;

impl<S: Simd> Vector<S> {
    /// Gives lane `n` the value of lane `n ^ flip`, which is in its quad.
    #[inline(always)]
    pub(crate) fn neighbours<Values: SimdBase<S, ByteVector = S::u8s>>(self, values: Values, flip: u8) -> Values {
        const BYTES: [u8; 16] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        values.swizzle_dyn_within_blocks(S::u8s::block_splat(BYTES.simd_into(self.simd)) ^ (flip * 4))
    }
}
