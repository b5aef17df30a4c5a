#version 330 core
uniform sampler2D small;

in vec2 v_texcoord;
out vec4 color;

void main() { color = texture(small, v_texcoord); }
