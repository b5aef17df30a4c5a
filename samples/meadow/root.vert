#version 330 core
#include "../library/noise.glsl"

out vec3 root;
out float chance;

void main() {
    uint seed = 3u * uint(gl_VertexID);
    float away = 1.0 + 9.0 * pow(random(seed), 1.6);
    root = vec3((random(seed + 1u) - 0.5) * (1.3 * away + 0.5), 0.0, 2.0 - away);
    root.y = 0.06 * away * noise(0.35 * root.xz + 3.0) - 0.05;
    chance = random(seed + 2u);
}
