//! Removes what no output or side effect depends on.

use super::{Code, Graph, Instruction, Intrinsic, Kind, PerValue, Values};

/// Gives which values are used. `Start` and calls keep their unused results, since those are told apart by position.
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
    let (mut needs, mut roots) = (Graph::new(code.value_count), Vec::new());
    for edge in code.edges() {
        code.flows(edge).for_each(|(operand, result)| needs.add(result, operand));
    }
    for Instruction { kind, operands, results, .. } in code.prelude.iter().chain(&code.body) {
        let mut serve = |user| operands.iter().for_each(|&operand| needs.add(user, operand));
        match *kind {
            Kind::Break(_) | Kind::Loop | Kind::Repeat { .. } => {}
            Kind::Call(intrinsic) if intrinsic.has_effect() => roots.extend(operands),
            Kind::Call(Intrinsic::StoreLocal { array, .. } | Intrinsic::FillLocal(array)) => serve(array.contents),
            Kind::Call(Intrinsic::LoadLocal { array, .. }) => {
                serve(results[0]);
                needs.add(results[0], array.contents);
            }
            Kind::Compute(_) | Kind::Expose | Kind::Call(_) => results.iter().copied().for_each(serve),
            _ => roots.extend(operands),
        }
    }
    needs.reached_from(roots)
}
