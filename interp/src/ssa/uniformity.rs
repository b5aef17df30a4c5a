//! Finds the values that are the same in all active lanes, such as most loop counters. They need no row.

use super::{Code, Graph, Kind, Label, PerValue, Value};

pub(crate) struct Uniformity {
    varying: PerValue<bool>,
    first_label: u32,
}

/// A block or an `if` that has not ended.
struct Open {
    /// A node that is marked if lanes may wait in this construct, or in one inside it, while others break out of it.
    holds_lanes: Value,
    /// The least depth of a block that something in it breaks to.
    reaches: usize,
}

impl Uniformity {
    /// Without `optimize`, everything in the body counts as varying.
    pub(crate) fn of(code: &Code, optimize: bool) -> Self {
        // A label has a node too, which is marked if lanes can reach its end by different ways or at different times.
        let node = |label: Label| Value(code.value_count + label.0);
        let first_construct = code.value_count + code.label_count;
        let (mut spreads, mut seeds) = (Graph::new(first_construct + code.body.len() as u32), Vec::new());
        for edge in code.edges() {
            code.flows(edge).for_each(|(operand, result)| spreads.add(operand, result));
        }
        let (mut open, mut depths) = (Vec::<Open>::new(), vec![0; code.label_count as usize]);
        for (holds_lanes, instruction) in (first_construct..).map(Value).zip(&code.body) {
            let mut derive = |from| instruction.results.iter().for_each(|&result| spreads.add(from, result));
            match instruction.kind {
                Kind::Compute(_) => instruction.operands.iter().copied().for_each(derive),
                Kind::Call(intrinsic) if intrinsic.is_pure() => instruction.operands.iter().copied().for_each(derive),
                Kind::Start | Kind::Call(_) => seeds.extend(&instruction.results),
                Kind::End(label) => derive(node(label)),
                Kind::If { .. } => spreads.add(instruction.operands[0], holds_lanes),
                Kind::Block(label) => {
                    depths[label.0 as usize] = open.len();
                    spreads.add(node(label), holds_lanes);
                }
                Kind::Break(label) => {
                    let depth = depths[label.0 as usize];
                    if let [outermost, ..] = &open[depth + 1..] {
                        spreads.add(outermost.holds_lanes, node(label));
                    }
                    if let Some(innermost) = open.last_mut() {
                        innermost.reaches = innermost.reaches.min(depth);
                    }
                }
                _ => {}
            }
            match instruction.kind {
                Kind::Block(_) | Kind::If { .. } => open.push(Open { holds_lanes, reaches: usize::MAX }),
                Kind::End(_) | Kind::EndIf => close(&mut open, &mut spreads),
                _ => {}
            }
        }
        if !optimize {
            seeds.extend(code.body.iter().flat_map(|instruction| &instruction.results));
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

/// If something in the innermost construct also breaks out of the one around it, that one inherits its waiting lanes.
fn close(open: &mut Vec<Open>, spreads: &mut Graph) {
    let (inner, outer_depth) = (open.pop(), open.len().saturating_sub(1));
    if let (Some(inner), Some(outer)) = (inner, open.last_mut())
        && inner.reaches < outer_depth
    {
        spreads.add(inner.holds_lanes, outer.holds_lanes);
        outer.reaches = outer.reaches.min(inner.reaches);
    }
}
