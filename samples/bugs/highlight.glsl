// A shiny ball with a black bite out of it. docs/debugging.md finds out why.
const vec3 LIGHT = normalize(vec3(-0.6, 0.5, 0.6));

vec3 shade(vec3 normal) {
    float diffuse = max(dot(normal, LIGHT), 0.0);
    float alignment = reflect(-LIGHT, normal).z;
    float highlight = pow(alignment, 24.0);
    return vec3(0.9, 0.35, 0.2) * (0.25 + diffuse) + highlight;
}

void mainImage(out vec4 color, vec2 pixel) {
    vec2 p = (2.0 * pixel - iResolution.xy) / (0.8 * iResolution.y);
    color = vec4(0.2, 0.3, 0.45, 1.0);
    if (dot(p, p) < 1.0) {
        color.rgb = shade(vec3(p, sqrt(1.0 - dot(p, p))));
    }
}
