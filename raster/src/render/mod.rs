//! Drives a *pass*: the queued draws into one framebuffer.
//!
//! The draws are cut into *chunks*, and the chunks are taken a *round* at a time. First the threads take a chunk
//! each, and shade, clip and bin it. Then they take a tile each, and draw what all the round's chunks put there. So
//! memory is bounded by the round, and every sample sees its primitives in order.
//!
//! Work is shared between draws wherever they agree. Here five draws have one program and one state, and so one *plan*.
//! A, B and C differ only in what their vertex shaders read, so they are one *draw group*:
//!
//! ```text
//! draws    A  B  C     D              E
//! groups   [ 0     ]   [ 1        ]   [ 2 ]     one bound fragment shader each
//! chunks   [ A B C ]   [ D ] [ D ]    [ E ]     small draws share a chunk, and a large one has several
//! ```

mod check;
mod draw_group;
mod plan;
mod round;
mod targets;
mod tile_worker;
mod vertex_processing;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use self::check::{check, has_side_effects};
use self::draw_group::DrawGroup;
use self::plan::{Plans, Setups};
use self::round::Round;
use crate::command::Draw;
use crate::device::Device;
use crate::error::Error;
use crate::probe::Probe;
use crate::resources::{Bindings, BorrowedTextures, TextureLocks};
use crate::stage::{Execution, UniformBlocks};
use crate::tile::Targets;

/// A draw that has been checked, and waits for its pass.
pub(crate) struct QueuedDraw {
    pub draw: Draw,
    pub blocks: Arc<UniformBlocks>,
}

/// What all threads of a pass share.
#[derive(Clone, Copy)]
struct Pass<'a, 't> {
    device: &'a Device,
    execution: Execution<'a>,
    textures: &'a BorrowedTextures<'a>,
    targets: &'a Targets<'t>,
}

/// Runs draws that have one framebuffer. A draw with a probe or with side effects must be the only one.
pub(crate) fn run_pass(device: &Device, draws: &[QueuedDraw], probe: Option<&dyn Probe>) -> Result<(), Error> {
    let framebuffer = &draws[0].draw.framebuffer;
    let extent = framebuffer.extent()?;
    let attached = framebuffer.attachments().map(|(attachment, _)| (attachment.texture(), attachment.level()));
    let mut locks = TextureLocks::new(attached, &distinct_bindings(draws))?;
    let (textures, attached_levels) = locks.borrow();
    let targets = targets::of_framebuffer(device.level(), framebuffer, attached_levels);

    let execution = device.execution(probe);
    let setups = Setups::new(execution, draws, extent);
    let plans = Plans::new(execution, &setups, extent);
    let groups = DrawGroup::all_of(draws, &plans);

    let mut round = Round::new(Pass { device, execution, textures: &textures, targets: &targets });
    for group in &groups {
        round.add_group(group)?;
    }
    round.run()
}

/// The bindings of the draws, without those that the draw before has too.
fn distinct_bindings(draws: &[QueuedDraw]) -> SmallVec<[&Bindings; 4]> {
    let mut bindings: SmallVec<[&Bindings; 4]> = SmallVec::new();
    for queued in draws {
        let own = &*queued.draw.shading.bindings;
        if !bindings.last().is_some_and(|&last| std::ptr::eq(last, own)) {
            bindings.push(own);
        }
    }
    bindings
}
