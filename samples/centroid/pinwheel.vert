#version 400 core
uniform int firstPanel = 0;

out float plain;
centroid out float atCentroid;
sample out float atSample;
flat out int panel;

void main() {
    int blade = gl_VertexID / 3, corner = gl_VertexID % 3;
    float angle = radians(72.0 * blade + (corner == 2 ? 58.0 : 8.0));
    float radius = corner == 0 ? 0.0 : corner == 1 ? 1.0 : 0.8;
    plain = atCentroid = atSample = corner == 0 ? 1.0 : 0.0;
    panel = firstPanel + gl_InstanceID;
    gl_Position = vec4(0.31 * radius * vec2(cos(angle), 2.0 * sin(angle)) + vec2((panel - 1) / 1.5, 0.0), 0.0, 1.0);
}
