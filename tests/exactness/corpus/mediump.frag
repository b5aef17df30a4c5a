#version 320 es
precision mediump float;
precision mediump int;
out highp uvec4 result;

void main() {
    vec4 x = (gl_FragCoord.xyxy - 20.3) * vec4(0.07, 0.3, 900.0, 1e-5);
    vec4 smooth_part = sin(x) * exp(x.yxwx) + x / 3.0, whole_part = normalize(x.xyxy) * vec4(ivec4(x) * 321);
    result = floatBitsToUint(smooth_part) ^ floatBitsToUint(whole_part) >> 13;
}
