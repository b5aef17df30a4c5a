#include "../library/noise.glsl"

// Below zero is sea.
float height(vec2 place) { return 0.72 * exp(-3.6 * dot(place, place)) * fbm(3.4 * place + 5.0) - 0.055; }
