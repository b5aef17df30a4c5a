// Each workload defines TINTED and TEXTURED as 0 or 1, and each of its programs defines its number as PROGRAM.
in vec3 normal;
in vec2 uv;
out vec4 color;
#if TINTED
uniform vec4 tint;
#endif
#if TEXTURED
uniform sampler2D pattern;
#endif

void main() {
    color = vec4(normalize(normal) * (0.5 - float(PROGRAM) / 20.0) + 0.5, 1);
#if TINTED
    color *= tint;
#endif
#if TEXTURED
    color *= texture(pattern, uv);
#endif
}
