#version 460
#include "operands.glsl"

void main() {
    absorb(abs(x)), absorb(sign(x)), absorb(floor(x)), absorb(ceil(x)), absorb(trunc(x)), absorb(fract(x));
    absorb(round(x)), absorb(roundEven(vec4(pixel, -pixel) / 2.0)), absorb(mod(x, y)), absorb(mod(x, 4.0));
    absorb(min(x, y)), absorb(max(x, -0.0)), absorb(max(vec4(0.0), x)), absorb(clamp(x, -1.0, 1.0));
    absorb(mix(x, y, p.x)), absorb(mix(x, y, isnan(x))), absorb(step(x, y)), absorb(fma(x, y, x)), absorb(fma(a, b, -a * b));
    absorb(smoothstep(-1.0, 2.0, x)), absorb(smoothstep(a, b, p.xyxy)), absorb(intBitsToFloat(floatBitsToInt(x) + 1));
    vec4 whole;
    ivec4 exponent, i = ivec4(words);
    absorb(modf(x, whole)), absorb(whole), absorb(frexp(x, exponent)), absorb(exponent), absorb(ldexp(x, i >> 24));
    absorb(abs(i)), absorb(sign(i)), absorb(clamp(i, -1000000000, 9)), absorb(min(words, words.yzwx));
    absorb(vec4(noise1(x), noise3(a)));
    result = state;
}
