//! Adds the points that count instructions for a profile, to bytecode that is otherwise what renders.

use crate::bytecode::{Action, Bytecode, Call, Rate, Step, part};
use crate::ssa::Intrinsic;
use crate::{Event, Point, PointId};

/// Puts a meter between each step's instructions and its action, where the active lanes are those of both.
pub(super) fn insert(bytecode: &mut Bytecode, points: &mut Vec<Point>) {
    let (steps, spans) = (std::mem::take(&mut bytecode.steps), std::mem::take(&mut bytecode.step_spans));
    for (Step { scalar_instructions, instructions, cost, mut action }, span) in steps.into_iter().zip(spans) {
        let mut counted =
            [part(&bytecode.scalar_spans, &scalar_instructions), part(&bytecode.instruction_spans, &instructions)]
                .concat();
        counted.extend((!matches!(action, Action::Nothing | Action::Join { .. } | Action::Finish)).then_some(span));
        let intrinsic = Intrinsic::Observe(PointId(points.len() as u32));
        points.push(Point { span, event: Event::Executed(counted) });
        // A jump with no active lanes leads to an action, and any other to the start of a step.
        let is_idle = !matches!(action, Action::Branch { .. } | Action::Repeat { .. });
        if let Some(target) = action.target_mut() {
            target.0 = 2 * target.0 + u32::from(is_idle);
        }
        let meter = Action::Call(Box::new(Call {
            intrinsic,
            selectors: Vec::new(),
            rows: Vec::new(),
            results: Vec::new(),
            rate: Rate::FREE,
        }));
        bytecode.steps.extend([
            Step { scalar_instructions, instructions, cost: 0, action: meter },
            Step { scalar_instructions: 0..0, instructions: 0..0, cost, action },
        ]);
        bytecode.step_spans.extend([span; 2]);
    }
}
