#version 460
#include "operands.glsl"

void main() {
    dvec4 c = dvec4(x) / 3.0lf, d = dvec4(a) / 7.0lf, e = dvec4(packDouble2x32(words.xy), b.xyz), whole;
    absorb(c * e + d), absorb(fma(c, e, d)), absorb(c / e), absorb(sqrt(c)), absorb(inversesqrt(e)), absorb(mod(c, d));
    absorb(floor(c)), absorb(ceil(c)), absorb(trunc(c)), absorb(roundEven(c)), absorb(fract(c)), absorb(sign(c));
    absorb(min(c, e)), absorb(max(c, -abs(e))), absorb(mix(c, d, e)), absorb(smoothstep(d, e, c)), absorb(normalize(d));
    absorb(vec4(e)), absorb(ivec4(c)), absorb(uvec4(c)), absorb(dvec4(words)), absorb(lessThan(c, e)), absorb(isnan(c));
    ivec4 exponent;
    absorb(modf(c, whole)), absorb(whole), absorb(frexp(e, exponent)), absorb(ldexp(d, exponent));
    absorb(inverse(dmat4(d, d.yzwx * d, dvec4(b), dvec4(b.wxzy))) * d);
    result = state;
}
