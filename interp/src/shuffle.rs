//! Moving words between the lanes of a vector. `fearless_simd` has this only for bytes, which AVX2 does slowly.

use fearless_simd::prelude::*;

/// Gives each lane the word of the lane that it names, modulo their number.
#[inline(always)]
pub fn shuffle<S: Simd>(simd: S, words: S::u32s, lanes: S::u32s) -> S::u32s {
    match simd.level() {
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx512(avx512) => {
            retyped(simd, x86::shuffle_16(avx512, retyped(avx512, words), retyped(avx512, lanes)))
        }
        #[cfg(target_arch = "x86_64")]
        fearless_simd::Level::Avx2(avx2) => {
            retyped(simd, x86::shuffle_8(avx2, retyped(avx2, words), retyped(avx2, lanes)))
        }
        _ => S::u32s::from_fn(simd, |lane| words[lanes[lane] as usize % S::u32s::LEN]),
    }
}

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
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn retyped<S: Simd, T: Simd, To: SimdBase<T, Element = u32>>(simd: T, words: impl SimdBase<S, Element = u32>) -> To {
    To::from_slice(simd, words.as_slice())
}
