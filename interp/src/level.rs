//! The choice of SIMD instructions, made at run time. It changes the speed, never a result.

use fearless_simd::Level;

/// A set of vector instructions that the kernels are compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SimdLevel {
    /// What every CPU of the target architecture has.
    Portable,
    /// SSE 4.2 on x86, with vectors of 4 lanes.
    Sse,
    /// AVX2 and FMA on x86, with vectors of 8 lanes.
    Avx2,
    /// The AVX-512 of Ice Lake, Zen 4 and later CPUs, with vectors of 16 lanes.
    Avx512,
    /// The vector unit of AArch64, with vectors of 4 lanes.
    Neon,
}

impl SimdLevel {
    /// Every level, with each architecture's from the slowest to the fastest.
    pub const ALL: [SimdLevel; 5] =
        [SimdLevel::Portable, SimdLevel::Sse, SimdLevel::Avx2, SimdLevel::Avx512, SimdLevel::Neon];

    /// The proof that this CPU has the level, for `fearless_simd::dispatch!`.
    pub fn detect(self) -> Option<Level> {
        match self {
            SimdLevel::Portable => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            SimdLevel::Sse => Level::new().as_sse4_2().map(Level::Sse4_2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            SimdLevel::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            SimdLevel::Avx512 => Level::new().as_avx512().map(Level::Avx512),
            #[cfg(target_arch = "aarch64")]
            SimdLevel::Neon => Level::new().as_neon().map(Level::Neon),
            _ => None,
        }
    }

    /// The level that a proof is of.
    pub(crate) fn of(proof: Level) -> SimdLevel {
        match proof {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(_) => SimdLevel::Sse,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => SimdLevel::Avx2,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => SimdLevel::Avx512,
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => SimdLevel::Neon,
            _ => SimdLevel::Portable,
        }
    }

    /// The levels that this CPU has, with their proofs.
    pub fn available() -> impl Iterator<Item = (SimdLevel, Level)> {
        SimdLevel::ALL.into_iter().filter_map(|level| Some((level, level.detect()?)))
    }
}
