//! What an observer is told.

use std::collections::BTreeMap;

use fearless_simd::Level;
use softshade_interp::FindingKind::*;
use softshade_interp::*;

use crate::harness::{Results, Source};
use crate::random_program::{Arithmetic, generate};

/// Each point that a lane passed, in order, with its words.
type Log = Vec<(Point, usize, Vec<u32>)>;

fn observe(source: &Source, options: CompileOptions) -> (Results, Log) {
    let shader = source.compile(options).expect("it is within the limits");
    let mut log = Log::new();
    let mut record = |seen: &Observation<'_>| {
        let point = &shader.points()[seen.point.0 as usize];
        log.extend(seen.lanes.lanes().map(|lane| (point.clone(), lane, seen.words(lane).collect())));
    };
    let results = source.run_observed(&shader, Level::new(), LaneMask::first(8), DEFAULT_BUDGET, &mut record);
    (results.expect("it ends"), log)
}

/// The lanes, of eight, of each kind of finding on each line. They must not depend on the optimiser.
fn findings(text: &str) -> Vec<(FindingKind, u32, u8)> {
    let source = Source::new(text);
    let [plain, optimized] = [false, true].map(|optimize| {
        let mut found = BTreeMap::new();
        let options = CompileOptions { optimize, instrumentation: Instrumentation::Sanitize, half_precision: false };
        for (point, lane, _) in observe(&source, options).1 {
            if let Event::Finding { kind, .. } = point.event {
                *found.entry((kind, source.sources.location(point.span).line)).or_insert(0) |= 1 << lane;
            }
        }
        found.into_iter().map(|((kind, line), lanes)| (kind, line, lanes)).collect::<Vec<_>>()
    });
    assert_eq!(plain, optimized);
    plain
}

#[test]
fn points_change_no_result() {
    use Instrumentation::*;
    for seed in 0..25 {
        let source = Source::new(&generate(seed, Arithmetic::Any));
        let expected = observe(&source, CompileOptions::default()).0;
        for instrumentation in [Coverage, Trace, Sanitize, Profile] {
            let found = observe(&source, CompileOptions { instrumentation, ..CompileOptions::default() }).0;
            assert_eq!(found, expected, "{instrumentation:?} of program {seed}");
        }
    }
}

#[test]
fn a_trace_follows_the_source_even_through_an_unrolled_loop() {
    let source = Source::new(
        "int twice(int x) { return 2 * x; }
        void main() { ivec2 v; for (int i = 0; i < 2; i++) v[i] = twice(lane + i); }",
    );
    let module = &source.program.stages[0].module;
    for optimize in [false, true] {
        let options = CompileOptions { optimize, instrumentation: Instrumentation::Trace, half_precision: false };
        let events = observe(&source, options).1.into_iter().filter(|&(_, lane, _)| lane == 3);
        let described = events.filter_map(|(point, _, words)| match point.event {
            Event::Assign { variable, offsets, .. } => {
                Some(format!("{}@{}={}", module[variable].name, offsets[0] + words[0], words[1]))
            }
            Event::Branch(_) => Some((words[0] != 0).to_string()),
            Event::Return(function) => Some(format!("{}{words:?}", module[function].name)),
            _ => None,
        });
        let expected = "true twice[6] v@0=6 i@0=1 true twice[8] v@1=8 i@0=2 false main[]";
        assert_eq!(described.collect::<Vec<_>>().join(" "), expected);
    }
}

#[test]
fn an_uninitialised_component_is_reported_where_it_is_used_and_not_where_it_is_copied() {
    let text = "void main() {
        ivec2 v; v.x = 1; if (lane < 6) v.y = 2;
        ivec2 copy = v; int many[20]; many[lane] = copy.y;
        if (copy.x > 0 && (lane < 6 && copy.y > 0)) result = uvec4(1);
        if (many[lane] > 5) result = uvec4(2);
        result = uvec4(many[5]);
    }";
    assert_eq!(findings(text), [(Uninitialized, 5, 0b1100_0000), (Uninitialized, 6, 0b1101_1111)]);
}

#[test]
fn a_nan_is_reported_once_where_it_is_born() {
    let text = "void main() {
        float x = float(lane), root = sqrt(x - 1.0);
        float ratio = (x - 2.0) / (x - 2.0);
        result = uvec4(floatBitsToUint(root + ratio * 2.0), 1 / (lane - 3), ivec3(1)[lane / 2], 0);
    }";
    assert_eq!(findings(text), [(OutOfBounds, 4, 0b1100_0000), (Domain, 2, 1), (Domain, 4, 8), (Nan, 3, 4)]);
}

#[test]
fn inactive_and_discarded_lanes_raise_no_alarm() {
    let text = "void main() {
        float x = float(lane), y = x > 2.0 ? log(x - 2.0) : 0.0;
        if (lane == 0) discard;
        if (lane >= 4) y += dFdx(x);
        if (lane < 7) y += dFdx(inversesqrt(x));
        result = uvec4(floatBitsToUint(y));
    }";
    assert_eq!(findings(text), [(DivergentDerivative, 5, 0b0111_0000)]);
}

#[test]
fn mediump_is_computed_in_sixteen_bits() {
    let source = Source::new(
        "#version 320 es
        precision highp float; layout(location = 0) flat in highp int lane; layout(location = 0) out highp uvec4 result;
        void main() {
            mediump float x = 2048.0 + float(lane); float y = 2048.0 + float(lane);
            float size = length(vec2(x, x));
            result = uvec4(x, y, isinf(size), 0);
        }",
    );
    let options = CompileOptions { instrumentation: Instrumentation::Sanitize, half_precision: true, optimize: true };
    let (results, log) = observe(&source, options);
    assert_eq!([results[1], results[3]], [Some([2048, 2049, 1, 0]), Some([2052, 2051, 1, 0])]);
    let overflows = log.iter().filter(|(point, ..)| matches!(point.event, Event::Finding { kind: Precision, .. }));
    assert_eq!(overflows.map(|(point, ..)| source.sources.location(point.span).line).collect::<Vec<_>>(), [5; 8]);
}
