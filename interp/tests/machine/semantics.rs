//! What shaders compute, against the same computation in Rust.

use crate::harness::results;

#[track_caller]
fn assert_lanes(text: &str, expected: impl Fn(u32) -> Option<[u32; 4]>) {
    for (lane, found) in (0..).zip(results(text)) {
        assert_eq!(found, expected(lane), "lane {lane}");
    }
}

#[test]
fn a_loop_runs_as_long_as_each_lane_needs() {
    let text = "void main() {
        int n = lane + 1, steps = 0, peak = 0;
        while (n != 1) { n = n % 2 == 0 ? n / 2 : 3 * n + 1; steps++; if (n <= peak) continue; peak = n; }
        result = uvec4(steps, peak, n, 0);
    }";
    assert_lanes(text, |lane| {
        let orbit =
            std::iter::successors(Some(lane + 1), |&n| (n != 1).then_some(if n % 2 == 0 { n / 2 } else { 3 * n + 1 }));
        Some([orbit.clone().count() as u32 - 1, orbit.skip(1).max().unwrap_or(0), 1, 0])
    });
}

#[test]
fn loop_variables_that_trade_places_are_copied_at_once() {
    let text = "void main() {
        ivec3 v = ivec3(1, 2, 3);
        for (int i = 0; i < lane; i++) v = v.yzx;
        ivec2 u = ivec2(7, 8);
        for (int i = 0; i < three; i++) u = u.yx;
        result = uvec4(v, u.x);
    }";
    assert_lanes(text, |lane| Some([lane % 3 + 1, (lane + 1) % 3 + 1, (lane + 2) % 3 + 1, 8]));
}

#[test]
fn a_return_leaves_nested_loops_and_still_copies_out() {
    let text = "int factor(int n, out int other) {
        other = -1;
        for (int a = 2; a < 12; a++) for (int b = a; b < 64; b++) if (a * b == n) { other = b; return a; }
        return 0;
    }
    void main() { int b; int a = factor(lane, b); result = uvec4(a, b, 0, 0); }";
    assert_lanes(text, |n| {
        let factor = (2..n).find(|a| n % a == 0);
        Some(factor.map_or([0, u32::MAX, 0, 0], |a| [a, n / a, 0, 0]))
    });
}

#[test]
fn a_switch_falls_through_and_may_have_its_default_anywhere() {
    let text = "void main() {
        int sum = 0;
        switch (lane) { case 0: sum += 1; default: sum += 10; case 2: case 3: sum += 100; break; case 4: sum = 5; }
        result = uvec4(sum);
    }";
    assert_lanes(text, |lane| Some([[111, 110, 100, 100, 5].get(lane as usize).copied().unwrap_or(110); 4]));
}

#[test]
fn reads_out_of_range_give_zero_and_such_writes_are_dropped() {
    let text = "const int table[6] = int[](1, 2, 3, 4, 5, 6);
    void main() {
        int short_[2][3], long_[20];
        short_[0][lane] = 7;
        long_[lane - 2] = 9;
        ivec3 v = ivec3(1, 2, 3);
        result = uvec4(table[lane - 1], short_[0][lane] + short_[1][0], long_[lane - 2] + long_[19], v.zx[lane]);
    }";
    assert_lanes(text, |lane| {
        let long = 9 * u32::from((2..22).contains(&lane)) + 9 * u32::from(lane == 21);
        Some([
            if lane <= 6 { lane } else { 0 },
            7 * u32::from(lane < 3),
            long,
            [3, 1].get(lane as usize).copied().unwrap_or(0),
        ])
    });
}

#[test]
fn a_variable_starts_at_zero_on_every_turn() {
    let text = "void main() {
        int sum = 0;
        for (int i = 0; i < three; i++) { int x; int many[600]; x += 1; many[lane] += 2; sum += x + many[lane]; }
        result = uvec4(sum);
    }";
    assert_lanes(text, |_| Some([9; 4]));
}

#[test]
fn a_nan_from_arithmetic_is_canonical_and_a_moved_one_keeps_its_bits() {
    let text = "void main() {
        float packed_ = uintBitsToFloat(0xffc01234u + uint(lane)), made = sqrt(-1.0 - float(lane));
        float either = packed_, many[12];
        for (int i = 0; i < lane % 2; i++) either = made;
        many[lane % 12] = lane < 64 ? made : packed_;
        result = floatBitsToUint(vec4(either, many[lane % 12], packed_ * 1.0, -made));
    }";
    assert_lanes(text, |lane| {
        let packed = 0xffc0_1234 + lane;
        let canonical = 0x7fc0_0000;
        Some([
            if lane % 2 == 0 { packed } else { canonical },
            if lane < 64 { canonical } else { packed },
            canonical,
            canonical,
        ])
    });
}

