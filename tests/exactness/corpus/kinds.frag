#version 460
#include "operands.glsl"
uniform sampler1D line;
uniform sampler1DArray lines;
uniform sampler2DArray sheets;
uniform sampler2DRect rectangle;
uniform sampler3D volume;
uniform samplerCube cube;
uniform samplerCubeArray cubes;
uniform samplerBuffer list;

void main() {
    vec3 ray = vec3(sin(p * 1.7), cos(p.x * p.y));
    absorb(texture(line, p.x * p.y)), absorb(texture(lines, p)), absorb(texture(sheets, ray * 2.0));
    absorb(texture(rectangle, p * 9.0)), absorb(texture(volume, ray)), absorb(texelFetch(list, pixel.x % 6));
    absorb(texture(cube, ray)), absorb(textureLod(cube, a.xyz, b.x)), absorb(texture(cubes, vec4(ray, a.w)));
    result = state;
}
