// The floating-point modes of the calling thread, which games and audio programs often change.
#pragma once
#include <fenv.h>
#include <stdint.h>

#if defined(__x86_64__)
#include <xmmintrin.h>

static inline uint64_t float_modes(void) {
    return _mm_getcsr();
}

static inline void flush_subnormals_to_zero(void) {
    const unsigned flush_results = 0x8000, flush_operands = 0x40;
    _mm_setcsr(_mm_getcsr() | flush_results | flush_operands);
}
#else
static inline uint64_t float_modes(void) {
    uint64_t modes;
    __asm__ volatile("mrs %0, fpcr" : "=r"(modes));
    return modes;
}

static inline void flush_subnormals_to_zero(void) {
    __asm__ volatile("msr fpcr, %0" : : "r"(float_modes() | 1 << 24));
}
#endif

static inline void set_unusual_float_modes(void) {
    fesetround(FE_UPWARD);
    flush_subnormals_to_zero();
}
