//! Makes each NaN from arithmetic canonical before its bits can be seen.
//!
//! CPUs differ in the sign and payload of the NaN that they make, but a NaN that a shader only moves must keep its
//! bits: shaders pack data into floats. Fixing every result would double the work, so this pass starts from each
//! `Expose` and looks back through the moves that lead to it. If all sources are arithmetic, one fix at the end does;
//! if none is, nothing is needed; otherwise the arithmetic sources are fixed where they meet the others.
//!
//! | What is exposed | Becomes |
//! |---|---|
//! | `select(c, a * b, a + b)` | `canonical(select(c, a * b, a + b))` |
//! | `select(c, input, texel)` | The same, unchanged |
//! | `select(c, a * b, texel)` | `select(c, canonical(a * b), texel)` |

use super::{Code, Graph, Instruction, Intrinsic, Kind, PerValue, Value};
use crate::op::Op;
use crate::op::vector::CANONICAL_NAN;

/// An operand whose bits go unchanged into another value.
struct Move {
    /// The position of the instruction that has the operand.
    instruction: usize,
    /// The operand's number there.
    operand: usize,
    from: Value,
    to: Value,
}

/// Where the bits of each value may have come from.
struct Origins {
    /// It may be a result of arithmetic, whose NaN depends on the CPU.
    arithmetic: PerValue<bool>,
    /// It may be a word whose bits must be kept.
    packed: PerValue<bool>,
}

pub(crate) fn canonicalize(code: &mut Code) {
    let moves = moves(code);
    let origins = Origins::of(code, &moves);
    let is_exposed = exposed_mixtures(code, &moves, &origins);
    let mut fixes = moves;
    fixes.retain(|step| is_exposed[step.to] && origins.is_only_arithmetic(step.from));
    fixes.sort_by_key(|fix| fix.instruction);
    rewrite(code, fixes, &origins);
}

impl Origins {
    fn of(code: &Code, moves: &[Move]) -> Origins {
        let mut forward = Graph::new(code.value_count);
        moves.iter().for_each(|step| forward.add(step.from, step.to));
        let mut arithmetic = Vec::new();
        let mut packed = Vec::new();
        let has_payload = |bits: u32| f32::from_bits(bits).is_nan() && bits != CANONICAL_NAN.to_bits();
        packed.extend(code.constants.iter().filter(|&&(_, bits)| has_payload(bits)).map(|&(value, _)| value));
        // The prelude's arithmetic makes canonical NaNs by itself.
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
        Origins { arithmetic: forward.reached_from(arithmetic), packed: forward.reached_from(packed) }
    }

    fn is_mixed(&self, value: Value) -> bool {
        self.arithmetic[value] && self.packed[value]
    }

    fn is_only_arithmetic(&self, value: Value) -> bool {
        self.arithmetic[value] && !self.packed[value]
    }
}

/// Marks the values of mixed origin whose bits reach an `Expose`.
fn exposed_mixtures(code: &Code, moves: &[Move], origins: &Origins) -> PerValue<bool> {
    let mut backward = Graph::new(code.value_count);
    moves.iter().filter(|step| origins.is_mixed(step.from)).for_each(|step| backward.add(step.to, step.from));
    let mut exposed = Vec::new();
    for instruction in &code.body {
        match instruction.kind {
            Kind::Expose if origins.is_mixed(instruction.operands[0]) => exposed.push(instruction.operands[0]),
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => backward.add(instruction.results[0], array.contents),
            _ => {}
        }
    }
    backward.reached_from(exposed)
}

/// The operands of control flow, the candidates of selects and picks, and what is stored to local arrays.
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
fn rewrite(code: &mut Code, fixes: Vec<Move>, origins: &Origins) {
    let mut replacements = PerValue::new(code, None);
    let mut fixes = fixes.into_iter().peekable();
    let old = std::mem::take(&mut code.body);
    code.body.reserve(old.len());
    for (at, mut instruction) in old.into_iter().enumerate() {
        let is_needed = instruction.kind != Kind::Expose || origins.is_only_arithmetic(instruction.operands[0]);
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