#[test]
fn an_inactive_neighbour_gives_a_derivative_of_zero() {
    let text = "void main() {
        float x = float(lane * lane);
        vec2 inside = vec2(-1.0);
        if (lane % 4 != 3) inside = vec2(dFdx(x), dFdy(x));
        result = uvec4(ivec4(inside, dFdx(x), dFdyCoarse(x)));
    }";
    assert_lanes(text, |lane| {
        let corner = lane & !3;
        let across = 2 * (lane & !1) + 1;
        let up = 4 * corner + 4;
        let [x, y] = [[across, up], [across, 0], [0, up], [u32::MAX; 2]][lane as usize % 4];
        Some([x, y, across, up])
    });
}

#[test]
fn a_discarded_lane_still_serves_its_quad_but_keeps_no_loop_turning() {
    let text = "void main() {
        if (lane % 2 == 1) discard;
        int n = lane;
        while (n != 0) n -= 2;
        result = uvec4(dFdx(float(3 * lane)));
    }";
    // Lane 1 never reaches zero, and so is stopped in the loop, as is every odd lane.
    assert_lanes(text, |lane| (lane % 2 == 0).then_some([0; 4]));
    let text = "void main() { if (lane % 2 == 1) discard; result = uvec4(dFdx(float(3 * lane))); }";
    assert_lanes(text, |lane| (lane % 2 == 0).then_some([3; 4]));
    let text =
        "void main() { for (int i = 0; ; i++) { if (i == 5) return; if (lane > i) continue; while (true) discard; } }";
    assert_lanes(text, |lane| (lane > 4).then_some([0; 4]));
}

#[test]
fn doubles_keep_their_precision_through_branches() {
    let text = "void main() {
        double x = 1.0lf / double(lane + 1);
        if (x < 0.1lf) x = sqrt(x);
        result = uvec4(unpackDouble2x32(x), unpackDouble2x32(double(half_) + 1e-12lf));
    }";
    assert_lanes(text, |lane| {
        let x = 1.0 / f64::from(lane + 1);
        let [a, b] = [if x < 0.1 { x.sqrt() } else { x }, 0.5 + 1e-12].map(f64::to_bits);
        Some([a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32])
    });
}

#[test]
fn a_vote_is_among_the_active_lanes_of_a_quad() {
    let text = "void main() {
        result.x = uint(anyInvocation(lane == 5));
        if (lane % 4 != 0) result.yz = uvec2(allInvocations(lane > 8), allInvocationsEqual(lane > 1));
    }";
    assert_lanes(text, |lane| {
        Some([lane / 4 == 1, lane % 4 != 0 && lane > 8, lane % 4 != 0 && lane > 3, false].map(u32::from))
    });
}

/// Each has a fused form, but for the second, fourth and sixth: near misses that must not get the one before them.
#[test]
fn fused_idioms_keep_the_bits_of_their_steps() {
    let idioms = [
        "length(max(p, 0.0)) + min(max(p.x, max(p.y, p.z)), 0.0)",
        "length(max(p, 0.0)) + min(max(p.y, max(p.x, q.z)), 0.0)",
        "length(max(p.xy, 0.0)) + min(max(p.x, p.y), 0.0)",
        "length(max(p.xy, 0.0)) + min(max(p.x, p.y), 0.25)",
        "length(max(p, 0.5))",
        "length(max(p, vec3(0.5, 0.5, 1.5)))",
        "distance(p, q) + distance(p.yzx, vec3(half_, 2.0, -1.0))",
        "dot(p, q) + dot(q, vec3(half_, 2.0, -1.0))",
        "max(half_ - abs(p.x - q.y), 0.0) + step(p.y, q.x) + sign(p.z)",
        "mix(p.x, q.y, p.z) + mix(half_, q.y, p.y) + mix(p.x, 2.0, q.z) + mix(half_, 2.0, q.x)",
        "float(p.x < q.x && p.y < 1.0 && 0.0 < p.z || q.y < 0.0 || q.z > 1.0)",
    ];
    for idiom in idioms {
        let found = results(&format!(
            "const float hard[7] = float[](0.0, -0.0, 0.3, -1.7, 2.9, 1e39, uintBitsToFloat(0xffc00001u));
            void main() {{
                vec3 p = vec3(hard[lane % 7], hard[lane / 7 % 7], hard[lane / 3 % 5]) * 1.1;
                vec3 q = vec3(hard[lane % 5], hard[lane / 2 % 6], hard[lane / 11 % 7]) * 0.7;
                result.x = floatBitsToUint({idiom});
            }}"
        ));
        assert!(found.iter().any(|&result| result != found[0]), "{idiom}");
    }
}

