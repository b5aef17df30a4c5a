// One step of the Gray-Scott model. The state is the amounts of two chemicals.
vec4 react(sampler2D state, vec2 pixel, vec2 size) {
    vec2 here = texelFetch(state, ivec2(pixel), 0).xy;
    // Each of these reads the mean of four texels.
    vec2 around = texture(state, (pixel + vec2(0.5, 0.5)) / size).xy + texture(state, (pixel + vec2(-0.5, 0.5)) / size).xy
                + texture(state, (pixel + vec2(0.5, -0.5)) / size).xy + texture(state, (pixel + vec2(-0.5, -0.5)) / size).xy;
    float feed = 0.042, kill = mix(0.0595, 0.0645, pixel.x / size.x), reaction = here.x * here.y * here.y;
    vec2 change = vec2(feed * (1.0 - here.x) - reaction, reaction - (feed + kill) * here.y);
    return vec4(here + vec2(0.4, 0.2) * (around - 4.0 * here) + 2.0 * change, 0.0, 1.0);
}
