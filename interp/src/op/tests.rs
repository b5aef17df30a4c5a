//! Every operation against an independent definition, and the same at every SIMD level.

use super::*;
use crate::LANES;
use crate::SimdLevel;

/// Applies an operation to each triple of operands. NaNs come back canonical.
fn apply(level: Level, op: Op, operands: &[[u32; 3]]) -> Vec<u32> {
    let mut results = Vec::new();
    for batch in operands.chunks(LANES) {
        let mut rows = [Row::ZERO; 3];
        for (lane, triple) in batch.iter().enumerate() {
            (0..3).for_each(|operand| rows[operand].0[lane] = triple[operand]);
        }
        op.evaluate_rows(level, &mut rows, [RowId(0), RowId(1), RowId(2)], RowId(0), LaneMask::first(batch.len()));
        results.extend(&rows[0].0[..batch.len()]);
    }
    let is_nan = |bits: u32| op.is_arithmetic() && f32::from_bits(bits).is_nan();
    results.into_iter().map(|bits| if is_nan(bits) { CANONICAL_NAN.to_bits() } else { bits }).collect()
}

/// As [`apply`], with the step before it that the compiler adds for an angle.
fn function(op: Op, operands: &[[u32; 3]]) -> Vec<u32> {
    if !matches!(op, Op::Sin | Op::Cos | Op::Tan) {
        return apply(Level::new(), op, operands);
    }
    let reduced: Vec<[u32; 3]> =
        apply(Level::new(), Op::ReduceAngle, operands).into_iter().map(|angle| [angle; 3]).collect();
    apply(Level::new(), op, &reduced)
}

/// Every pair of the words where arithmetic goes wrong, and scrambled ones.
fn awkward_operands(op: Op) -> Vec<[u32; 3]> {
    let floats = [0.0, 1e-40, f32::MIN_POSITIVE, 0.5, 0.499_999_97, 1.0, 1.5, 2.0, 2.5, 5.0, 127.9, 8_388_607.5];
    let large = [65_519.0, 65_520.0, 1e7, 2_147_483_648.0, 4_294_967_296.0, 1e30, f32::MAX, f32::INFINITY, f32::NAN];
    let mut words: Vec<u32> = floats.into_iter().chain(large).flat_map(|x| [x.to_bits(), (-x).to_bits()]).collect();
    words.extend([1, 2, 3, 31, 32, 33, 0x7f80_0001, 0x7fff_ffff, u32::MAX - 6, u32::MAX]);
    let scramble = |n: u32| (n.wrapping_mul(0x9e37_79b9) ^ n >> 3).wrapping_mul(0x85eb_ca6b).rotate_left(13);
    let pairs = words.iter().flat_map(|&a| words.iter().map(move |&b| [a, b, a ^ 1]));
    let scrambled = (0..2000).map(|n| [scramble(3 * n), scramble(3 * n + 1) >> (n % 32), scramble(3 * n + 2)]);
    let as_bool = |[a, b, c]: [u32; 3]| [if op == Op::Select { TRUE * (a & 1) } else { a }, b, c];
    pairs.chain(scrambled).map(as_bool).collect()
}

