#version 400 core
#include "paint.glsl"

sample in float atSample;
out vec4 color;

void main() { color = paint(atSample); }
