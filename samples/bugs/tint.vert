#version 330 core
// With tint.frag: a triangle that is fine on one driver, and noise or nothing on the next.
const vec2 CORNERS[3] = vec2[](vec2(-0.8, -0.8), vec2(0.8, -0.8), vec2(0.0, 0.8));

out vec4 tint;

void main() {
    tint.rgb = vec3(equal(ivec3(gl_VertexID), ivec3(0, 1, 2)));
    gl_Position = vec4(CORNERS[gl_VertexID], 0.0, 1.0);
}
