//! Commands: the one form in which scenes, scripts and OpenGL contexts ask for work.
//!
//! A command owns all that it needs, so it can wait in a [`crate::Queue`], be stored, or be run again. What many
//! commands have in common is behind an `Arc`. Sharing one `Arc` between draws also tells the queue, at no cost, that
//! nothing changed between them.

mod attribute;
mod draw;
mod framebuffer;
mod transfer;

use std::sync::Arc;

pub use attribute::*;
pub use draw::*;
pub use framebuffer::*;
pub use transfer::*;

use crate::program::Program;
use crate::resources::Bindings;

/// One step of a frame. Commands have the effect of running one after another, in the order that they are submitted.
#[derive(Clone, Debug)]
pub enum Command {
    /// Draws primitives into a framebuffer.
    Draw(Draw),
    /// Runs a compute shader.
    Dispatch(Dispatch),
    /// Sets the attachments of a framebuffer to constant values.
    Clear(Arc<Framebuffer>, Clear),
    /// Copies a rectangle between two attachments, scaling, converting and resolving it as needed.
    Blit(Blit),
    /// Writes texels into a texture.
    Upload(Upload),
    /// Sets the texels of a region to one value.
    Fill(Fill),
    /// Copies stored texels between two textures, or within one.
    CopyTexture(CopyTexture),
    /// Computes some mipmap levels of a texture from the level before them.
    GenerateMipmaps(GenerateMipmaps),
    /// Writes bytes into a buffer.
    WriteBuffer(WriteBuffer),
    /// Copies bytes between two buffers, or within one.
    CopyBuffer(CopyBuffer),
}

/// A program, and what its shaders read and write.
#[derive(Clone, Debug)]
pub struct Shading {
    /// The shaders to run.
    pub program: Arc<Program>,
    /// The words of the default uniform block. [`Program::set_pipeline_uniforms`] fills in those that follow from the
    /// draw's state. The other built-in uniforms are the caller's to set.
    pub uniforms: Arc<[u32]>,
    /// The textures, images and buffers.
    pub bindings: Arc<Bindings>,
}

/// A run of a compute shader (OpenGL 4.6, chapter 19).
#[derive(Clone, Debug)]
pub struct Dispatch {
    /// The compute shader, and what it reads and writes.
    pub shading: Shading,
    /// The number of work groups along x, y and z.
    pub groups: [u32; 3],
}

impl Shading {
    /// A program with the initial values of its uniforms, and nothing bound.
    pub fn new(program: Arc<Program>) -> Shading {
        let uniforms = program.linked().reflection.uniform_defaults.as_slice().into();
        Shading { program, uniforms, bindings: Arc::default() }
    }
}

impl Command {
    /// The shaders that the command runs, if it is a draw or a dispatch.
    pub fn shading(&self) -> Option<&Shading> {
        match self {
            Command::Draw(Draw { shading, .. }) | Command::Dispatch(Dispatch { shading, .. }) => Some(shading),
            _ => None,
        }
    }

    /// [`Command::shading`], for a tool that replaces the program.
    pub fn shading_mut(&mut self) -> Option<&mut Shading> {
        match self {
            Command::Draw(Draw { shading, .. }) | Command::Dispatch(Dispatch { shading, .. }) => Some(shading),
            _ => None,
        }
    }
}
