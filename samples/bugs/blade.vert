#version 330 core
// With blade.frag: a triangle whose dark edge sparkles under `--samples 4`, and only then.
const vec2 CORNERS[3] = vec2[](vec2(-0.9, -0.7), vec2(0.9, -0.4), vec2(-0.1, 0.8));

out float height;

void main() {
    height = gl_VertexID == 2 ? 0.99 : 0.0;
    gl_Position = vec4(CORNERS[gl_VertexID], 0.0, 1.0);
}
