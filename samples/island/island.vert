#version 400 core
in vec3 a_position;
out vec2 corner;

void main() { corner = 1.6 * a_position.xz; }
