//! Finds the values that are the same in all active lanes, such as most loop counters. They need no row.

use super::{Code, Graph, Kind, Label, PerValue, Value};

pub(crate) struct Uniformity {
    varying: PerValue<bool>,
    first_label: u32,
}

impl Uniformity {
    /// Without `optimize`, everything in the body counts as varying.
    pub(crate) fn of(code: &Code, optimize: bool) -> Self {
        // A label has a node too, which is marked if lanes can reach its end by different ways or at different times.
        let node = |label: Label| Value(code.value_count + label.0);
        let (mut spreads, mut seeds) = (Graph::new(code.value_count + code.label_count), Vec::new());
        for edge in code.edges() {
            code.flows(edge).for_each(|(operand, result)| spreads.add(operand, result));
        }
        // For each open construct, what decides whether some lanes wait inside it while others go on.
        let mut open: Vec<Value> = Vec::new();
        for instruction in &code.body {
            let mut derive = |from| instruction.results.iter().for_each(|&result| spreads.add(from, result));
            match instruction.kind {
                Kind::Compute(_) => instruction.operands.iter().copied().for_each(derive),
                Kind::Call(intrinsic) if intrinsic.is_pure() => instruction.operands.iter().copied().for_each(derive),
                Kind::Start | Kind::Call(_) => seeds.extend(&instruction.results),
                Kind::Block(label) => open.push(node(label)),
                Kind::If { .. } => open.push(instruction.operands[0]),
                Kind::EndIf => drop(open.pop()),
                Kind::End(label) => {
                    derive(node(label));
                    open.pop();
                }
                Kind::Break(label) => {
                    let inner = open.iter().rev().take_while(|&&construct| construct != node(label));
                    inner.for_each(|&construct| spreads.add(construct, node(label)));
                }
                _ => {}
            }
            if !optimize {
                seeds.extend(&instruction.results);
            }
        }
        if !optimize {
            seeds.extend((0..code.label_count).map(|label| node(Label(label))));
        }
        Uniformity { varying: spreads.reached_from(seeds), first_label: code.value_count }
    }

    pub(crate) fn is_varying(&self, value: Value) -> bool {
        self.varying[value]
    }

    pub(crate) fn is_divergent(&self, label: Label) -> bool {
        self.varying[Value(self.first_label + label.0)]
    }
}
