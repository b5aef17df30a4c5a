//! Runs commands. Draws into one framebuffer wait here, and then run together in one pass over the tiles.
//!
//! A command has to wait for the draws before it only if it can tell whether they ran:
//!
//! ```text
//! draw A into F            waits
//! draw B into F            waits
//! write a uniform buffer   runs at once: A and B have their own copies of their uniform blocks
//! upload texture T         runs at once, unless A or B samples T
//! draw C into F            waits
//! draw D into G            A, B and C run as one pass, and D waits
//! dispatch                 D runs, and then the dispatch
//! ```
//!
//! How draws were queued never changes a result.

use std::sync::Arc;

use crate::command::{Command, Draw, Framebuffer, Shading};
use crate::device::Device;
use crate::error::Error;
use crate::held::HeldResources;
use crate::id::ObjectId;
use crate::probe::Probe;
use crate::render::{self, QueuedDraw};
use crate::stage::UniformBlocks;
use crate::{compute, transfer};

/// The most draws that wait at once. This and the next limits bound the memory of a program that never reads back.
const MOST_DRAWS: usize = 1 << 13;

/// The most words of uniforms that the waiting draws hold.
const MOST_UNIFORM_WORDS: usize = 1 << 22;

/// The most bytes of textures and buffers that the waiting draws keep alive, besides those of the first of them. A
/// program that streams its vertices may make a new buffer for each draw.
const MOST_HELD_BYTES: u64 = 256 << 20;

/// Takes commands, and runs them on a [`Device`] with the effect of running them one after another.
///
/// Call [`Queue::flush`] before looking at a result. Draws that still wait when the queue is dropped never run.
pub struct Queue {
    device: Device,
    /// They all have one framebuffer. Only the first may sample an image that is attached to it.
    draws: Vec<QueuedDraw>,
    held: HeldResources,
    uniform_words: usize,
    /// Whether a buffer may have changed since the last draw copied its uniform blocks.
    blocks_are_stale: bool,
}

impl Queue {
    /// An empty queue that runs its commands on this device.
    pub fn new(device: &Device) -> Queue {
        Queue {
            device: device.clone(),
            draws: Vec::new(),
            held: HeldResources::default(),
            uniform_words: 0,
            blocks_are_stale: false,
        }
    }

    /// The device that runs the commands.
    pub fn device(&self) -> &Device {
        &self.device
    }

    /// Checks a command, and runs it now or later. Any command but a draw has run when this returns, and so has a
    /// draw that writes to a buffer or an image.
    pub fn submit(&mut self, command: Command) -> Result<(), Error> {
        self.submit_probed(command, None)
    }

    /// Like [`Queue::submit`], but a draw or a dispatch with a probe runs at once, and reports to that probe.
    pub fn submit_probed(&mut self, command: Command, probe: Option<&dyn Probe>) -> Result<(), Error> {
        match command {
            Command::Draw(draw) => self.draw(draw, probe),
            Command::Dispatch(dispatch) => {
                self.flush()?;
                compute::run(&self.device, &dispatch, probe)
            }
            Command::Clear(framebuffer, clear) => {
                self.flush()?;
                transfer::clear(&self.device, &framebuffer, &clear)
            }
            Command::Blit(blit) => {
                self.flush_if_it_uses([blit.source.texture().id(), blit.target.texture().id()])?;
                transfer::blit(&self.device, &blit)
            }
            Command::Upload(upload) => {
                self.flush_if_it_uses([upload.target.id()])?;
                transfer::upload(&upload)
            }
            Command::Fill(fill) => {
                self.flush_if_it_uses([fill.target.id()])?;
                transfer::fill(&fill)
            }
            Command::CopyTexture(copy) => {
                self.flush_if_it_uses([copy.source.id(), copy.target.id()])?;
                transfer::copy_texture(&copy)
            }
            Command::GenerateMipmaps(mipmaps) => {
                self.flush_if_it_uses([mipmaps.texture.id()])?;
                transfer::generate_mipmaps(mipmaps)
            }
            Command::WriteBuffer(write) => {
                self.flush_if_it_uses([write.target.id()])?;
                Ok(write.target.write_bytes(write.offset, &write.bytes)?)
            }
            Command::CopyBuffer(copy) => {
                self.flush_if_it_uses([copy.target.id()])?;
                transfer::copy_buffer(&copy)
            }
        }
    }

