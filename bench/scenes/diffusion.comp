#version 430 core
// Each work group fills a tile of shared memory with a pattern, and lets it diffuse for some steps, without crossing
// its edges. The tile has a margin, so the result has no seams.
#define GROUP 16
#define STEPS 4
#define SIDE (GROUP + 2 * STEPS)

layout(local_size_x = GROUP, local_size_y = GROUP) in;
layout(rgba8, binding = 0) writeonly uniform image2D picture;
uniform float u_time;

shared float tiles[2][SIDE * SIDE];

float pattern(ivec2 pixel) {
    uint bits = uint(pixel.x) * 0x9e3779b1u + uint(pixel.y) * 0x85ebca77u;
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    vec2 wave = sin(vec2(pixel) * 0.031 + u_time);
    return 0.6 * smoothstep(-0.05, 0.05, wave.x * wave.y) + 0.4 * float(bits >> 24) / 255.0;
}

float flow(float from, float to) {
    float difference = from - to;
    return 0.2 * difference / (1.0 + 12.0 * difference * difference);
}

void main() {
    int first = int(gl_LocalInvocationIndex);
    ivec2 corner = ivec2(gl_WorkGroupID.xy) * GROUP - STEPS;
    for (int i = first; i < SIDE * SIDE; i += GROUP * GROUP) tiles[0][i] = pattern(corner + ivec2(i % SIDE, i / SIDE));
    barrier();

    for (int n = 0; n < STEPS; n++) {
        int old = n & 1;
        for (int i = first + SIDE; i < SIDE * (SIDE - 1); i += GROUP * GROUP) {
            float here = tiles[old][i];
            float across = flow(tiles[old][i - 1], here) + flow(tiles[old][i + 1], here);
            tiles[1 - old][i] = here + across + flow(tiles[old][i - SIDE], here) + flow(tiles[old][i + SIDE], here);
        }
        barrier();
    }

    ivec2 own = ivec2(gl_LocalInvocationID.xy) + STEPS;
    float value = tiles[STEPS & 1][own.y * SIDE + own.x];
    imageStore(picture, ivec2(gl_GlobalInvocationID.xy), vec4(value, value * value, 1.0 - value, 1.0));
}
