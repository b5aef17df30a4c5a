#version 460
#include "scramble.glsl"
layout(vertices = 3) out;

void main() {
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
    vec4 levels = random(uvec3(gl_PrimitiveID, 0, 0)) * 6.0 + 0.5;
    gl_TessLevelOuter = float[](levels.x, levels.y, levels.z, levels.w);
    gl_TessLevelInner = float[](levels.x + levels.w, levels.y);
}
