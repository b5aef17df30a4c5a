//! Clearing the buffers of a framebuffer (OpenGL 4.6, section 17.4.3).

use std::sync::Arc;

use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::{Clear, Command};

use super::{FramebufferTarget, FramebufferUse};
use crate::context::{Capability, Context};
use crate::enums::*;
use crate::error::{Error, Result};
use crate::pointer::{Address, Pointer};

/// Writes the two functions that clear one buffer to a value of one type. `$other` is the buffer that it can clear
/// beside a colour one, if any.
macro_rules! clear_functions {
    ($($bound:ident, $named:ident: $type:ty, $other:expr;)*) => {$(
        pub(crate) fn $bound(&mut self, buffer: u32, index: i32, value: Pointer<$type>) -> Result {
            let values = one_buffer(buffer, index, $other, value.follow(Address::new(value.address())))?;
            self.clear_images(&self.bound_framebuffer(FramebufferTarget::Draw), values)
        }

        pub(crate) fn $named(&mut self, name: u32, buffer: u32, index: i32, value: Pointer<$type>) -> Result {
            let framebuffer = self.named_framebuffer(name)?;
            self.clear_images(&framebuffer, one_buffer(buffer, index, $other, value.follow(Address::new(value.address())))?)
        }
    )*};
}

impl Context {
    pub(crate) fn clear(&mut self, mask: u32) -> Result {
        check_buffer_mask(mask)?;
        let state = &self.state;
        let values = Clear {
            colors: [(mask & COLOR_BUFFER_BIT != 0).then(|| state.clear_color.map(f32::to_bits)); _],
            depth: (mask & DEPTH_BUFFER_BIT != 0).then_some(state.clear_depth as f32),
            stencil: (mask & STENCIL_BUFFER_BIT != 0).then_some(state.clear_stencil as u8),
            ..Clear::default()
        };
        self.clear_images(&self.bound_framebuffer(FramebufferTarget::Draw), values)
    }

    clear_functions! {
        clear_bufferfv, clear_named_framebufferfv: f32, Some(DEPTH);
        clear_bufferiv, clear_named_framebufferiv: i32, Some(STENCIL);
        clear_bufferuiv, clear_named_framebufferuiv: u32, None;
    }

    pub(crate) fn clear_bufferfi(&mut self, buffer: u32, index: i32, depth: f32, stencil: i32) -> Result {
        self.clear_images(
            &self.bound_framebuffer(FramebufferTarget::Draw),
            depth_and_stencil(buffer, index, depth, stencil)?,
        )
    }

    pub(crate) fn clear_named_framebufferfi(
        &mut self,
        name: u32,
        buffer: u32,
        index: i32,
        depth: f32,
        stencil: i32,
    ) -> Result {
        self.clear_images(&self.named_framebuffer(name)?, depth_and_stencil(buffer, index, depth, stencil)?)
    }

    /// Clears to some values, through the scissor and the write masks.
    fn clear_images(&mut self, framebuffer: &FramebufferUse, values: Clear) -> Result {
        let images = self.images_of(framebuffer)?;
        if self.state.has(Capability::RasterizerDiscard) || !self.queries.allows_rendering() {
            return Ok(());
        }
        let state = &self.state;
        let [front, _] = state.stencil;
        let clear = Clear {
            depth: values.depth.filter(|_| state.depth.write),
            scissor: state.viewports[0].active_scissor(),
            color_write_masks: state.draw_buffers.map(|buffer| buffer.write_mask),
            stencil_write_mask: front.write_mask as u8,
            ..values
        };
        self.submit(Command::Clear(Arc::new(images.for_rasterizer()), clear))
    }
}

pub(super) fn check_buffer_mask(mask: u32) -> Result {
    let unknown_bits = mask & !(COLOR_BUFFER_BIT | DEPTH_BUFFER_BIT | STENCIL_BUFFER_BIT);
    require!(unknown_bits == 0, InvalidValue, "`mask` has the bits {unknown_bits:#x}, which stand for no buffer");
    Ok(())
}

/// The values of a `glClearBuffer` call, whose `value` is taken as plain words.
fn one_buffer(buffer: u32, index: i32, other_buffer: Option<u32>, value: Pointer<u32>) -> Result<Clear> {
    let mut clear = Clear::default();
    if buffer == COLOR {
        let color = usize::try_from(index).ok().and_then(|index| clear.colors.get_mut(index));
        let color =
            color.ok_or_else(|| error!(InvalidValue, "`drawbuffer` must be from 0 to {}", MAX_DRAW_BUFFERS - 1))?;
        *color = Some(value.read_array()?);
        return Ok(clear);
    }
    if Some(buffer) != other_buffer {
        return Err(Error::unknown_enum("buffer", buffer));
    }
    require!(index == 0, InvalidValue, "`drawbuffer` must be zero");
    let [word] = value.read_array()?;
    Ok(if buffer == DEPTH {
        Clear { depth: Some(f32::from_bits(word)), ..clear }
    } else {
        Clear { stencil: Some(word as u8), ..clear }
    })
}

fn depth_and_stencil(buffer: u32, index: i32, depth: f32, stencil: i32) -> Result<Clear> {
    if buffer != DEPTH_STENCIL {
        return Err(Error::unknown_enum("buffer", buffer));
    }
    require!(index == 0, InvalidValue, "`drawbuffer` must be zero");
    Ok(Clear { depth: Some(depth), stencil: Some(stencil as u8), ..Clear::default() })
}
