#version 400 core
in vec3 position;
flat in float altitude;
out vec4 color;

void main() {
    vec3 facet = normalize(cross(dFdx(position), dFdy(position)));
    vec3 ground = altitude < 0.0   ? mix(vec3(0.25, 0.78, 0.74), vec3(0.08, 0.42, 0.6), -altitude / 0.055)
                : altitude < 0.025 ? vec3(0.95, 0.84, 0.58)
                : altitude < 0.16  ? mix(vec3(0.5, 0.72, 0.3), vec3(0.2, 0.48, 0.28), altitude / 0.16)
                : altitude < 0.27  ? vec3(0.58, 0.5, 0.46)
                                   : vec3(0.97);
    vec3 light = vec3(0.42, 0.46, 0.6) + vec3(0.85, 0.72, 0.52) * max(dot(facet, normalize(vec3(-0.8, 0.6, 0.25))), 0.0);
    color = vec4(mix(ground * light, vec3(0.98, 0.85, 0.7), smoothstep(0.75, 1.58, length(position.xz))), 1.0);
}
