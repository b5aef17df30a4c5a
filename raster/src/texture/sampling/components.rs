//! Which channels a lookup must read for the components that the shader wants.

use softshade_interp::Row;

use super::lookup::Lookup;
use super::vector::Batch;
use crate::format::{Channel, Source};
use crate::texture::CompareFunction;

/// A channel to read, and the row of the result that it goes to.
#[derive(Clone, Copy)]
pub(super) struct Read {
    pub component: usize,
    pub channel: Channel,
    pub border: u32,
}

/// How one component of a result is made.
#[derive(Clone, Copy)]
enum Origin {
    Unwanted,
    Constant(u32),
    Read(Read),
    /// It is the same as this earlier component.
    Copy(usize),
}

#[derive(Clone, Copy)]
pub(super) struct Components([Origin; 4]);

impl Components {
    pub(super) fn new(sources: &[Source; 4], border: [u32; 4], wanted: [bool; 4]) -> Components {
        Components(std::array::from_fn(|component| match sources[component] {
            _ if !wanted[component] => Origin::Unwanted,
            Source::Constant(value) => Origin::Constant(value),
            source @ Source::Channel(channel) => {
                match (0..component).find(|&other| wanted[other] && sources[other] == source) {
                    Some(other) => Origin::Copy(other),
                    None => Origin::Read(Read { component, channel, border: border[component] }),
                }
            }
        }))
    }

    /// Each channel once.
    #[inline]
    pub(super) fn reads(&self) -> impl Iterator<Item = &Read> {
        self.0.iter().filter_map(|origin| if let Origin::Read(read) = origin { Some(read) } else { None })
    }

    /// Fills in the rest of a result whose reads are done.
    #[inline]
    pub(super) fn complete(&self, batch: Batch, result: &mut [Row; 4]) {
        for (component, origin) in self.0.iter().enumerate() {
            match *origin {
                Origin::Constant(value) => batch.fill(&mut result[component], value),
                Origin::Copy(other) => {
                    let (earlier, rest) = result.split_at_mut(component);
                    rest[0].0[batch.span()].copy_from_slice(&earlier[other].0[batch.span()]);
                }
                Origin::Unwanted | Origin::Read(_) => {}
            }
        }
    }
}

impl Lookup<'_> {
    /// Section 8.23.1.
    #[inline]
    pub(super) fn comparison(&self) -> Option<(CompareFunction, &Row)> {
        self.texture.depth?;
        Some((self.texture.sampler.compare?, self.request.reference?))
    }

    /// The depth that a shadow sampler reads, whatever the swizzle and the depth mode.
    pub(super) fn shadow_read(&self) -> Option<Read> {
        let (channel, border) = self.texture.depth.filter(|_| self.request.reference.is_some())?;
        Some(Read { component: 0, channel, border })
    }

    #[inline]
    pub(super) fn components(&self) -> Components {
        match self.shadow_read() {
            Some(read) if self.request.wanted[1..] == [false; 3] => {
                Components([Origin::Read(read), Origin::Unwanted, Origin::Unwanted, Origin::Unwanted])
            }
            _ => Components::new(&self.texture.sources, self.texture.border, self.request.wanted),
        }
    }
}
