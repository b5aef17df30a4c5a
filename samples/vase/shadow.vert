#version 330 core
#include "light.glsl"

in vec3 a_position;

void main() { gl_Position = vec4(lightSpace(a_position), 1.0); }
