#version 330 core
uniform mat4 u_modelMatrix, u_viewProjectionMatrix;

in vec3 a_position;
in vec3 a_normal;
in vec2 a_texcoord;
centroid out vec3 position;
centroid out vec3 normal;
out vec2 texcoord;

void main() {
    position = (u_modelMatrix * vec4(a_position, 1.0)).xyz;
    normal = a_normal;
    texcoord = a_texcoord;
    gl_Position = u_viewProjectionMatrix * vec4(position, 1.0);
}
