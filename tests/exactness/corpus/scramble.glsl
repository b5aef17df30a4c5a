// Makes one output of many values, so that a change to any bit of one shows.
uvec4 state = uvec4(1, 2, 3, 4);

uvec4 mixed(uvec4 words) {
    words *= 0x9e3779b1u;
    return words ^ words >> 15;
}

void absorb(uvec4 words) { state = mixed(state.yzwx ^ words); }
void absorb(ivec4 numbers) { absorb(uvec4(numbers)); }
void absorb(bvec4 flags) { absorb(uvec4(flags)); }
void absorb(vec4 numbers) { absorb(floatBitsToUint(numbers)); }
void absorb(dvec4 numbers) {
    absorb(uvec4(unpackDouble2x32(numbers.x), unpackDouble2x32(numbers.y)));
    absorb(uvec4(unpackDouble2x32(numbers.z), unpackDouble2x32(numbers.w)));
}

// Random words, and random numbers from 0 to 1.
uvec4 random_words(uvec3 seed) { return mixed(mixed(uvec4(seed.x * 977u + seed.y * 7919u + seed.z * 104729u) + uvec4(1, 31, 73, 127))); }
vec4 random(uvec3 seed) { return vec4(random_words(seed) >> 8) / 16777216.0; }
