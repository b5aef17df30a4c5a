#version 330 core
// With no vertex shader, a mesh gives `v_position` and `v_normal` in world space.
#include "../library/color.glsl"

uniform samplerCube world;
uniform vec3 u_camera, metal;
centroid in vec3 v_position;
centroid in vec3 v_normal;
out vec4 color;

void main() { color = vec4(develop(metal * texture(world, reflect(v_position - u_camera, normalize(v_normal))).rgb), 1.0); }
