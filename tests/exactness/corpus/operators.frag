#version 460
#include "operands.glsl"

void main() {
    absorb(x), absorb(x + y), absorb(x * y + x), absorb(x / y), absorb(x - x), absorb(-x), absorb(x / 3.0);
    absorb(ivec4(x)), absorb(uvec4(x)), absorb(bvec4(x)), absorb(vec4(words)), absorb(vec4(ivec4(words)));
    ivec4 i = ivec4(words), j = ivec4(y);
    absorb(i + j), absorb(i * j), absorb(i / j), absorb(i % j), absorb(i >> j), absorb(i << j), absorb(~i & j | i ^ j);
    absorb(words / uvec4(j)), absorb(words % uvec4(j)), absorb(words >> j), absorb(words / 7u), absorb(i % 5);
    absorb(lessThan(x, y)), absorb(lessThanEqual(i, j)), absorb(greaterThan(words, uvec4(j)));
    absorb(greaterThanEqual(x, y)), absorb(equal(x, x)), absorb(not(notEqual(x, y)));
    absorb(bvec4(any(isnan(x)), all(isinf(x.yz)), x == y, x.x < y.x ^^ x.y > y.y));
    float table[5] = float[](x.x, x.y, a.x, a.y, a.z);
    table[pixel.y % 7] = b.x;
    absorb(vec4(table[pixel.x % 7 - 1], a[pixel.x % 5], 0, 0));
    result = state;
}
