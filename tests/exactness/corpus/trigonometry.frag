#version 460
#include "operands.glsl"

void main() {
    absorb(radians(x)), absorb(degrees(x)), absorb(sin(x)), absorb(cos(x)), absorb(tan(x));
    absorb(asin(x)), absorb(acos(x)), absorb(atan(x)), absorb(atan(x, y)), absorb(asin(a)), absorb(acos(a));
    absorb(sinh(x)), absorb(cosh(x)), absorb(tanh(x)), absorb(asinh(x)), absorb(acosh(x)), absorb(atanh(x));
    const vec4 folded = vec4(sin(1.1), tan(0.7), atan(0.3, 2.0), asinh(4.2));
    absorb(folded);
    result = state;
}
