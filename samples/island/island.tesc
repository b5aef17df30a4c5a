#version 400 core
layout(vertices = 3) out;
in vec2 corner[];
out vec2 patchCorner[];

// It depends on the edge alone, so that the two patches which share an edge leave no crack.
float level(vec2 from, vec2 to) { return mix(9.0, 2.0, smoothstep(0.5, 1.3, length(0.5 * (from + to)))); }

void main() {
    int i = gl_InvocationID;
    patchCorner[gl_InvocationID] = corner[i];
    gl_TessLevelOuter[i] = level(corner[(i + 1) % 3], corner[(i + 2) % 3]);
    barrier();
    if (i == 0) gl_TessLevelInner[0] = max(gl_TessLevelOuter[0], max(gl_TessLevelOuter[1], gl_TessLevelOuter[2]));
}
