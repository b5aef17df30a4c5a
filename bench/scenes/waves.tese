#version 400 core
// Raises waves on the surface, and spins it.
layout(triangles, equal_spacing) in;
in Corner { vec3 position; vec3 normal; } controls[];
uniform float u_time;
uniform vec2 u_resolution;
out vec3 normal;

void main() {
    vec3 p = mat3(controls[0].position, controls[1].position, controls[2].position) * gl_TessCoord;
    vec3 n = normalize(mat3(controls[0].normal, controls[1].normal, controls[2].normal) * gl_TessCoord);
    vec3 phase = 11.0 * p + u_time;
    vec3 slope = 0.22 * cos(phase);
    p += 0.02 * dot(sin(phase), vec3(1.0)) * n;

    float c = cos(0.3 * u_time), s = sin(0.3 * u_time);
    mat3 turn = mat3(1.0, 0.0, 0.0, 0.0, 0.6, 0.8, 0.0, -0.8, 0.6) * mat3(c, 0.0, -s, 0.0, 1.0, 0.0, s, 0.0, c);
    normal = turn * normalize(n - slope + n * dot(slope, n));
    p = turn * p - vec3(0.0, 0.0, 3.4);
    gl_Position = vec4(p.x * 2.4 * u_resolution.y / u_resolution.x, p.y * 2.4, -1.02 * p.z - 0.2, -p.z);
}
