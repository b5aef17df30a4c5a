//! Adds the points that count instructions for a profile, to bytecode that is otherwise what renders.
//!
//! Each step is split in two around a *meter*, where the active lanes are those of both its halves:
//!
//! ```text
//! n  instructions, action    becomes    2n      instructions, meter
//!                                       2n + 1  action
//! ```

use softshade_frontend::source::Span;

use crate::bytecode::{Action, Bytecode, Call, Rate, Step, part};
use crate::ssa::Intrinsic;
use crate::{Event, Point, PointId};

pub(super) fn insert(bytecode: &mut Bytecode, points: &mut Vec<Point>) {
    let steps = std::mem::take(&mut bytecode.steps);
    let spans = std::mem::take(&mut bytecode.step_spans);
    for (step, span) in steps.into_iter().zip(spans) {
        let point = PointId(points.len() as u32);
        points.push(Point { span, event: Event::Executed(counted_spans(bytecode, &step, span)) });

        let Step { scalar_instructions, instructions, cost, mut action } = step;
        renumber_target(&mut action);
        bytecode.steps.push(Step { scalar_instructions, instructions, cost: 0, action: meter(point) });
        bytecode.steps.push(Step { scalar_instructions: 0..0, instructions: 0..0, cost, action });
        bytecode.step_spans.extend([span; 2]);
    }
}

/// The source of each of the step's instructions, and of its action if that counts as one.
fn counted_spans(bytecode: &Bytecode, step: &Step, action_span: Span) -> Vec<Span> {
    let mut spans = part(&bytecode.scalar_spans, &step.scalar_instructions).to_vec();
    spans.extend(part(&bytecode.instruction_spans, &step.instructions));
    if !matches!(step.action, Action::Nothing | Action::Join { .. } | Action::Finish) {
        spans.push(action_span);
    }
    spans
}

/// A jump with active lanes leads to a step's first half. One with none leads to its action, in the second.
fn renumber_target(action: &mut Action) {
    let is_idle = !matches!(action, Action::Branch { .. } | Action::Repeat { .. });
    if let Some(target) = action.target_mut() {
        target.0 = 2 * target.0 + u32::from(is_idle);
    }
}

fn meter(point: PointId) -> Action {
    let intrinsic = Intrinsic::Observe(point);
    Action::Call(Box::new(Call { intrinsic, selectors: vec![], rows: vec![], results: vec![], rate: Rate::FREE }))
}
