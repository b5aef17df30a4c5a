#version 330 core
in vec4 tint;
out vec4 color;

void main() {
    vec3 paper = vec3(0.9, 0.88, 0.8);
    color = vec4(mix(paper, tint.rgb, tint.a), 1.0);
}