    /// Runs the draws that wait. The queue is empty afterwards, even if one of them fails.
    pub fn flush(&mut self) -> Result<(), Error> {
        self.run_pass(None)
    }

    /// Prepares for reading or writing these textures or buffers directly: runs the waiting draws if any uses one.
    pub fn flush_if_it_uses(&mut self, resources: impl IntoIterator<Item = ObjectId>) -> Result<(), Error> {
        self.blocks_are_stale = true;
        if resources.into_iter().any(|id| self.held.is_in_use(id)) { self.flush() } else { Ok(()) }
    }

    fn draw(&mut self, draw: Draw, probe: Option<&dyn Probe>) -> Result<(), Error> {
        let waiting_framebuffer = self.draws.last().map(|last| &last.draw.framebuffer);
        // `Arc`s are compared by address first.
        let keeps_framebuffer = waiting_framebuffer == Some(&draw.framebuffer);
        if !keeps_framebuffer {
            draw.framebuffer.extent()?;
        }
        render::check(&draw)?;

        let runs_alone = probe.is_some() || render::has_side_effects(&draw);
        if runs_alone || self.is_full() || !keeps_framebuffer || samples_attachment(&draw.shading, &draw.framebuffer) {
            self.flush()?;
        }
        self.enqueue(draw);
        if runs_alone { self.run_pass(probe) } else { Ok(()) }
    }

    fn is_full(&self) -> bool {
        self.draws.len() >= MOST_DRAWS
            || self.uniform_words >= MOST_UNIFORM_WORDS
            || self.held.bytes() >= MOST_HELD_BYTES
    }

    fn enqueue(&mut self, draw: Draw) {
        self.hold_resources(&draw);
        let blocks = self.reusable_blocks(&draw.shading).unwrap_or_else(|| {
            let copy = UniformBlocks::copy_from(&draw.shading);
            self.uniform_words += copy.word_count();
            Arc::new(copy)
        });
        self.uniform_words += draw.shading.uniforms.len();
        self.blocks_are_stale = false;
        self.draws.push(QueuedDraw { draw, blocks });
    }

    /// Notes the draw's textures and buffers, without looking at the lists that it shares with the draw before.
    fn hold_resources(&mut self, draw: &Draw) {
        let previous = self.draws.last().map(|previous| &previous.draw);
        if !previous.is_some_and(|previous| binds_alike(&previous.shading, &draw.shading)) {
            self.held.add_bindings(&draw.shading);
        }
        if !previous.is_some_and(|previous| Arc::ptr_eq(&previous.vertices.attributes, &draw.vertices.attributes)) {
            self.held.add_attributes(&draw.vertices.attributes);
        }
        if let Some(indices) = &draw.vertices.indices {
            self.held.add_buffer(&indices.range);
        }
        if previous.is_none() {
            self.held.add_attachments(&draw.framebuffer);
            // Otherwise the draws from one huge buffer would each be a pass.
            self.held.restart_count();
        }
    }

    /// The last draw's copy of its uniform blocks, if that is right for this draw too.
    fn reusable_blocks(&self, shading: &Shading) -> Option<Arc<UniformBlocks>> {
        let previous = self.draws.last()?;
        let has_no_blocks = shading.program.uniform_block_words.is_empty();
        let is_unchanged = !self.blocks_are_stale && binds_alike(&previous.draw.shading, shading);
        (has_no_blocks || is_unchanged).then(|| previous.blocks.clone())
    }

    fn run_pass(&mut self, probe: Option<&dyn Probe>) -> Result<(), Error> {
        if self.draws.is_empty() {
            return Ok(());
        }
        let outcome = render::run_pass(&self.device, &self.draws, probe);
        self.draws.clear();
        self.held.clear();
        self.uniform_words = 0;
        outcome
    }
}

/// Whether a draw can read what the draws before it leave in the framebuffer.
fn samples_attachment(shading: &Shading, framebuffer: &Framebuffer) -> bool {
    shading.bindings.textures.values().filter_map(|unit| unit.sampled_levels()).any(|(texture, levels)| {
        framebuffer.attachments().any(|(image, _)| image.texture() == texture && levels.contains(&image.level()))
    })
}

/// Whether two draws share their bindings, and the program that gives those their meaning.
fn binds_alike(first: &Shading, second: &Shading) -> bool {
    Arc::ptr_eq(&first.bindings, &second.bindings) && first.program == second.program
}
