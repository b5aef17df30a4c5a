// Samples `source`, a SAMPLER, magnified, minified, at a slant and beyond its edges.
#include "operands.glsl"
uniform SAMPLER source;

void main() {
    absorb(texture(source, p * 0.1 + 0.3)), absorb(texture(source, p * p.yx + p * 0.2));
    absorb(texture(source, p / (p.y + 1.6)));
    result = state;
}
