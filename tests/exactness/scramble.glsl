// Makes a colour of many floats, so that a change to any bit of one shows.
uint state = 1u;

void absorb(vec4 values) {
    for (int i = 0; i < 4; i++) {
        state = (state ^ floatBitsToUint(values[i])) * 0x9e3779b1u;
        state ^= state >> 15;
    }
}

vec4 scrambled() { return vec4(unpackUnorm4x8(state).rgb, 1.0); }
