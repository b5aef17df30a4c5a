#pragma once

// From linear light of any brightness to what a screen shows.
vec3 develop(vec3 light) { return pow(1.0 - exp(-max(light, 0.0)), vec3(1.0 / 2.2)); }
