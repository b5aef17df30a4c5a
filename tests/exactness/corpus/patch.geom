#version 460
layout(triangles, invocations = 2) in;
layout(triangle_strip, max_vertices = 3) out;
in vec3 bent[];
out vec3 shrunk;

void main() {
    for (int corner = 0; corner < 3; corner++) {
        shrunk = mix(bent[corner], bent[gl_InvocationID], 0.3);
        gl_Position = vec4(shrunk, gl_in[corner].gl_Position.w);
        EmitVertex();
    }
    EndPrimitive();
}
