#version 400 core
#include "height.glsl"

layout(triangles, equal_spacing, ccw) in;
uniform mat4 u_viewProjectionMatrix;
in vec2 patchCorner[];
out vec3 position;
flat out float altitude;

void main() {
    vec2 place = mat3x2(patchCorner[0], patchCorner[1], patchCorner[2]) * gl_TessCoord;
    altitude = height(place);
    position = vec3(place.x, altitude > 0.0 ? altitude : -0.012 * noise(23.0 * place), place.y);
    gl_Position = u_viewProjectionMatrix * vec4(position, 1.0);
}
