#version 460
#include "operands.glsl"

void main() {
    absorb(uvec4(packUnorm2x16(x.xy), packSnorm2x16(x.zw), packUnorm4x8(x), packSnorm4x8(x)));
    absorb(uvec4(packUnorm2x16(a.xy), packSnorm2x16(a.zw), packHalf2x16(x.xy), packHalf2x16(x.zw)));
    absorb(vec4(unpackUnorm2x16(words.x), unpackSnorm2x16(words.y))), absorb(unpackHalf2x16(words.z).xyxy);
    absorb(unpackUnorm4x8(words.z)), absorb(unpackSnorm4x8(words.w));
    uvec4 high, low, other = words.wxyz >> pixel.x % 32;
    ivec4 signed_high, signed_low, i = ivec4(words) >> pixel.y % 32;
    absorb(uaddCarry(words, other, high)), absorb(high), absorb(usubBorrow(words, other, high)), absorb(high);
    umulExtended(words, other, high, low), absorb(high), absorb(low);
    imulExtended(i, i.yzwx, signed_high, signed_low), absorb(signed_high), absorb(signed_low);
    absorb(bitfieldExtract(words, pixel.x % 33, pixel.y)), absorb(bitfieldExtract(i, pixel.x % 33, pixel.y));
    absorb(bitfieldInsert(words, other, pixel.x % 33, pixel.y)), absorb(bitfieldReverse(words));
    absorb(bitCount(words)), absorb(findLSB(other)), absorb(findMSB(other)), absorb(findMSB(i));
    result = state;
}
