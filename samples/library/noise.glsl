// Hashes and value noise, all from 0 to 1.
#pragma once

uint scramble(uint bits) {
    bits = (bits ^ (bits >> 16)) * 0x9e3779b1u;
    bits = (bits ^ (bits >> 15)) * 0x85ebca77u;
    return bits ^ (bits >> 16);
}

float random(uint seed) { return float(scramble(seed) >> 8) / 16777216.0; }

float random(ivec2 cell) { return random(uint(cell.x) + scramble(uint(cell.y) + 1u)); }

float noise(vec2 p) {
    ivec2 cell = ivec2(floor(p));
    vec2 t = smoothstep(0.0, 1.0, fract(p));
    return mix(mix(random(cell), random(cell + ivec2(1, 0)), t.x),
               mix(random(cell + ivec2(0, 1)), random(cell + 1), t.x), t.y);
}

float fbm(vec2 p) {
    float sum = 0.0, weight = 0.5;
    for (int octave = 0; octave < 5; octave++) {
        sum += weight * noise(p);
        p = mat2(1.6, 1.2, -1.2, 1.6) * p + 7.0;
        weight *= 0.5;
    }
    return sum;
}
