// The start of a fragment shader that absorbs results of `x` and `y`.
#include "scramble.glsl"
out uvec4 result;
uniform float u_time;

ivec2 pixel = ivec2(gl_FragCoord.xy);
vec2 p = (gl_FragCoord.xy - vec2(37.5, 20.5)) * 0.07;
uvec4 words = random_words(uvec3(pixel, 0));
float payload = uintBitsToFloat(0xff800001u + uint(pixel.x));
// Ordinary numbers, zeros, huge and tiny ones, infinities and NaNs; and in every fourth row, any bits at all.
vec4 x = pixel.y % 4 == 3 ? uintBitsToFloat(words)
                          : vec4(p.x, p.y * exp2(float(pixel.x * 4 - 150)), p.x / p.y, pixel.y % 3 == 0 ? payload : p.y * 1e7);
vec4 y = x.yzwx * u_time;
// For functions of whole vectors, where one NaN would hide all else.
vec4 a = random(uvec3(pixel, 1)) * 4.0 - 2.0, b = random(uvec3(pixel, 2)) * 4.0 - 2.0;
