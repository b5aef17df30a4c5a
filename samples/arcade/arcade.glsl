#include "../library/color.glsl"
#include "../library/noise.glsl"
#include "../library/shapes.glsl"

const vec3 SUN = normalize(vec3(-0.8, 0.52, -0.2));
const vec3 SUNLIGHT = vec3(4.2, 2.9, 1.7);
const float BAY = 2.6;
const float FAR = 70.0;

float wall(vec3 p) {
    vec3 q = vec3(abs(p.x) - 3.4, p.y, repeat(p.z, BAY));
    float slab = box(vec3(q.x, q.y - 1.9, 0.0), vec3(0.22, 1.9, 1.0));
    float opening = length(vec2(q.z, max(q.y - 2.2, 0.0))) - 1.0;
    float cornice = box(vec3(q.x, q.y - 3.8, 0.0), vec3(0.34, 0.07, 1.0));
    float trim = box(vec3(q.x, abs(q.y - 1.1) - 1.04, abs(q.z) - 0.5 * BAY), vec3(0.28, 0.06, 0.36));
    return min(max(slab, -opening), min(cornice, trim)) - 0.015;
}

float ball(vec3 p) {
    float large = sphere(p - vec3(-0.5, 0.85, 5.2), 0.85);
    return min(large, min(sphere(p - vec3(1.05, 0.42, 4.1), 0.42), sphere(p - vec3(-1.75, 0.3, 4.0), 0.3)));
}

float world(vec3 p) { return min(p.y, min(wall(p), ball(p))); }

float march(vec3 from, vec3 ray) {
    float t = 0.02;
    for (int i = 0; i < 160 && t < FAR; i++) {
        float gap = world(from + t * ray);
        if (gap < 0.0004 * t) break;
        t += gap;
    }
    return t;
}

vec3 normalAt(vec3 p) {
    vec2 e = vec2(0.002, -0.002);
    return normalize(e.xyy * world(p + e.xyy) + e.yyx * world(p + e.yyx) + e.yxy * world(p + e.yxy) + e.xxx * world(p + e.xxx));
}

float sunShare(vec3 p) {
    float share = 1.0, t = 0.03;
    for (int i = 0; i < 64 && t < 11.0 && share > 0.005; i++) {
        float gap = world(p + t * SUN);
        share = min(share, 36.0 * gap / t);
        t += max(gap, 0.02);
    }
    return smoothstep(0.0, 1.0, share);
}

float skyShare(vec3 p, vec3 normal) {
    float share = 0.0;
    for (float reach = 0.08; reach < 1.0; reach *= 2.0) share += 0.25 * world(p + reach * normal) / reach;
    return clamp(share, 0.0, 1.0);
}

vec3 sky(vec3 ray) {
    vec3 air = mix(vec3(1.7, 1.05, 0.62), vec3(0.13, 0.34, 0.85), sqrt(clamp(1.7 * ray.y, 0.0, 1.0)));
    float cloud = smoothstep(0.5, 0.8, fbm(vec2(1.0, 2.0) * ray.xz / (abs(ray.y) + 0.12))) * smoothstep(0.02, 0.2, ray.y);
    return mix(air, vec3(2.2, 1.5, 1.1), 0.7 * cloud) + 6.0 * SUNLIGHT * pow(max(dot(ray, SUN), 0.0), 180.0);
}

// The colour of a surface, and how much it reflects when seen head-on.
void material(vec3 p, out vec3 albedo, out vec3 mirror) {
    if (ball(p) < 0.01) {
        albedo = p.x > 0.5 ? vec3(0.0, 0.16, 0.2) : p.x < -1.4 ? vec3(0.5, 0.02, 0.01) : vec3(0.02, 0.012, 0.0);
        mirror = p.x > 0.5 || p.x < -1.4 ? vec3(0.06) : vec3(0.95, 0.68, 0.3);
    } else if (p.y < wall(p)) {
        vec2 tile = floor(mat2(1, 1, -1, 1) * p.xz / (0.5 * BAY));
        albedo = mix(vec3(0.62, 0.54, 0.44), vec3(0.05, 0.075, 0.09), mod(tile.x + tile.y, 2.0));
        mirror = vec3(0.04);
    } else {
        albedo = mix(vec3(0.6, 0.24, 0.13), vec3(0.72, 0.42, 0.26), smoothstep(0.0, 3.5, p.y));
        mirror = vec3(0.0);
    }
}

vec3 trace(vec3 from, vec3 ray) {
    vec3 light = vec3(0.0), weight = vec3(1.0);
    for (int bounce = 0; bounce < 3; bounce++) {
        float t = march(from, ray);
        if (t >= FAR) return light + weight * sky(ray);
        vec3 p = from + t * ray, normal = normalAt(p), albedo, mirror;
        material(p, albedo, mirror);

        vec3 ambient = mix(vec3(0.42, 0.27, 0.17), vec3(0.2, 0.3, 0.52), 0.5 + 0.5 * normal.y) * skyShare(p, normal);
        vec3 direct = SUNLIGHT * max(dot(normal, SUN), 0.0) * sunShare(p + 0.01 * normal);
        float haze = 1.0 - exp(-0.0006 * t * t);
        light += weight * mix(albedo * (ambient + direct), sky(vec3(ray.x, 0.0, ray.z)), haze);
        if (mirror.r == 0.0) break;

        weight *= (1.0 - haze) * mix(mirror, vec3(0.8), pow(1.0 - clamp(dot(normal, -ray), 0.0, 1.0), 5.0));
        from = p;
        ray = reflect(ray, normal);
    }
    return light;
}

void mainImage(out vec4 color, in vec2 pixel) {
    vec3 eye = vec3(0.7 + 0.6 * sin(0.5 * iTime), 1.15, -0.4), sum = vec3(0.0);
    vec3 ahead = normalize(vec3(-0.3, 1.2, 6.0) - eye), right = normalize(cross(vec3(0, 1, 0), ahead));
    vec2 offset = vec2(0.125, 0.375);
    for (int i = 0; i < 4; i++) {
        vec2 p = (2.0 * (pixel + offset) - iResolution.xy) / iResolution.x;
        sum += develop(trace(eye, normalize(p.x * right + p.y * cross(ahead, right) + 1.05 * ahead)));
        offset = vec2(-offset.y, offset.x);
    }
    color = vec4(sum / 4.0, 1.0);
}
