#version 430 core
#include "../library/noise.glsl"

layout(local_size_x = 64) in;
layout(r32ui) uniform uimage2D visits;
layout(std430) buffer Totals { uint points; };
uniform float u_time;

shared uint pointsOfGroup;

void main() {
    if (gl_LocalInvocationIndex == 0u) pointsOfGroup = 0u;
    barrier();

    vec4 k = vec4(-1.4 + 0.05 * sin(u_time), 1.6, 1.0, 0.7);
    vec2 p = vec2(random(2u * gl_GlobalInvocationID.x), random(2u * gl_GlobalInvocationID.x + 1u));
    uint plotted = 0u;
    for (int i = -20; i < 400; i++) {
        p = sin(k.xy * p.yx) + k.zw * cos(k.xy * p);
        if (i < 0) continue;
        imageAtomicAdd(visits, ivec2(vec2(imageSize(visits)) * (vec2(0.44, 0.44) + vec2(0.25, 0.31) * p)), 1u);
        plotted++;
    }

    atomicAdd(pointsOfGroup, plotted);
    barrier();
    if (gl_LocalInvocationIndex == 0u) atomicAdd(points, pointsOfGroup);
}