/// What Rust's own scalars give, for each operation that is exact.
fn exact(op: Op, [a, b, c]: [u32; 3]) -> Option<u32> {
    let [x, y, z] = [a, b, c].map(f32::from_bits);
    let i = a as i32;
    let j = b as i32;
    let float =
        |value: f32| if std::hint::black_box(value).is_nan() { CANONICAL_NAN.to_bits() } else { value.to_bits() };
    let truth = |holds: bool| TRUE * u32::from(holds);
    Some(match op {
        Op::Copy => a,
        Op::Select => [c, b][usize::from(a != 0)],
        Op::Canonical => float(x),
        Op::Add => float(x + y),
        Op::Sub => float(x - y),
        Op::Mul => float(x * y),
        Op::Div => float(x / y),
        Op::Fma => float(libm::fmaf(x, y, z)),
        Op::Square => float(x * x),
        Op::Sqrt => float(x.sqrt()),
        Op::Neg => float(-x),
        Op::Abs => float(x.abs()),
        Op::Min => float(if x < y || y.is_nan() { x } else { y }),
        Op::Max => float(if x > y || y.is_nan() { x } else { y }),
        Op::AtMost => float(if x < y { x } else { y }),
        Op::AtLeast => float(if x > y { x } else { y }),
        Op::Floor => float(x.floor()),
        Op::Ceil => float(x.ceil()),
        Op::Trunc => float(x.trunc()),
        Op::RoundEven => float(x.round_ties_even()),
        Op::Fract => float(x - x.floor()),
        Op::Mod => float(x - y * (x / y).floor()),
        Op::Wrap => float(x - z * (x * y).floor()),
        Op::Ease => float(x * x * (3.0 - 2.0 * x)),
        Op::RoundToHalf => float(half::f16::from_f32(x).to_f32()),
        Op::Less => truth(x < y),
        Op::LessEqual => truth(x <= y),
        Op::Equal => truth(x == y),
        Op::FloatToInt => x as i32 as u32,
        Op::FloatToUint => x as u32,
        Op::IntToFloat => float(i as f32),
        Op::UintToFloat => float(a as f32),
        Op::IntAdd => a.wrapping_add(b),
        Op::IntSub => a.wrapping_sub(b),
        Op::IntMul => a.wrapping_mul(b),
        Op::IntDiv => i64::from(i).checked_div(j.into()).unwrap_or(0) as u32,
        Op::UintDiv => a.checked_div(b).unwrap_or(0),
        Op::IntMin => i.min(j) as u32,
        Op::IntMax => i.max(j) as u32,
        Op::UintMin => a.min(b),
        Op::UintMax => a.max(b),
        Op::IntLess => truth(i < j),
        Op::UintLess => truth(a < b),
        Op::IntEqual => truth(a == b),
        Op::And => a & b,
        Op::Or => a | b,
        Op::Xor => a ^ b,
        Op::Not => !a,
        Op::ShiftLeft => a.wrapping_shl(b),
        Op::IntShiftRight => i.wrapping_shr(b) as u32,
        Op::UintShiftRight => a.wrapping_shr(b),
        Op::BitCount => a.count_ones(),
        Op::BitReverse => a.reverse_bits(),
        Op::ReduceAngle | Op::Sin | Op::Cos | Op::Tan | Op::Asin | Op::Acos | Op::Atan2 => return None,
        Op::Exp | Op::Exp2 | Op::Log | Op::Log2 | Op::Pow => return None,
        Op::Sinh | Op::Cosh | Op::Tanh | Op::Asinh | Op::Acosh | Op::Atanh => return None,
    })
}

#[test]
fn every_operation_gives_the_same_bits_at_every_level_on_rows_and_on_scalars() {
    for op in Op::ALL {
        let operands = awkward_operands(op);
        let first = apply(Level::baseline(), op, &operands);
        for (name, level) in SimdLevel::available() {
            for ((&triple, result), &first) in operands.iter().zip(apply(level, op, &operands)).zip(&first) {
                let expected = exact(op, triple).unwrap_or(first);
                assert_eq!(result, expected, "{op:?} of {triple:x?} on rows at {name:?}");
                assert_eq!(op.evaluate(level, triple), expected, "{op:?} of {triple:x?} on scalars at {name:?}");
            }
        }
    }
}

/// Points spread evenly over a range, and as many spread evenly over its floats.
fn sweep(low: f32, high: f32) -> Vec<f32> {
    const POINTS: i64 = 100_003;
    let rank = |x: f32| i64::from(x.abs().to_bits()) * if x < 0.0 { -1 } else { 1 };
    let by_rank = (0..=POINTS).map(|n| rank(low) + (rank(high) - rank(low)) * n / POINTS);
    let by_rank = by_rank.map(|rank| f32::from_bits(rank.unsigned_abs() as u32).copysign(rank as f32));
    let even =
        (0..=POINTS).map(|n| (f64::from(low) + (f64::from(high) - f64::from(low)) * n as f64 / POINTS as f64) as f32);
    even.chain(by_rank).collect()
}

