#version 330 core
in float height;
out vec4 color;

void main() {
    // A ramp that repeats, as a texture would.
    float ramp = fract(height);
    color = vec4(mix(vec3(0.0, 0.1, 0.05), vec3(0.9, 1.0, 0.5), ramp), 1.0);
}
