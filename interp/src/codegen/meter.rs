//! Adds the points that count instructions for a profile, to bytecode that is otherwise what renders.

use crate::bytecode::{Bytecode, Call, Step, StepId};
use crate::ssa::Intrinsic;
use crate::{Event, Point, PointId};

/// Puts a meter before each step. It runs with the lanes that the step will, but for a join, which has none.
pub(super) fn insert(bytecode: &mut Bytecode, points: &mut Vec<Point>) {
    let (steps, spans) = (std::mem::take(&mut bytecode.steps), std::mem::take(&mut bytecode.step_spans));
    let mut positions = Vec::new();
    for (step, span) in steps.into_iter().zip(spans) {
        positions.push(StepId(bytecode.steps.len() as u32));
        let counted = match &step {
            Step::Run(range) => bytecode.instruction_spans[range.start as usize..range.end as usize].to_vec(),
            Step::Join { .. } | Step::Charge(_) | Step::Finish => Vec::new(),
            _ => vec![span],
        };
        if !counted.is_empty() {
            let intrinsic = Intrinsic::Observe(PointId(points.len() as u32));
            points.push(Point { span, event: Event::Executed(counted) });
            let meter = Call { intrinsic, selectors: Vec::new(), rows: Vec::new(), results: Vec::new() };
            bytecode.steps.push(Step::Call(Box::new(meter)));
        }
        bytecode.steps.push(step);
        bytecode.step_spans.resize(bytecode.steps.len(), span);
    }
    for target in bytecode.steps.iter_mut().filter_map(Step::target_mut) {
        *target = positions[target.index()];
    }
}
