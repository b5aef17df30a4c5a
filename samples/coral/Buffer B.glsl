// iChannel0: Buffer A
void mainImage(out vec4 state, in vec2 pixel) { state = react(iChannel0, pixel, iResolution.xy); }