fn ulp(exact: f64) -> f64 {
    let nearest = (exact as f32).abs().max(f32::MIN_POSITIVE);
    f64::from(nearest.next_up() - nearest)
}

/// Asserts that no error is over its allowance, and prints the worst share of it (see `--nocapture`).
fn assert_accurate(
    name: &str,
    op: Op,
    points: &[[f32; 2]],
    exact: impl Fn(f64, f64) -> f64,
    allowed: impl Fn([f64; 3]) -> f64,
) {
    let operands: Vec<[u32; 3]> = points.iter().map(|&[x, y]| [x.to_bits(), y.to_bits(), 0]).collect();
    let mut worst = 0f64;
    for (&[x, y], result) in points.iter().zip(function(op, &operands)) {
        let x = f64::from(x);
        let y = f64::from(y);
        let result = f64::from(f32::from_bits(result));
        let share = (result - exact(x, y)).abs() / allowed([x, y, exact(x, y)]);
        assert!(share <= 1.0, "{name} at {x:e}, {y:e} gives {result:e} for {:e}", exact(x, y));
        worst = worst.max(share);
    }
    #[expect(clippy::print_stdout, reason = "the docs quote these figures")]
    {
        println!("{name}: {worst:.3} of the allowance");
    }
}

/// With 1 as the second operand.
fn line(low: f32, high: f32) -> Vec<[f32; 2]> {
    sweep(low, high).into_iter().map(|x| [x, 1.0]).collect()
}

fn grid(xs: &[f32], ys: &[f32]) -> Vec<[f32; 2]> {
    xs.iter().step_by(401).flat_map(|&x| ys.iter().step_by(397).map(move |&y| [x, y])).collect()
}

#[test]
fn sine_and_cosine_are_within_a_millionth() {
    for reach in [4.0, 1e5, 1e8] {
        assert_accurate(&format!("sin to {reach}"), Op::Sin, &line(-reach, reach), |x, _| x.sin(), |_| 1e-6);
        assert_accurate(&format!("cos to {reach}"), Op::Cos, &line(-reach, reach), |x, _| x.cos(), |_| 1e-6);
    }
}

#[test]
fn sine_and_cosine_reach_one_and_never_pass_it() {
    let near_the_peak = (1.56f32.to_bits()..1.58f32.to_bits()).map(f32::from_bits);
    let points = sweep(-f32::MAX, f32::MAX).into_iter().chain(sweep(-0.01, 0.01)).chain(near_the_peak);
    let operands: Vec<[u32; 3]> = points.map(|x| [x.to_bits(); 3]).collect();
    for op in [Op::Sin, Op::Cos] {
        assert!(function(op, &operands).into_iter().all(|bits| f32::from_bits(bits).abs() <= 1.0), "{op:?}");
    }
    assert_eq!(Op::Cos.evaluate(Level::new(), [0; 3]), 1f32.to_bits());
    assert_eq!(Op::Sin.evaluate(Level::new(), [std::f32::consts::FRAC_PI_2.to_bits(); 3]), 1f32.to_bits());
}

/// The allowances are those of section 4.7.1.
#[test]
fn powers_and_logarithms_are_as_accurate_as_the_specification_asks() {
    let power = |[x, _, exact]: [f64; 3]| (3.0 + 2.0 * x.abs()) * ulp(exact);
    let logarithm = |[x, _, exact]: [f64; 3]| if (0.5..=2.0).contains(&x) { 2f64.powi(-21) } else { 3.0 * ulp(exact) };
    assert_accurate("exp2", Op::Exp2, &line(-126.0, 127.99), |x, _| x.exp2(), power);
    assert_accurate("exp", Op::Exp, &line(-87.0, 88.7), |x, _| x.exp(), power);
    let positive = [line(f32::MIN_POSITIVE, f32::MAX), line(0.1, 10.0)].concat();
    assert_accurate("log2", Op::Log2, &positive, |x, _| x.log2(), logarithm);
    assert_accurate("log", Op::Log, &positive, |x, _| x.ln(), logarithm);
    let inherited = |[x, y, exact]: [f64; 3]| {
        let exponent_error = y.abs() * logarithm([x, y, x.log2()]) + ulp(y * x.log2());
        power([y * x.log2(), y, exact]) + exact * exponent_error * std::f64::consts::LN_2
    };
    assert_accurate("pow", Op::Pow, &grid(&sweep(1e-3, 100.0), &sweep(-10.0, 10.0)), f64::powf, inherited);
    let whole: Vec<[f32; 2]> = line(0.75, 1.35).into_iter().zip(0..).map(|([x, _], n)| [x, (n % 257) as f32]).collect();
    assert_accurate("pow, whole exponents", Op::Pow, &whole, f64::powf, inherited);
}

