#version 400 core
#include "paint.glsl"

in float plain;
centroid in float atCentroid;
flat in int panel;
out vec4 color;

void main() { color = paint(panel == 0 ? plain : atCentroid); }
