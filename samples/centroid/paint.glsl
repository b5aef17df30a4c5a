vec4 paint(float value) {
    if (value < 0.0 || value > 1.0) return vec4(1.0, 0.0, 1.0, 1.0);
    return vec4(mix(vec3(0.1, 0.62, 0.66), vec3(1.0, 0.92, 0.6), value), 1.0);
}