#[test]
fn a_table_of_any_length_gives_each_lane_its_entry() {
    for length in [2, 7, 8, 9, 16, 17, 31, 32, 33] {
        let entries: Vec<_> = (0..length).map(|entry| (100 + entry).to_string()).collect();
        let text = format!("const int t[] = int[]({}); void main() {{ result.x = t[lane - 3]; }}", entries.join(", "));
        assert_lanes(&text, |lane| Some([if (3..length + 3).contains(&lane) { 97 + lane } else { 0 }, 0, 0, 0]));
    }
}

/// Each expression's bits for `x` of -0, 0 and a NaN with a payload, worked out by hand.
#[test]
fn an_identity_is_dropped_only_where_nothing_can_see_it() {
    const NAN: u32 = 0x7fc0_0000;
    let [zero, minus_zero, infinity, minus_infinity] = [0.0, -0.0, f32::INFINITY, f32::NEG_INFINITY].map(f32::to_bits);
    let cases = [
        ("x + 0.0", [zero, zero, NAN]),
        ("x * 1.0", [minus_zero, zero, NAN]),
        ("-(x + -0.0)", [zero, minus_zero, NAN]),
        ("abs(x + 0.0)", [zero, zero, NAN]),
        ("fract(x + 0.0)", [zero, zero, NAN]),
        ("mod(x + 0.0, 4.0)", [zero, zero, NAN]),
        ("mod(x + 0.0, -4.0)", [zero, zero, NAN]),
        ("mod(x + 0.0, -3.0)", [zero, zero, NAN]),
        ("(x + 0.0) + -0.0", [zero, zero, NAN]),
        ("(x + -0.0) + 0.0", [zero, zero, NAN]),
        ("1.0 / (x + 0.0)", [infinity, infinity, NAN]),
        ("1.0 / (x * 1.0)", [minus_infinity, infinity, NAN]),
        ("lane < 3 ? x * 1.0 : x", [minus_zero, zero, NAN]),
    ];
    for (expression, expected) in cases {
        let found = results(&format!(
            "void main() {{
                float x = uintBitsToFloat(lane == 0 ? 0x80000000u : lane == 1 ? 0u : 0xffc01234u);
                result.x = floatBitsToUint({expression});
            }}"
        ));
        assert_eq!(found[..3], expected.map(|bits| Some([bits, 0, 0, 0])), "{expression}");
    }
}

#[test]
fn shifted_and_masked_words_convert_without_a_sign() {
    let text = "void main() {
        uint x = 0xfffffff0u - uint(lane) * 0x01010101u;
        result = floatBitsToUint(vec4(x >> 8, x >> 0, x & 0x7fffffffu, x & 0x80000fffu));
    }";
    assert_lanes(text, |lane| {
        let x = 0xffff_fff0 - lane * 0x0101_0101;
        Some([x >> 8, x, x & 0x7fff_ffff, x & 0x8000_0fff].map(|word| (word as f32).to_bits()))
    });
}

#[test]
fn a_result_outlasts_the_calls_that_follow_it() {
    let text = "void main() {
        float x = float(lane * lane), first = dFdx(x), sum = 0.0;
        float second = dFdx(3.0 * first + x);
        for (int i = 0; i < three; i++) sum += second + dFdy(float(lane + i));
        result = uvec4(first, second, sum, dFdx(dFdy(x)));
    }";
    assert_lanes(text, |lane| {
        let across = 2 * (lane & !1) + 1;
        Some([across, across, 3 * (across + 2), 4])
    });
}

/// Unrolled, the loop would have more operations than a shader may.
#[test]
fn a_loop_that_passes_a_large_array_stays_within_the_limits() {
    let text = "int last(int a[12000]) { return a[11999]; }
    void main() {
        int a[12000], sum = 0;
        a[11999 - lane] = 2;
        for (int i = 0; i < 128; i++) sum += last(a);
        result = uvec4(sum);
    }";
    assert_lanes(text, |lane| Some([if lane == 0 { 256 } else { 0 }; 4]));
}
