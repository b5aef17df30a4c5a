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

use rustc_hash::FxHashSet;

use crate::command::{AttributeSource, Command, Draw, Framebuffer, Shading};
use crate::device::Device;
use crate::error::Error;
use crate::id::ObjectId;
use crate::probe::Probe;
use crate::render::{self, QueuedDraw};
use crate::resources::Texels;
use crate::stage::UniformBlocks;
use crate::{compute, transfer};

/// The most draws that wait at once. This and the next limit bound the memory of a program that never reads back.
const MOST_DRAWS: usize = 1 << 13;

/// The most words of uniforms that the waiting draws hold.
const MOST_UNIFORM_WORDS: usize = 1 << 22;

/// Takes commands, and runs them on a [`Device`] with the effect of running them one after another.
///
/// Call [`Queue::flush`] before looking at a result. Draws that still wait when the queue is dropped never run.
pub struct Queue {
    device: Device,
    /// They all have one framebuffer. Only the first may sample an image that is attached to it.
    draws: Vec<QueuedDraw>,
    /// The textures and buffers that the waiting draws have yet to read or write.
    in_use: FxHashSet<ObjectId>,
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
            in_use: FxHashSet::default(),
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
        if resources.into_iter().any(|id| self.in_use.contains(&id)) { self.flush() } else { Ok(()) }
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
        let is_full = self.draws.len() >= MOST_DRAWS || self.uniform_words >= MOST_UNIFORM_WORDS;
        if runs_alone || is_full || !keeps_framebuffer || samples_attachment(&draw.shading, &draw.framebuffer) {
            self.flush()?;
        }
        self.enqueue(draw);
        if runs_alone { self.run_pass(probe) } else { Ok(()) }
    }

    fn enqueue(&mut self, draw: Draw) {
        let previous = self.draws.last();
        let previous_with_same_bindings = previous.filter(|previous| {
            let shading = &previous.draw.shading;
            Arc::ptr_eq(&shading.bindings, &draw.shading.bindings) && shading.program == draw.shading.program
        });
        let blocks = match previous_with_same_bindings {
            Some(previous) if !self.blocks_are_stale => previous.blocks.clone(),
            _ => Arc::new(UniformBlocks::copy_from(&draw.shading)),
        };
        if previous.is_none() {
            self.in_use.extend(draw.framebuffer.attachments().map(|(attachment, _)| attachment.texture().id()));
        }
        if previous_with_same_bindings.is_none() {
            self.in_use.extend(resources_read_when_run(&draw.shading));
        }
        if previous.is_none_or(|previous| !Arc::ptr_eq(&previous.draw.vertices.attributes, &draw.vertices.attributes)) {
            self.in_use.extend(draw.vertices.attributes.iter().filter_map(|attribute| match &attribute.source {
                AttributeSource::Array(array) => Some(array.range.buffer().id()),
                AttributeSource::Constant(_) => None,
            }));
        }
        self.in_use.extend(draw.vertices.indices.as_ref().map(|indices| indices.range.buffer().id()));
        self.uniform_words += draw.shading.uniforms.len() + blocks.word_count();
        self.blocks_are_stale = false;
        self.draws.push(QueuedDraw { draw, blocks });
    }

    fn run_pass(&mut self, probe: Option<&dyn Probe>) -> Result<(), Error> {
        if self.draws.is_empty() {
            return Ok(());
        }
        let outcome = render::run_pass(&self.device, &self.draws, probe);
        self.draws.clear();
        self.in_use.clear();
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

/// Everything that is bound, but for the uniform blocks, which are copied when the draw is submitted.
fn resources_read_when_run(shading: &Shading) -> impl Iterator<Item = ObjectId> {
    let bindings = &shading.bindings;
    let is_storage_block = |id: u32| shading.program.uniform_block_words.get(id as usize) == Some(&0);
    let storage_blocks = bindings.blocks.iter().filter(move |(id, _)| is_storage_block(**id)).map(|(_, range)| range);
    let texels = bindings.all_texels().map(|texels| match texels {
        Texels::Texture(texture) => texture.id(),
        Texels::Buffer(range, _) => range.buffer().id(),
    });
    storage_blocks.chain(bindings.counters.values()).map(|range| range.buffer().id()).chain(texels)
}
