//! Expected values are worked out by hand from the specification's definitions.

use super::*;
use crate::tree::MathFunction as F;

struct Value(Type, Words);

fn shaped(scalar: Scalar, words: impl IntoIterator<Item = u32>) -> Value {
    let words: Words = words.into_iter().map(Word).collect();
    Value(if words.len() == 1 { Type::Scalar(scalar) } else { Type::Vector(scalar, words.len() as u8) }, words)
}

fn floats(values: &[f32]) -> Value {
    shaped(Scalar::Float, values.iter().map(|value| value.to_bits()))
}

fn ints(values: &[i32]) -> Value {
    shaped(Scalar::Int, values.iter().map(|&value| value as u32))
}

fn uints(values: &[u32]) -> Value {
    shaped(Scalar::Uint, values.iter().copied())
}

fn matrix(columns: u8, rows: u8, values: &[f32]) -> Value {
    Value(Type::Matrix { scalar: Scalar::Float, columns, rows }, floats(values).1)
}

fn operand(value: &Value) -> Operand<'_> {
    Operand { ty: &value.0, words: &value.1 }
}

#[track_caller]
fn check(function: F, arguments: &[Value], expected: Value) {
    let arguments: Vec<_> = arguments.iter().map(operand).collect();
    assert_eq!(call(&mut Constants, function, &arguments, &expected.0), expected.1);
}

#[test]
fn a_vector_is_a_row_on_the_left_of_a_matrix_and_a_column_on_its_right() {
    let m = matrix(2, 3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    let multiply = |a, b| binary(&mut Constants, BinaryOperator::Multiply, operand(a), operand(b));
    let two = floats(&[1.0, 10.0]);
    let three = floats(&[1.0, 10.0, 100.0]);
    assert_eq!(multiply(&m, &two), floats(&[41.0, 52.0, 63.0]).1);
    assert_eq!(multiply(&three, &m), floats(&[321.0, 654.0]).1);
}

#[test]
fn a_larger_matrix_is_filled_from_the_identity() {
    let expected = matrix(3, 3, &[1.0, 2.0, 0.0, 3.0, 4.0, 0.0, 0.0, 0.0, 1.0]);
    assert_eq!(construct(&mut Constants, &expected.0, &[operand(&matrix(2, 2, &[1.0, 2.0, 3.0, 4.0]))]), expected.1);
}

#[test]
fn inverse_and_determinant() {
    check(F::Inverse, &[matrix(2, 2, &[1.0, 2.0, 3.0, 4.0])], floats(&[-2.0, 1.0, 1.5, -0.5]));
    check(F::Determinant, &[matrix(3, 3, &[2.0, 0.0, 1.0, 1.0, 3.0, 2.0, 1.0, 1.0, 4.0])], floats(&[18.0]));
}

#[test]
fn min_max_and_clamp_give_the_operand_that_is_a_number() {
    check(F::Min, &[floats(&[f32::NAN, 2.0]), floats(&[1.0, f32::NAN])], floats(&[1.0, 2.0]));
    check(F::Clamp, &[floats(&[f32::NAN, 7.0]), floats(&[0.0]), floats(&[1.0])], floats(&[0.0, 1.0]));
}

#[test]
fn bit_fields_reach_both_ends_of_the_word() {
    check(F::BitfieldExtract, &[ints(&[0x0f0, -1]), ints(&[4]), ints(&[4])], ints(&[-1, -1]));
    check(F::BitfieldExtract, &[uints(&[u32::MAX]), ints(&[0]), ints(&[32])], uints(&[u32::MAX]));
    check(F::BitfieldInsert, &[uints(&[0xffff]), uints(&[0x12]), ints(&[4]), ints(&[8])], uints(&[0xf12f]));
    check(F::FindMsb, &[ints(&[0, -1, 5, -6])], ints(&[-1, -1, 2, 2]));
    check(F::FindLsb, &[uints(&[0, 12, 1 << 31])], ints(&[-1, 2, 31]));
}

#[test]
fn packing_rounds_and_clamps() {
    check(F::PackSnorm4x8, &[floats(&[-2.0, 1.0, 0.0, 0.5])], uints(&[0x4000_7f81]));
    check(F::UnpackSnorm2x16, &[uints(&[0x7fff_8000])], floats(&[-1.0, 1.0]));
    check(F::PackHalf2x16, &[floats(&[1.0, -2.0])], uints(&[0xc000_3c00]));
}

#[test]
fn out_parameters_follow_the_result() {
    check(F::UaddCarry, &[uints(&[u32::MAX]), uints(&[3])], uints(&[2, 1]));
    check(F::ImulExtended, &[ints(&[-2]), ints(&[3])], ints(&[-1, -6]));
    check(F::Modf, &[floats(&[-2.25])], floats(&[-0.25, -2.0]));
}
