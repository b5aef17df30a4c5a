//! Borrows the textures of some draws for as long as they run.
//!
//! One texture can have several uses at once, so it is divided by level. Take a texture of five levels, whose level 2
//! is drawn into while a sampler reads levels 0 and 1:
//!
//! ```text
//! level     0     1  |  2          |  3     4
//!           readable |  attachment |  readable
//! ```
//!
//! A sampler whose levels all lie in one readable run reads them in place. Any other sampler of that texture is part of
//! a feedback loop, which OpenGL leaves undefined. It reads a snapshot of the texture from before the draw.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU32;

use rustc_hash::FxHashMap;

use super::Bindings;
use crate::id::ObjectId;
use crate::texture::sampling::ReadableLevels;
use crate::texture::{Texture, TextureError, TextureHandle, TextureWriteGuard, as_atomic};

/// How one level of a texture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Writer {
    Attachment,
    Image,
}

/// A texture with some levels that are written.
struct WrittenTexture<'a> {
    handle: &'a TextureHandle,
    writers: BTreeMap<u32, Writer>,
}

/// Keeps the textures of some draws alive, and other threads away from those that are written.
pub(crate) struct TextureLocks<'a> {
    /// Textures that are only sampled, and snapshots for feedback loops.
    read: FxHashMap<ObjectId, Arc<Texture>>,
    written: Vec<(WrittenTexture<'a>, TextureWriteGuard<'a>)>,
}

/// One level of a texture: its part of each plane.
type LevelPlanes<Plane> = Vec<Plane>;

/// What shaders can reach of the locked textures. All threads share it.
#[derive(Default)]
pub(crate) struct BorrowedTextures<'a> {
    readable: FxHashMap<ObjectId, Vec<ReadableLevels<'a>>>,
    images: BTreeMap<(ObjectId, u32), LevelPlanes<&'a [AtomicU32]>>,
}

/// The levels that are drawn into, by texture and level.
pub(crate) type AttachedLevels<'a> = BTreeMap<(ObjectId, u32), LevelPlanes<&'a mut [u32]>>;

impl<'a> TextureLocks<'a> {
    /// Locks the `attached` levels and all that the bindings name. An image unit of an attached level stays unbound.
    pub(crate) fn new(
        attached: impl Iterator<Item = (&'a TextureHandle, u32)>,
        all_bindings: &[&'a Bindings],
    ) -> Result<TextureLocks<'a>, TextureError> {
        let image_units = all_bindings.iter().flat_map(|bindings| bindings.images.values());
        let images = image_units.filter_map(|unit| Some((unit.texels.texture()?, unit.level, Writer::Image)));
        let attachments = attached.map(|(handle, level)| (handle, level, Writer::Attachment));
        let mut written: BTreeMap<ObjectId, WrittenTexture<'a>> = BTreeMap::new();
        for (handle, level, writer) in images.chain(attachments) {
            let texture = written.entry(handle.id()).or_insert(WrittenTexture { handle, writers: BTreeMap::new() });
            texture.writers.insert(level, writer);
        }

        let mut read = FxHashMap::default();
        let texture_units = all_bindings.iter().flat_map(|bindings| bindings.textures.values());
        for (handle, levels) in texture_units.filter_map(|unit| unit.sampled_levels()) {
            let is_read_in_place =
                written.get(&handle.id()).is_some_and(|texture| texture.writers.range(levels).next().is_none());
            if !is_read_in_place {
                read.entry(handle.id()).or_insert_with(|| handle.read());
            }
        }

        // Reading takes a lock only for a moment. These locks are kept, so every thread takes them in order of id.
        let lock = |texture: WrittenTexture<'a>| texture.handle.write().map(|guard| (texture, guard));
        Ok(TextureLocks { read, written: written.into_values().map(lock).collect::<Result<_, _>>()? })
    }

    /// Keeps only the textures that the bindings sample. That needs no memory, so it cannot fail.
    pub(crate) fn for_sampling(bindings: &Bindings) -> TextureLocks<'a> {
        let sampled = bindings.textures.values().filter_map(|unit| unit.sampled_levels());
        TextureLocks { read: sampled.map(|(handle, _)| (handle.id(), handle.read())).collect(), written: Vec::new() }
    }

    /// Divides the textures between the shaders and the framebuffer.
    pub(crate) fn borrow(&mut self) -> (BorrowedTextures<'_>, AttachedLevels<'_>) {
        let mut borrowed = BorrowedTextures::default();
        let mut attached = AttachedLevels::new();
        for (&id, texture) in &self.read {
            borrowed.readable.entry(id).or_default().push(ReadableLevels::all_of(texture));
        }
        for (texture, guard) in &mut self.written {
            texture.divide(guard, &mut borrowed, &mut attached);
        }
        (borrowed, attached)
    }
}

impl<'t> WrittenTexture<'t> {
    /// Cuts each plane into the levels that are written and the runs of levels between them.
    fn divide<'a>(
        &self,
        texels: &'a mut Texture,
        borrowed: &mut BorrowedTextures<'a>,
        attached: &mut AttachedLevels<'a>,
    ) where
        't: 'a,
    {
        let id = self.handle.id();
        let layout = self.handle.layout();
        let level_count = layout.descriptor.levels;
        let mut rest: LevelPlanes<&'a mut [u32]> = texels.words.chunks_exact_mut(layout.plane_length).collect();
        let mut first = 0;
        while first < level_count {
            let writer = self.writers.get(&first);
            let next_written = self.writers.range(first..level_count).next().map_or(level_count, |(&level, _)| level);
            let end = if writer.is_some() { first + 1 } else { next_written };
            let length = layout.level_start(end) - layout.level_start(first);
            let planes = rest.iter_mut().filter_map(|plane| plane.split_off_mut(..length));
            match writer {
                Some(Writer::Attachment) => {
                    attached.insert((id, first), planes.collect());
                }
                Some(Writer::Image) => {
                    borrowed.images.insert((id, first), planes.map(as_atomic).collect());
                }
                None => {
                    let run = ReadableLevels::new(layout, first..end, planes.map(|plane| &*plane));
                    borrowed.readable.entry(id).or_default().push(run);
                }
            }
            first = end;
        }
    }
}

impl<'a> BorrowedTextures<'a> {
    /// A run of a texture's levels that holds all of these.
    pub(super) fn readable(&self, texture: &TextureHandle, levels: &Range<u32>) -> Option<&ReadableLevels<'a>> {
        self.readable.get(&texture.id())?.iter().find(|run| run.holds(levels))
    }

    /// The planes of a level that is bound as an image, each from the level's first texel on.
    pub(super) fn image(&self, texture: &TextureHandle, level: u32) -> Option<&[&'a [AtomicU32]]> {
        self.images.get(&(texture.id(), level)).map(Vec::as_slice)
    }

    /// Every plane that image units can write.
    pub(super) fn image_planes(&self) -> impl Iterator<Item = &'a [AtomicU32]> {
        self.images.values().flatten().copied()
    }
}
