//! Finds the values that are the same in all active lanes, such as most loop counters. They need no row.
//!
//! A value is *varying* if it is an input, the result of an impure call, or made from a varying value. The results of a
//! block are also varying if it is *divergent*: if its lanes can reach its end by different ways or at different times.
//!
//! ```text
//! for (int i = 0; i < 9; i++)    `i` is uniform, as all lanes that are still in the loop have the same one
//!     if (x < i) break;          `x` is varying, so the loop's block is divergent
//! ```
//!
//! Values, labels and open constructs are all nodes of one graph, along which being varying spreads.

use super::{Code, Graph, Instruction, Kind, Label, PerValue, Value};

pub(crate) struct Uniformity {
    /// The mark of each value, and then of each label.
    varying: PerValue<bool>,
    first_label: u32,
}

/// A block or an `if` that has not ended.
struct OpenConstruct {
    /// A node that is marked if lanes may wait in this construct, or in one inside it, while others break out of it.
    holds_lanes: Value,
    /// The least depth of a block that something in it breaks to.
    reaches: usize,
}

struct Analysis {
    first_label: u32,
    spreads: Graph,
    seeds: Vec<Value>,
    open: Vec<OpenConstruct>,
    /// The depth of each label's block among the open constructs.
    depths: Vec<usize>,
}

impl Analysis {
    /// The node that is marked if the label's block is divergent.
    fn node(&self, label: Label) -> Value {
        Value(self.first_label + label.0)
    }

    /// Notes what makes the instruction's results varying.
    fn follow_data(&mut self, instruction: &Instruction) {
        let sources = match instruction.kind {
            Kind::Compute(_) => &instruction.operands[..],
            Kind::Call(intrinsic) if intrinsic.is_pure() => &instruction.operands[..],
            Kind::Start | Kind::Call(_) => return self.seeds.extend(&instruction.results),
            Kind::End(label) => &[self.node(label)],
            _ => return,
        };
        for &source in sources {
            instruction.results.iter().for_each(|&result| self.spreads.add(source, result));
        }
    }

    /// Notes what makes blocks divergent. `holds_lanes` is the node of the construct that the instruction may open.
    fn follow_control(&mut self, instruction: &Instruction, holds_lanes: Value) {
        match instruction.kind {
            Kind::If { .. } => self.open(instruction.operands[0], holds_lanes),
            Kind::Block(label) => {
                self.depths[label.0 as usize] = self.open.len();
                self.open(self.node(label), holds_lanes);
            }
            Kind::Break(label) => self.leave(label),
            Kind::End(_) | Kind::EndIf => self.close(),
            _ => {}
        }
    }

    /// Opens a construct in which lanes wait if `cause` is marked.
    fn open(&mut self, cause: Value, holds_lanes: Value) {
        self.spreads.add(cause, holds_lanes);
        self.open.push(OpenConstruct { holds_lanes, reaches: usize::MAX });
    }

    /// A `Break` makes its block divergent if other lanes may still wait in a construct that it leaves.
    fn leave(&mut self, label: Label) {
        let depth = self.depths[label.0 as usize];
        if let Some(outermost_left) = self.open.get(depth + 1) {
            self.spreads.add(outermost_left.holds_lanes, self.node(label));
        }
        if let Some(innermost) = self.open.last_mut() {
            innermost.reaches = innermost.reaches.min(depth);
        }
    }

    /// If something in the innermost construct also breaks out of the one around it, that one inherits its waiting
    /// lanes.
    fn close(&mut self) {
        let inner = self.open.pop().expect("constructs nest");
        let outer_depth = self.open.len().saturating_sub(1);
        if let Some(outer) = self.open.last_mut()
            && inner.reaches < outer_depth
        {
            self.spreads.add(inner.holds_lanes, outer.holds_lanes);
            outer.reaches = outer.reaches.min(inner.reaches);
        }
    }
}

impl Uniformity {
    /// Without `optimize`, everything in the body counts as varying.
    pub(crate) fn of(code: &Code, optimize: bool) -> Self {
        let first_label = code.value_count;
        let first_construct = first_label + code.label_count;
        let mut analysis = Analysis {
            first_label,
            spreads: Graph::new(first_construct + code.body.len() as u32),
            seeds: Vec::new(),
            open: Vec::new(),
            depths: vec![0; code.label_count as usize],
        };
        for edge in code.edges() {
            code.flows(edge).for_each(|(operand, result)| analysis.spreads.add(operand, result));
        }
        for (holds_lanes, instruction) in (first_construct..).map(Value).zip(&code.body) {
            analysis.follow_data(instruction);
            analysis.follow_control(instruction, holds_lanes);
        }
        debug_assert!(analysis.open.is_empty(), "a construct has no end");
        if !optimize {
            analysis.seeds.extend(code.body.iter().flat_map(|instruction| &instruction.results));
            analysis.seeds.extend((first_label..first_construct).map(Value));
        }
        Uniformity { varying: analysis.spreads.reached_from(analysis.seeds), first_label }
    }

    pub(crate) fn is_varying(&self, value: Value) -> bool {
        self.varying[value]
    }

    pub(crate) fn is_divergent(&self, label: Label) -> bool {
        self.varying[Value(self.first_label + label.0)]
    }
}
