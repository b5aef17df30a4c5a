//! Removes what no output or side effect depends on.
//!
//! Liveness spreads backwards from the outputs, side effects and branches. A loop's variable is live only if something
//! live reads it, so the `n` of `for (…) n++;` goes, although it uses itself. A local array counts as one value.

use super::{Code, Graph, Instruction, Intrinsic, Kind, PerValue, Values};

/// Removes the dead code, and gives which values are live. `Start` and calls keep their unused results, since those are
/// told apart by position.
pub(crate) fn eliminate(code: &mut Code) -> PerValue<bool> {
    let live = liveness(code);
    for edge in code.edges() {
        let kept: Values = code.flows(edge).filter(|&(_, result)| live[result]).map(|(operand, _)| operand).collect();
        code.body[edge.from].operands = kept;
    }
    let keep = |instruction: &mut Instruction| match instruction.kind {
        Kind::Call(intrinsic) if intrinsic.has_effect() => true,
        Kind::Call(Intrinsic::StoreLocal { array, .. } | Intrinsic::FillLocal(array)) => live[array.contents],
        Kind::Compute(_) | Kind::Expose | Kind::Call(_) => instruction.results.iter().any(|&result| live[result]),
        Kind::End(_) | Kind::Loop => {
            instruction.results.retain(|result| live[*result]);
            true
        }
        _ => true,
    };
    code.body.retain_mut(keep);
    code.prelude.retain_mut(keep);
    code.constants.retain(|&(value, _)| live[value]);
    live
}

fn liveness(code: &Code) -> PerValue<bool> {
    let mut needs = Graph::new(code.value_count);
    let mut roots = Vec::new();
    for edge in code.edges() {
        code.flows(edge).for_each(|(operand, result)| needs.add(result, operand));
    }
    for Instruction { kind, operands, results, .. } in code.prelude.iter().chain(&code.body) {
        let mut needed_by = |user| operands.iter().for_each(|&operand| needs.add(user, operand));
        match *kind {
            Kind::Break(_) | Kind::Loop | Kind::Repeat { .. } => {}
            Kind::Call(intrinsic) if intrinsic.has_effect() => roots.extend(operands),
            Kind::Call(Intrinsic::StoreLocal { array, .. } | Intrinsic::FillLocal(array)) => needed_by(array.contents),
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => {
                needed_by(results[0]);
                needs.add(results[0], array.contents);
            }
            Kind::Compute(_) | Kind::Expose | Kind::Call(_) => results.iter().copied().for_each(needed_by),
            _ => roots.extend(operands),
        }
    }
    needs.reached_from(roots)
}
