//! Moving words between the lanes of a vector. `fearless_simd` has this only for bytes, which AVX2 does slowly.

use fearless_simd::prelude::*;

use super::Vector;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::{_mm256_permutevar8x32_epi32, _mm512_permutexvar_epi32};

    use fearless_simd::prelude::*;
    use fearless_simd::{Avx2, Avx512, kernel, u32x8, u32x16};

    kernel!(
        #[inline(always)]
        pub(super) fn shuffle_8(avx2: Avx2, words: u32x8<Avx2>, lanes: u32x8<Avx2>) -> u32x8<Avx2> {
            _mm256_permutevar8x32_epi32(words.into(), lanes.into()).simd_into(avx2)
        }
    );

    kernel!(
        #[inline(always)]
        pub(super) fn shuffle_16(avx512: Avx512, words: u32x16<Avx512>, lanes: u32x16<Avx512>) -> u32x16<Avx512> {
            _mm512_permutexvar_epi32(lanes.into(), words.into()).simd_into(avx512)
        }
    );
}

/// The same words in a type that names its SIMD level, or back.
#[inline(always)]
fn retyped<S: Simd, T: Simd, To: SimdBase<T, Element = u32>>(simd: T, words: impl SimdBase<S, Element = u32>) -> To {
    To::from_slice(simd, words.as_slice())
}

impl<S: Simd> Vector<S> {
    /// Gives each lane the word of the lane that it names, modulo their number.
    #[inline(always)]
    pub(crate) fn shuffle(self, words: S::u32s, lanes: S::u32s) -> S::u32s {
        match self.simd.level() {
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::Avx512(simd) => {
                retyped(self.simd, x86::shuffle_16(simd, retyped(simd, words), retyped(simd, lanes)))
            }
            #[cfg(target_arch = "x86_64")]
            fearless_simd::Level::Avx2(simd) => {
                retyped(self.simd, x86::shuffle_8(simd, retyped(simd, words), retyped(simd, lanes)))
            }
            _ => S::u32s::from_fn(self.simd, |lane| words[lanes[lane] as usize % S::u32s::LEN]),
        }
    }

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
        let first = self.shuffle(S::u32s::from_slice(self.simd, &table[..width]), entries);
        let last = self.shuffle(S::u32s::from_slice(self.simd, &table[16 - width..]), entries);
        if width == 16 { first } else { entries.simd_lt(width as u32).select(first, last) }
    }
}
