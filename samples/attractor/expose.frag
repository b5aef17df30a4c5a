#version 430 core
uniform usampler2D visits;
out vec4 color;

void main() {
    float count = float(texelFetch(visits, ivec2(gl_FragCoord.xy), 0).r) * textureSize(visits, 0).x * textureSize(visits, 0).y / 57600.0;
    color = vec4(1.0 - vec3(0.97, 0.96, 0.9) * exp(-count * vec3(0.014, 0.0055, 0.003)), 1.0);
}
