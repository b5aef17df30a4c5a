#version 400 core
layout(triangles, invocations = 6) in;
layout(triangle_strip, max_vertices = 3) out;
out vec3 direction;

void main() {
    for (int i = 0; i < 3; i++) {
        float s = gl_in[i].gl_Position.x, t = gl_in[i].gl_Position.y;
        direction = vec3[](vec3(1, -t, -s), vec3(-1, -t, s), vec3(s, 1, t), vec3(s, -1, -t), vec3(s, -t, 1), vec3(-s, -t, -1))[gl_InvocationID];
        gl_Position = gl_in[i].gl_Position;
        gl_Layer = gl_InvocationID;
        EmitVertex();
    }
}
