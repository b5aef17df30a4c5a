// Signed distances: negative inside a shape, and zero on its surface.
#pragma once

float sphere(vec3 p, float radius) { return length(p) - radius; }

float box(vec3 p, vec3 halfSize) {
    vec3 beyond = abs(p) - halfSize;
    return length(max(beyond, 0.0)) + min(max(beyond.x, max(beyond.y, beyond.z)), 0.0);
}

// The offset of `x` from the nearest multiple of `period`.
float repeat(float x, float period) { return x - period * floor(x / period + 0.5); }
