//! Which channels a lookup must read for the components that the shader wants.

use softshade_interp::Row;

use super::bilinear::ByteResults;
use super::lookup::Lookup;
use crate::format::{Channel, Source};
use crate::texture::lanes::Batch;

/// A channel to read, and the row of the result that it goes to.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub component: usize,
    pub channel: Channel,
    /// The channel's value on the border, clamped to its range.
    pub border: u32,
}

/// How one component of a result is made.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Constant(u32),
    Read(Read),
}

impl Origin {
    pub(super) fn of_each(sources: [Source; 4], border_of: impl Fn(Channel) -> u32) -> [Origin; 4] {
        sources.map(|source| match source {
            Source::Constant(value) => Origin::Constant(value),
            Source::Channel(channel) => {
                // Components that have one channel share the read of the first.
                let component = sources.iter().take_while(|&&other| other != source).count();
                Origin::Read(Read { component, channel, border: border_of(channel) })
            }
        })
    }
}

/// The components that one request wants. Of a luminance texture whose green and alpha are wanted, only red is *read*.
/// Green is then copied from it, and alpha is filled with one.
#[derive(Clone, Copy)]
pub(super) struct Components<'a> {
    origins: &'a [Origin; 4],
    /// A bit for each component that the shader uses.
    wanted: u32,
    /// A bit for each component that a channel is read into.
    read: u32,
}

/// The origins whose bits are set.
#[inline(always)]
fn select(origins: &[Origin; 4], mut set: u32) -> impl Iterator<Item = (usize, &Origin)> {
    std::iter::from_fn(move || {
        let component = set.trailing_zeros() as usize;
        set &= set.wrapping_sub(1);
        Some((component, origins.get(component)?))
    })
}

impl<'a> Components<'a> {
    #[inline]
    fn new(origins: &'a [Origin; 4], wanted: [bool; 4]) -> Components<'a> {
        let mut components = Components { origins, wanted: 0, read: 0 };
        for (component, origin) in origins.iter().enumerate() {
            components.wanted |= u32::from(wanted[component]) << component;
            if let Origin::Read(read) = origin {
                components.read |= u32::from(wanted[component]) << read.component;
            }
        }
        components
    }

    /// The reads that are needed, with each channel once.
    #[inline]
    pub(super) fn reads(self) -> impl Iterator<Item = &'a Read> {
        select(self.origins, self.read).filter_map(|(_, origin)| match origin {
            Origin::Read(read) => Some(read),
            Origin::Constant(_) => None,
        })
    }

    /// For a format of bytes, the row of the result that each byte is read into.
    #[inline(always)]
    pub(super) fn by_byte(self, [red, green, blue, alpha]: &mut [Row; 4]) -> ByteResults<'_> {
        let mut by_component = [Some(red), Some(green), Some(blue), Some(alpha)];
        let mut by_byte = [const { None }; 4];
        for read in self.reads() {
            by_byte[read.channel.shift as usize / 8] = by_component[read.component].take();
        }
        by_byte
    }

    /// Fills in the rest of a result whose reads are done.
    #[inline]
    pub(super) fn complete(self, batch: &Batch, result: &mut [Row; 4]) {
        for (component, origin) in select(self.origins, self.wanted & !self.read) {
            match origin {
                Origin::Constant(value) => batch.fill(&mut result[component], *value),
                Origin::Read(read) => result[component] = result[read.component],
            }
        }
    }
}

impl<'a> Lookup<'a> {
    /// How each component is made. A shadow sampler reads the depth whatever the swizzle and the depth mode, except in
    /// `shadow2D` and its kin.
    #[inline]
    pub(super) fn origins(&self) -> &'a [Origin; 4] {
        match &self.texture.depth {
            Some(depth) if self.request.reference.is_some() && !self.request.legacy_shadow => depth,
            _ => &self.texture.origins,
        }
    }

    #[inline]
    pub(super) fn components(&self) -> Components<'a> {
        Components::new(self.origins(), self.request.wanted)
    }
}
