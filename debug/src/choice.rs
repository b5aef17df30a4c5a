//! Which invocation the user has chosen, and the draws in which to look for it.

use std::cmp::Ordering;

use crate::{DrawPosition, Subject};

/// An invocation, and what the user has said about where it is.
#[derive(Clone, Debug)]
pub struct Choice {
    /// The invocation within its draw.
    pub subject: Subject,
    /// The name of a pass, or of a target that passes draw into. Without it, a pixel is one of the final image.
    pub pass: Option<String>,
    /// The index of a draw within its pass.
    pub draw: Option<usize>,
    /// The instance of a tessellation or geometry invocation. The pipeline does not tell those stages their instance,
    /// so this many matching invocations are skipped.
    pub instance: u32,
    /// An index into the pixel's history. Without it, the fragment that shows is chosen.
    pub fragment: Option<usize>,
}

impl Choice {
    /// Chooses a subject, and leaves the rest to the defaults.
    pub fn of(subject: Subject) -> Choice {
        Choice { subject, pass: None, draw: None, instance: 0, fragment: None }
    }
}

/// The draws that a [`Choice`] is about, once its names have been looked up.
#[derive(Clone, Debug)]
pub struct DrawFilter {
    /// The frame to trace.
    pub frame: u32,
    /// The indices of the passes to look in, in ascending order.
    pub passes: Vec<usize>,
    /// The one draw to look at in each of those passes, or `None` for all.
    pub draw: Option<usize>,
}

impl DrawFilter {
    pub(crate) fn accepts(&self, position: DrawPosition) -> bool {
        position.frame == self.frame && self.accepts_in_any_frame(position)
    }

    pub(crate) fn accepts_in_any_frame(&self, position: DrawPosition) -> bool {
        self.passes.contains(&position.pass) && self.draw.is_none_or(|draw| draw == position.draw)
    }

    /// Whether a draw comes before, in or after the last pass that the filter accepts.
    pub(crate) fn compare_with_last_pass(&self, position: DrawPosition) -> Ordering {
        let by_frame = position.frame.cmp(&self.frame);
        by_frame.then(Some(&position.pass).cmp(&self.passes.last()))
    }
}
