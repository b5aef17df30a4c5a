#version 330 core
in vec2 v_texcoord;
out vec4 color;

void main() {
    vec2 cell = floor(2.0 * v_texcoord);
    bool isDark = cell.x == cell.y, isDot = length(fract(2.0 * v_texcoord) - 0.5) < 0.27;
    color = vec4(isDark ? vec3(0.08, 0.2, 0.3) : isDot ? vec3(0.9, 0.33, 0.25) : vec3(0.98, 0.93, 0.82), 1.0);
}
