#version 460
#include "scramble.glsl"
layout(local_size_x = 7, local_size_y = 5) in;
layout(std430) buffer Words { uint words[8]; int signed_words[2]; uvec4 seen[]; };
layout(binding = 0) uniform atomic_uint counters[4];
layout(r32ui) uniform uimage2D tallies;
layout(rgba16f) uniform image2D halves;
shared uint common_word;

void main() {
    uvec4 w = random_words(gl_GlobalInvocationID);
    if (gl_LocalInvocationIndex == 0u) common_word = 0u;
    barrier();
    absorb(uvec4(atomicAdd(words[0], w.x), atomicMin(words[1], w.y), atomicMax(words[2], w.z), atomicAnd(words[3], w.w)));
    absorb(uvec4(atomicOr(words[4], w.x >> 28), atomicXor(common_word, w.y), atomicExchange(words[6], w.z), 0));
    absorb(ivec4(atomicCompSwap(words[7], w.x & 1u, w.y & 1u), atomicMin(signed_words[0], int(w.z)), 0, 0));
    memoryBarrier();
    barrier();
    absorb(uvec4(atomicCounterIncrement(counters[0]), atomicCounterDecrement(counters[1]), common_word, 0));
    absorb(uvec4(atomicCounterSubtract(counters[2], w.x), atomicCounter(counters[3]), 0, 0));

    ivec2 at = ivec2(w.xy % uvec2(imageSize(tallies)));
    absorb(uvec4(imageAtomicAdd(tallies, at, w.x), imageAtomicMin(tallies, at.yx, w.y), imageAtomicMax(tallies, at, w.z), 0));
    absorb(uvec4(imageAtomicAnd(tallies, at, w.w), imageAtomicOr(tallies, at.yx, w.x), imageAtomicXor(tallies, at, w.y), 0));
    absorb(uvec4(imageAtomicExchange(tallies, at / 2, w.z), imageAtomicCompSwap(tallies, at, 0u, w.w), 0, 0));
    imageStore(halves, ivec2(gl_GlobalInvocationID), random(gl_GlobalInvocationID) * 7e4);
    absorb(imageLoad(halves, ivec2(gl_GlobalInvocationID)));
    seen[gl_GlobalInvocationID.y * 21u + gl_GlobalInvocationID.x] = state;
}
