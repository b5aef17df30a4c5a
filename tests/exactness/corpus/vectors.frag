#version 460
#include "operands.glsl"

void main() {
    absorb(vec4(length(a), distance(a, b), dot(a, b), length(x))), absorb(cross(a.xyz, b.xyz).xyzx);
    absorb(normalize(a)), absorb(normalize(x)), absorb(faceforward(a, b, a.wzyx));
    absorb(reflect(a, b)), absorb(refract(normalize(a), normalize(b), 1.3)), absorb(refract(x, y, 0.7));
    mat4 m = mat4(a, b, a.yzwx * b, b.zxwy - a);
    absorb(m * a), absorb(b * m), absorb((m * transpose(m))[2]), absorb(matrixCompMult(m, outerProduct(a, b))[1]);
    absorb(vec4(determinant(m), determinant(mat3(m)), determinant(mat2(m)), 0));
    absorb(inverse(m) * b), absorb((inverse(mat3(m)) * b.xyz).xyzx), absorb(vec4(inverse(mat2(m))));
    result = state;
}
