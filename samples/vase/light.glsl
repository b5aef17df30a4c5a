uniform vec3 toLight;

// The clip space of the shadow map: a box around the vase, seen from the light.
vec3 lightSpace(vec3 world) {
    vec3 back = normalize(toLight), right = normalize(cross(vec3(0, 1, 0), back));
    return (world - vec3(0, 1, 0)) * mat3(right / 1.6, cross(back, right) / 1.6, -back / 8.0);
}
