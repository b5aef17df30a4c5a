#version 460
#include "scramble.glsl"
uniform float u_time;
out vec4 color;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 p = (gl_FragCoord.xy - vec2(150.5, 100.5)) * 0.03;
    float payload = uintBitsToFloat(0xff800001u + uint(pixel.x));
    // Ordinary numbers, zeros, huge and tiny ones, infinities and NaNs.
    vec4 x = vec4(p.x, p.y * exp2(float(pixel.x - 150)), p.x / p.y, pixel.y % 3 == 0 ? payload : p.y * 1e7);
    vec4 y = x.yzwx * u_time;

    absorb(x), absorb(x * y + x), absorb(fma(x, y, x)), absorb(x / y), absorb(x - x), absorb(-x);
    absorb(sin(x)), absorb(cos(x)), absorb(tan(x)), absorb(asin(x)), absorb(acos(x)), absorb(atan(x, y));
    absorb(sinh(x)), absorb(cosh(x)), absorb(tanh(x)), absorb(asinh(x)), absorb(acosh(x)), absorb(atanh(x));
    absorb(exp(x)), absorb(exp2(x)), absorb(log(x)), absorb(log2(x)), absorb(sqrt(x)), absorb(inversesqrt(x));
    absorb(pow(x, y)), absorb(pow(x, vec4(1.0, 2.0, 17.0, 0.45))), absorb(mod(x, y)), absorb(mod(x, 4.0));
    absorb(min(x, y)), absorb(max(x, -0.0)), absorb(max(vec4(0.0), x)), absorb(clamp(x, -1.0, 1.0));
    absorb(floor(x)), absorb(ceil(x)), absorb(round(x)), absorb(trunc(x)), absorb(fract(x)), absorb(sign(x));
    absorb(mix(x, y, p.x)), absorb(smoothstep(-1.0, 2.0, x)), absorb(normalize(x)), absorb(refract(x, y, 0.7));
    absorb(intBitsToFloat(ivec4(x) * ivec4(y) / ivec4(x.wzyx))), absorb(vec4(uvec4(x)));

    for (int turn = 0; turn < pixel.x % 4 + pixel.y % 3; turn++) {
        x = x * x + y;
        if (fract(p.x * 7.0 + p.y * 5.0) < 0.5) absorb(dFdx(x)), absorb(fwidthCoarse(x));
        else absorb(dFdy(x));
        if (pixel.x * pixel.y % 23 == 1) discard;
    }
    absorb(dFdx(x));
    color = scrambled();
}
