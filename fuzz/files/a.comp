#version 460
layout(local_size_x = 4) in;
layout(std430) buffer Data { uint hits; float rest[]; };
shared uint total;
void main() {
    total = 0u;
    barrier();
    atomicAdd(total, gl_LocalInvocationIndex);
    barrier();
    hits = total;
}
