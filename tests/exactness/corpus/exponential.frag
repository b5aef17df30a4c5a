#version 460
#include "operands.glsl"

void main() {
    absorb(exp(x)), absorb(exp2(x)), absorb(log(x)), absorb(log2(x)), absorb(sqrt(x)), absorb(inversesqrt(x));
    absorb(pow(x, y)), absorb(pow(a, b)), absorb(pow(x, vec4(1.0, 2.0, 17.0, 0.45))), absorb(exp(a * 50.0));
    const vec4 folded = vec4(exp(1.1), log(0.7), pow(0.3, 2.2), inversesqrt(4.2));
    absorb(folded);
    result = state;
}
