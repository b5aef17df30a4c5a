#version 400 core
// Hands a mesh to the tessellation stages as it is.
in vec3 a_position;
in vec3 a_normal;
out Corner { vec3 position; vec3 normal; } corner;

void main() {
    corner.position = a_position;
    corner.normal = a_normal;
}
