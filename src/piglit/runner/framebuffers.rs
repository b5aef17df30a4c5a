//! The window and the framebuffer objects: binding, clearing and blitting.

use std::sync::Arc;

use softshade_debug::Player;
use softshade_raster::format::Format;
use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::texture::{Filter, TextureDescriptor, TextureHandle, TextureKind};
use softshade_raster::{Attachment, Blit, Clear, Command, Extent, Framebuffer};

use super::textures::Textures;
use crate::piglit::Stop;
use crate::piglit::script::{FramebufferCommand, FramebufferSource, Requirements};

/// The bound framebuffers, which are all complete, and the values that a clear writes.
pub(super) struct Framebuffers {
    pub draw: Arc<Framebuffer>,
    pub read: Arc<Framebuffer>,
    window: Arc<Framebuffer>,
    window_color: TextureHandle,
    clear: Clear,
}

impl Framebuffers {
    pub(super) fn new(requirements: &Requirements<'_>, textures: &mut Textures) -> Result<Framebuffers, Stop> {
        let [width, height] = requirements.window_size();
        let mut add =
            |format| textures.add_renderbuffer(TextureDescriptor::new(TextureKind::D2, format, [width, height, 1]));
        let window_color = add(Format::Rgba8)?;
        let depth = requirements.depth_buffer.then(|| add(Format::DepthComponent24)).transpose()?;
        let window = Arc::new(Framebuffer::new(window_color.clone(), depth));
        Ok(Framebuffers { draw: window.clone(), read: window.clone(), window, window_color, clear: Clear::default() })
    }

    pub(super) fn window_color(&self) -> &TextureHandle {
        &self.window_color
    }

    pub(super) fn apply(
        &mut self,
        command: &FramebufferCommand,
        textures: &mut Textures,
        player: &mut Player<'_>,
    ) -> Result<(), Stop> {
        match *command {
            FramebufferCommand::Bind { draw, read, ref source } => {
                let framebuffer = self.framebuffer(source, textures)?;
                framebuffer.extent().map_err(Stop::error)?;
                if draw {
                    self.draw = framebuffer.clone();
                }
                if read {
                    self.read = framebuffer;
                }
            }
            FramebufferCommand::ClearColor(color) => {
                self.clear.colors = [Some(color.map(f32::to_bits)); MAX_DRAW_BUFFERS]
            }
            FramebufferCommand::ClearDepth(depth) => self.clear.depth = Some(depth),
            FramebufferCommand::Clear => {
                player.play(Command::Clear(self.draw.clone(), self.clear)).map_err(Stop::error)?;
            }
            FramebufferCommand::BlitColor(filter) => self.blit(filter, player)?,
        }
        Ok(())
    }

    fn framebuffer(&self, source: &FramebufferSource, textures: &mut Textures) -> Result<Arc<Framebuffer>, Stop> {
        let whole_unit = |unit| textures.in_unit(unit).cloned().map(Attachment::new);
        let colors = match *source {
            FramebufferSource::Window => return Ok(self.window.clone()),
            FramebufferSource::Textures(ref units) => {
                units.iter().map(|unit| unit.map(whole_unit).transpose()).collect::<Result<_, _>>()?
            }
            FramebufferSource::Slice { unit, level, layer } => {
                vec![Some(Attachment::of_layer(textures.in_unit(unit)?.clone(), level, layer).map_err(Stop::error)?)]
            }
            FramebufferSource::Layered(unit) => vec![Some(whole_unit(unit)?)],
            FramebufferSource::Renderbuffer(descriptor) => {
                vec![Some(Attachment::new(textures.add_renderbuffer(descriptor)?))]
            }
        };
        Ok(Arc::new(Framebuffer { colors, ..Framebuffer::default() }))
    }

    /// Stretches all of the framebuffer that is read over all of the one that is drawn to.
    fn blit(&self, filter: Filter, player: &mut Player<'_>) -> Result<(), Stop> {
        let source = first_color(&self.read)?;
        self.draw.colors.iter().flatten().try_for_each(|target| {
            player.play(Command::Blit(Blit::whole(source.clone(), target.clone(), filter))).map_err(Stop::error)
        })
    }
}

/// The attachment that reads go to.
pub(super) fn first_color(framebuffer: &Framebuffer) -> Result<&Attachment, Stop> {
    framebuffer
        .colors
        .first()
        .and_then(Option::as_ref)
        .ok_or_else(|| Stop::error("the framebuffer has no colour to read"))
}

/// The size and the samples of a framebuffer's first attachment, which are what piglit takes for the framebuffer's.
pub(super) fn first_extent(framebuffer: &Framebuffer) -> Extent {
    framebuffer.attachments().next().map(|(attachment, _)| attachment.extent()).unwrap_or_default()
}

/// The width and height of [`first_extent`].
pub(super) fn size(framebuffer: &Framebuffer) -> [u32; 2] {
    let Extent { width, height, .. } = first_extent(framebuffer);
    [width, height]
}
