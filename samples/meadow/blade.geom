#version 330 core
layout(points) in;
layout(triangle_strip, max_vertices = 18) out;
uniform mat4 u_viewProjectionMatrix;
uniform float u_time;

in vec3 root[];
in float chance[];
centroid out vec3 tint;

void emit(vec3 position, vec3 color) {
    gl_Position = u_viewProjectionMatrix * vec4(position, 1.0);
    tint = mix(color, vec3(0.92, 0.86, 0.6), smoothstep(2.0, 12.0, gl_Position.w));
    EmitVertex();
}

void main() {
    bool isPoppy = chance[0] > 0.985;
    float tall = isPoppy ? 0.47 : 0.22 + 0.2 * chance[0];
    float lean = 0.35 * sin(97.0 * chance[0]) + 0.15 * sin(2.0 * u_time + 2.0 * root[0].x + 1.0);
    vec3 spine, tip = mix(vec3(0.42, 0.68, 0.2), vec3(0.85, 0.85, 0.35), fract(31.0 * chance[0]));
    for (float t = 0.0; t <= 1.0; t += 0.25) {
        spine = root[0] + tall * vec3(lean * t * t, t, 0.0);
        vec3 across = vec3(isPoppy ? 0.003 : 0.012 * (1.0 - t * t), 0.0, 0.0), color = mix(vec3(0.02, 0.1, 0.05), tip, t);
        emit(spine - across, color);
        emit(spine + across, color);
    }
    EndPrimitive();

    for (int i = 0; isPoppy && i < 8; i++) {
        // From side to side, so that the strip fills an octagon.
        float angle = radians(45.0) * ((i + 1) / 2) * (i % 2 == 0 ? 1.0 : -1.0);
        emit(spine + vec3(0.036 * sin(angle), 0.026 * cos(angle), 0.01), mix(vec3(0.6, 0.04, 0.04), vec3(1.0, 0.28, 0.14), 0.5 + 0.5 * cos(angle)));
    }
}
