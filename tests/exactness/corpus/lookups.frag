#version 460
#include "operands.glsl"
uniform sampler2D flat_map;
uniform sampler2DShadow shadow;
uniform sampler2DMS samples;
layout(rgba8) uniform readonly image2DMS sample_image;

void main() {
    const ivec2 by = ivec2(3, -2);
    vec2 at = p * p.yx * 0.4 + p * 0.1, dx = a.xy * 0.1, dy = a.zw * 0.1;
    vec3 far = vec3(at, 1.5 + p.x * 0.3);
    absorb(texture(flat_map, at, b.x)), absorb(textureOffset(flat_map, at, by)), absorb(texture(flat_map, x.xy));
    absorb(textureProj(flat_map, far)), absorb(textureProjOffset(flat_map, far, by));
    absorb(textureLod(flat_map, at, b.x + 1.0)), absorb(textureLodOffset(flat_map, at, b.y, by));
    absorb(textureProjLod(flat_map, far, b.z)), absorb(textureProjLodOffset(flat_map, far, b.w, by));
    absorb(textureGrad(flat_map, at, dx, dy)), absorb(textureGradOffset(flat_map, at, dx, dy, by));
    absorb(textureProjGrad(flat_map, far, dx, dy)), absorb(textureProjGradOffset(flat_map, far, dx, dy, by));
    absorb(texelFetch(flat_map, pixel, pixel.x % 3)), absorb(texelFetchOffset(flat_map, pixel, 0, by));
    absorb(textureGather(flat_map, at, 1)), absorb(textureGatherOffset(flat_map, at, pixel % 5));
    absorb(textureGatherOffsets(flat_map, at, ivec2[](by, -by, by.yx, ivec2(0))));
    absorb(vec4(textureQueryLod(flat_map, at), textureSize(flat_map, pixel.x % 7)));
    absorb(ivec4(textureQueryLevels(flat_map), textureSamples(samples), imageSamples(sample_image), 0));
    absorb(vec4(texture(shadow, vec3(at, a.x)))), absorb(textureGather(shadow, at, a.y));
    absorb(texelFetch(samples, pixel, pixel.x % 4));
    result = state;
}
