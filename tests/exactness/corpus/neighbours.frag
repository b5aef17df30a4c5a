#version 460
#extension GL_EXT_demote_to_helper_invocation : require
#include "operands.glsl"

void main() {
    absorb(dFdxFine(x)), absorb(dFdyFine(x)), absorb(fwidthFine(a)), absorb(dFdxCoarse(a)), absorb(dFdyCoarse(a));
    for (int turn = 0; turn < pixel.x % 4 + pixel.y % 3; turn++) {
        x = x * x + y;
        if (a[turn % 4] < 0.0) absorb(dFdx(x)), absorb(fwidthCoarse(x));
        else absorb(dFdy(x)), absorb(bvec4(anyInvocation(b.x > 1.0), allInvocations(b.y < 1.0), allInvocationsEqual(b.z > 0.0), 0));
        if (pixel.x * pixel.y % 23 == 1) discard;
    }
    absorb(dFdx(x)), absorb(fwidth(vec4(helperInvocationEXT())));
    result = state;
}
