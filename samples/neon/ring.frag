#version 330 core
flat in vec3 emission;
out vec4 color;

void main() { color = vec4(emission, 1.0); }
