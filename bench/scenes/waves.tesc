#version 400 core
// Cuts each edge in proportion to its length, so that neighbouring patches agree.
layout(vertices = 3) out;
in Corner { vec3 position; vec3 normal; } corners[];
out Corner { vec3 position; vec3 normal; } controls[];

float level(int from, int to) { return 40.0 * distance(corners[from].position, corners[to].position); }

void main() {
    controls[gl_InvocationID].position = corners[gl_InvocationID].position;
    controls[gl_InvocationID].normal = corners[gl_InvocationID].normal;
    if (gl_InvocationID == 0) {
        gl_TessLevelOuter = float[](level(1, 2), level(2, 0), level(0, 1), 1.0);
        gl_TessLevelInner[0] = (level(1, 2) + level(2, 0) + level(0, 1)) / 3.0;
    }
}
