#version 460
in vec3 a_position;
out vec2 uv;
void main() {
    uv = a_position.xy;
    gl_Position = vec4(a_position, 1.0);
}
