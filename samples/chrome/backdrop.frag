#version 330 core
#include "../library/color.glsl"

uniform samplerCube world;
uniform mat4 u_viewMatrix, u_inverseProjectionMatrix;
in vec2 v_texcoord;
out vec4 color;

void main() {
    vec3 ray = (u_inverseProjectionMatrix * vec4(2.0 * v_texcoord - 1.0, 0.0, 1.0)).xyz * mat3(u_viewMatrix);
    color = vec4(develop(texture(world, ray).rgb), 1.0);
}
