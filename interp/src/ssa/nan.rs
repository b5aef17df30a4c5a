//! Makes each NaN from arithmetic canonical before its bits can be seen.
//!
//! CPUs differ in the sign and payload of the NaN that they make, but a NaN that a shader only moves must keep its
//! bits: shaders pack data into floats. Fixing every result would double the work, so this pass starts from each
//! `Expose` and looks back through the moves that lead to it. If all sources are arithmetic, one fix at the end does;
//! if none is, nothing is needed; otherwise the arithmetic sources are fixed where they meet the others.

use super::{Code, Graph, Instruction, Intrinsic, Kind, PerValue, Value};
use crate::op::Op;
use crate::op::vector::CANONICAL_NAN;

/// An operand whose bits go unchanged into another value.
struct Move {
    instruction: usize,
    operand: usize,
    from: Value,
    to: Value,
}

pub(crate) fn canonicalize(code: &mut Code) {
    let moves = moves(code);
    let (mut forward, mut backward) = (Graph::new(code.value_count), Graph::new(code.value_count));
    moves.iter().for_each(|step| forward.add(step.from, step.to));
    let (mut arithmetic, mut packed, mut exposed) = (Vec::new(), Vec::new(), Vec::new());
    let has_payload = |bits: u32| f32::from_bits(bits).is_nan() && bits != CANONICAL_NAN.to_bits();
    packed.extend(code.constants.iter().filter(|&&(_, bits)| has_payload(bits)).map(|&(value, _)| value));
    for instruction in &code.prelude {
        if !matches!(instruction.kind, Kind::Compute(op) if op.is_arithmetic()) {
            packed.extend(&instruction.results);
        }
    }
    for instruction in &code.body {
        match instruction.kind {
            Kind::Compute(Op::Select | Op::IntToFloat | Op::UintToFloat) | Kind::End(_) | Kind::Loop => {}
            Kind::Call(Intrinsic::Pick) => {}
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => forward.add(array.contents, instruction.results[0]),
            Kind::Compute(op) if op.is_arithmetic() => arithmetic.extend(&instruction.results),
            Kind::Call(Intrinsic::Derivative { .. }) => arithmetic.extend(&instruction.results),
            _ => packed.extend(&instruction.results),
        }
    }
    let (arithmetic, packed) = (forward.reached_from(arithmetic), forward.reached_from(packed));
    let is_mixed = |value| arithmetic[value] && packed[value];
    let needs_fix = |value| arithmetic[value] && !packed[value];

    moves.iter().filter(|step| is_mixed(step.from)).for_each(|step| backward.add(step.to, step.from));
    for instruction in &code.body {
        match instruction.kind {
            Kind::Expose if is_mixed(instruction.operands[0]) => exposed.push(instruction.operands[0]),
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => backward.add(instruction.results[0], array.contents),
            _ => {}
        }
    }
    let exposed = backward.reached_from(exposed);
    let mut fixes: Vec<Move> = moves.into_iter().filter(|step| exposed[step.to] && needs_fix(step.from)).collect();
    fixes.sort_by_key(|fix| fix.instruction);
    rewrite(code, fixes, needs_fix);
}

fn moves(code: &Code) -> Vec<Move> {
    let mut moves = Vec::new();
    for edge in code.edges() {
        let flows = code.flows(edge).enumerate();
        moves.extend(flows.map(|(operand, (from, to))| Move { instruction: edge.from, operand, from, to }));
    }
    for (at, Instruction { kind, operands, results, .. }) in code.body.iter().enumerate() {
        let (first, to) = match *kind {
            Kind::Compute(Op::Select) | Kind::Call(Intrinsic::Pick) => (1, results[0]),
            Kind::Call(intrinsic) => match intrinsic.written_array() {
                Some(array) => (operands.len() - 1, array.contents),
                None => continue,
            },
            _ => continue,
        };
        moves.extend((first..operands.len()).map(|operand| Move {
            instruction: at,
            operand,
            from: operands[operand],
            to,
        }));
    }
    moves
}

/// Puts in the fixes, and replaces each `Expose` by a fix or by its operand.
fn rewrite(code: &mut Code, fixes: Vec<Move>, needs_fix: impl Fn(Value) -> bool) {
    let mut replacements = PerValue::new(code, None);
    let mut fixes = fixes.into_iter().peekable();
    let old = std::mem::take(&mut code.body);
    code.body.reserve(old.len());
    for (at, mut instruction) in old.into_iter().enumerate() {
        let is_needed = instruction.kind != Kind::Expose || needs_fix(instruction.operands[0]);
        for operand in &mut instruction.operands {
            *operand = replacements[*operand].unwrap_or(*operand);
        }
        while let Some(fix) = fixes.next_if(|fix| fix.instruction == at) {
            let mut fixed = Instruction::new(Kind::Compute(Op::Canonical), &[fix.from], instruction.span);
            fixed.results.push(code.new_value());
            instruction.operands[fix.operand] = fixed.results[0];
            code.body.push(fixed);
        }
        if !is_needed {
            replacements[instruction.results[0]] = Some(instruction.operands[0]);
            continue;
        }
        if instruction.kind == Kind::Expose {
            instruction.kind = Kind::Compute(Op::Canonical);
        }
        code.body.push(instruction);
    }
}
