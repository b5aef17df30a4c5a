#version 460
struct Light { vec3 color; bool on; mat2 turn; };
uniform Light lights[2];
uniform sampler2D wood;
layout(std430) buffer Data { uint hits; float rest[]; };
in vec2 uv;
out vec4 color;

float fall(float x, out int steps) {
    for (steps = 0; steps < 3; steps++) x *= 0.5;
    return x;
}

void main() {
    int steps;
    float weights[3] = float[](1.0, 2.0, 3.0);
    for (int i = 0; i < 2; i++) {
        Light light = lights[i];
        if (!light.on) color.rgb += light.color + fall(weights[i], steps);
    }
    atomicAdd(hits, 1u);
    color += texture(wood, uv) + dFdx(uv.x);
}
