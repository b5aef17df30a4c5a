//! Consecutive draws that the stages after the vertex shader cannot tell apart.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use softshade_frontend::stage::Stage;

use super::QueuedDraw;
use super::plan::{Plan, Plans};
use crate::command::{Counters, Draw};
use crate::fragment::FragmentStage;
use crate::stage::BoundStage;

/// Draws with one plan and one topology, whose fragment shaders read the same uniforms, textures and buffers. Their
/// primitives can share a chunk, and their fragments a batch.
pub(super) struct DrawGroup<'a> {
    /// There is at least one.
    pub draws: &'a [QueuedDraw],
    pub plan: &'a Plan<'a>,
    /// The first thread that has a fragment to shade binds it.
    fragment_shader: OnceLock<BoundStage<'a>>,
}

impl<'a> DrawGroup<'a> {
    /// Cuts a pass's draws into groups that are as long as possible.
    pub(super) fn all_of(draws: &'a [QueuedDraw], plans: &'a Plans<'a>) -> Vec<DrawGroup<'a>> {
        let mut groups = Vec::new();
        let mut start = 0;
        while start < draws.len() {
            let plan = plans.of_draw(start);
            let belongs =
                |index: usize| std::ptr::eq(plans.of_draw(index), plan) && agree(&draws[start], &draws[index]);
            let end = (start + 1..draws.len()).find(|&index| !belongs(index)).unwrap_or(draws.len());
            groups.push(DrawGroup { draws: &draws[start..end], plan, fragment_shader: OnceLock::new() });
            start = end;
        }
        groups
    }

    /// The draw that stands for all of the group after the vertex shader.
    pub(super) fn first_draw(&self) -> &'a Draw {
        &self.draws[0].draw
    }

    pub(super) fn counters(&self) -> Option<&'a Counters> {
        self.first_draw().counters.as_deref()
    }

    pub(super) fn count_samples(&self, samples_passed: u64) {
        if let Some(counters) = self.counters() {
            counters.samples_passed.fetch_add(samples_passed, Relaxed);
        }
    }

    /// The plan's fragment shader, with the group's uniforms.
    pub(super) fn bound_fragment_shader(&self, fragment: &FragmentStage<'a>) -> &BoundStage<'a> {
        let QueuedDraw { draw, blocks } = &self.draws[0];
        self.fragment_shader.get_or_init(|| fragment.stage.bind(&draw.shading.uniforms, blocks))
    }
}

/// Whether two draws with one plan can be in one group.
fn agree(first: &QueuedDraw, second: &QueuedDraw) -> bool {
    let counters = |queued: &QueuedDraw| queued.draw.counters.as_ref().map(Arc::as_ptr);
    first.draw.vertices.topology == second.draw.vertices.topology
        && counters(first) == counters(second)
        && fragment_inputs_agree(first, second)
}

/// Whether the fragment shader of two draws with one program reads the same in both.
fn fragment_inputs_agree(first: &QueuedDraw, second: &QueuedDraw) -> bool {
    let ours = &first.draw.shading;
    let theirs = &second.draw.shading;
    let Some(fragment) = ours.program.stage(Stage::Fragment) else { return true };
    let words_agree = |words: &Range<usize>| ours.uniforms.get(words.clone()) == theirs.uniforms.get(words.clone());
    let block_agrees = |&id: &u32| {
        if ours.program.is_storage_block(id) {
            ours.bindings.blocks.get(&id) == theirs.bindings.blocks.get(&id)
        } else {
            Arc::ptr_eq(&first.blocks, &second.blocks) || first.blocks.words(id) == second.blocks.words(id)
        }
    };
    let units_agree = || {
        Arc::ptr_eq(&ours.bindings, &theirs.bindings)
            || ours.bindings.textures == theirs.bindings.textures && ours.bindings.counters == theirs.bindings.counters
    };
    fragment.uniform_words.iter().all(words_agree) && fragment.blocks.iter().all(block_agrees) && units_agree()
}
