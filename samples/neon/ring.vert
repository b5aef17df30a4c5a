#version 330 core
uniform mat4 u_viewProjectionMatrix;
uniform float u_time;

in vec3 a_position;
in vec3 a_normal;
in float offset;
in vec3 glow;
flat out vec3 emission;

void main() {
    vec3 thin = 1.25 * (a_position - 0.275 * a_normal);
    float turn = 0.9 + 1.45 * (offset + 1.5) + u_time;
    vec2 across = mat2(cos(turn), sin(turn), -sin(turn), cos(turn)) * thin.yz;
    emission = glow;
    gl_Position = u_viewProjectionMatrix * vec4(1.08 * offset + thin.x, across, 1.0);
}