#[test]
fn the_other_functions_are_within_eight_units_in_the_last_place() {
    let eight = |[.., exact]: [f64; 3]| 8.0 * ulp(exact);
    assert_accurate("tan", Op::Tan, &line(-100.0, 100.0), |x, _| x.tan(), eight);
    assert_accurate("asin", Op::Asin, &line(-1.0, 1.0), |x, _| x.asin(), eight);
    assert_accurate("acos", Op::Acos, &line(-1.0, 1.0), |x, _| x.acos(), eight);
    assert_accurate("atan", Op::Atan2, &[line(-4.0, 4.0), line(-1e30, 1e30)].concat(), f64::atan2, eight);
    assert_accurate("atan of two", Op::Atan2, &grid(&sweep(-5.0, 5.0), &sweep(-5.0, 5.0)), f64::atan2, eight);
    assert_accurate("sinh", Op::Sinh, &[line(-3.0, 3.0), line(-89.0, 89.0)].concat(), |x, _| x.sinh(), eight);
    assert_accurate("cosh", Op::Cosh, &[line(-3.0, 3.0), line(-89.0, 89.0)].concat(), |x, _| x.cosh(), eight);
    assert_accurate("tanh", Op::Tanh, &[line(-10.0, 10.0), line(-1e30, 1e30)].concat(), |x, _| x.tanh(), eight);
    assert_accurate("asinh", Op::Asinh, &[line(-10.0, 10.0), line(-1e30, 1e30)].concat(), |x, _| x.asinh(), eight);
    assert_accurate("acosh", Op::Acosh, &[line(1.0, 10.0), line(1.0, 1e30)].concat(), |x, _| x.acosh(), eight);
    assert_accurate("atanh", Op::Atanh, &line(-0.999_999, 0.999_999), |x, _| x.atanh(), eight);
}

#[test]
fn the_edges_of_the_transcendental_functions() {
    let infinity = f32::INFINITY;
    let nan = CANONICAL_NAN;
    let cases = [
        (Op::Exp2, [10.0, 0.0], 1024.0),
        (Op::Exp2, [128.0, 0.0], infinity),
        (Op::Exp, [-infinity, 0.0], 0.0),
        (Op::Log2, [0.125, 0.0], -3.0),
        (Op::Log2, [-0.0, 0.0], -infinity),
        (Op::Log, [-1.0, 0.0], nan),
        (Op::Pow, [0.0, 2.2], 0.0),
        (Op::Pow, [1.0, 2.2], 1.0),
        (Op::Pow, [0.0, 0.0], 1.0),
        (Op::Pow, [-3.0, 2.0], 9.0),
        (Op::Pow, [10.0, 7.0], 1e7),
        (Op::Pow, [-3.0, 2.5], nan),
        (Op::Pow, [-3.0, 8.0], nan),
        (Op::Sin, [infinity, 0.0], nan),
        (Op::Asin, [1.5, 0.0], nan),
        (Op::Atan2, [0.0, 0.0], 0.0),
        (Op::Atan2, [infinity, 1.0], std::f32::consts::FRAC_PI_2),
        (Op::Tanh, [infinity, 0.0], 1.0),
        (Op::Atanh, [-1.0, 0.0], -infinity),
    ];
    for (op, [x, y], expected) in cases {
        let result = function(op, &[[f32::to_bits(x), f32::to_bits(y), 0]])[0];
        assert_eq!(result, f32::to_bits(expected), "{op:?} of {x}, {y} gives {}", f32::from_bits(result));
    }
}
