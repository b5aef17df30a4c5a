#version 330 core
#include "../library/color.glsl"
#include "light.glsl"

uniform sampler2D albedo;
uniform sampler2DShadow shadowMap;
uniform vec3 u_camera;
uniform float gloss;

centroid in vec3 position;
centroid in vec3 normal;
in vec2 texcoord;
out vec4 color;

float lightShare() {
    vec3 place = 0.5 + 0.5 * lightSpace(position);
    float sum = 0.0;
    for (int y = -1; y <= 1; y++)
        for (int x = -1; x <= 1; x++) sum += texture(shadowMap, vec3(place.xy + 0.003 * vec2(x, y), min(place.z, 1.0)));
    return sum / 9.0;
}

void main() {
    vec3 n = normalize(gl_FrontFacing ? normal : -normal), l = normalize(toLight), v = normalize(u_camera - position);
    vec3 lamp = vec3(3.0, 2.6, 2.1) * lightShare() * max(dot(n, l), 0.0);
    vec3 room = mix(vec3(0.22, 0.13, 0.08), vec3(0.12, 0.15, 0.22), 0.5 + 0.5 * n.y);
    float highlight = 5.0 * gloss * pow(max(dot(n, normalize(l + v)), 0.0), 160.0);
    float pool = exp(-0.16 * dot(position.xz, position.xz));
    color = vec4(develop(pool * (texture(albedo, texcoord).rgb * (lamp + room) + highlight * lamp)), 1.0);
}
