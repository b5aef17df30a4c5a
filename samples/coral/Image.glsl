// iChannel0: Buffer B
float amount(vec2 pixel) { return texture(iChannel0, pixel / iResolution.xy).y; }

void mainImage(out vec4 color, in vec2 pixel) {
    float relief = amount(pixel + vec2(0.7, -0.7)) - amount(pixel + vec2(-0.7, 0.7));
    vec3 coral = mix(vec3(0.98, 0.42, 0.38), vec3(1.0, 0.72, 0.4), pixel.x / iResolution.x);
    color = vec4(mix(vec3(0.02, 0.17, 0.25), coral * (0.9 + 2.2 * relief), smoothstep(0.13, 0.24, amount(pixel))), 1.0);
}
