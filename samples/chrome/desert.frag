#version 400 core
#include "../library/noise.glsl"

in vec3 direction;
out vec3 light;

void main() {
    vec3 ray = normalize(direction);
    float ridge = 0.28 * fbm(2.5 * ray.xz + 4.0) - 0.14;
    vec3 sky = mix(vec3(2.4, 1.3, 0.7), vec3(0.06, 0.24, 0.8), sqrt(clamp(1.8 * ray.y + 0.1, 0.0, 1.0)));
    sky += vec3(40.0, 30.0, 18.0) * pow(max(dot(ray, normalize(vec3(-0.6, 0.45, 0.65))), 0.0), 200.0);
    vec3 land = mix(vec3(0.07, 0.025, 0.05), vec3(0.75, 0.3, 0.1), smoothstep(0.05, 0.7, ridge - ray.y));
    light = mix(land, sky, smoothstep(-0.004, 0.004, ray.y - ridge));
}
