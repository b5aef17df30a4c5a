// Random values for a target whose texels are of the type TEXEL, some of them beyond what its format holds.
#include "scramble.glsl"
layout(location = 0) out TEXEL texel;
#ifdef DUAL_SOURCE
layout(location = 0, index = 1) out vec4 second;
#endif

void main() {
    uvec3 seed = uvec3(gl_FragCoord.xy, SEED);
    bool is_integer = TEXEL(0.5) == TEXEL(0);
    texel = is_integer ? TEXEL(ivec4(random_words(seed)) >> seed.x % 32u) : TEXEL(random(seed) * 1.6 - 0.4);
    gl_FragDepth = random(seed).x;
#ifdef DUAL_SOURCE
    second = random(seed + 1u);
#endif
}
