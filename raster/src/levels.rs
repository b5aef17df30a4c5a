//! Textures whose images are defined one by one, as with `glTexImage2D`.
//!
//! A sampler needs all levels in one [`Texture`], but a program may define them in any order, and in sizes and formats
//! that do not fit together yet. So each image lives in some *store*: a texture with room for that image and for the
//! levels below it. An image that fits a store that exists goes there. For a 2D texture:
//!
//! ```text
//! define level 1, 4x4    a new store A, for levels 1 to 3
//! define level 0, 8x8    a new store B, for levels 0 to 3
//! define level 2, 2x2    fits B
//! gather levels 0 to 2   copies level 1 from A to B, and A is freed
//! ```
//!
//! Most programs define level 0 first, and then nothing is ever copied.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::command::{Command, CopyTexture, Fill};
use crate::error::Error;
use crate::format::Format;
use crate::queue::Queue;
use crate::texture::{Region, Texture, TextureDescriptor, TextureError, TextureHandle, TextureKind};

/// The images of a texture that is not immutable.
#[derive(Clone, Debug)]
pub struct MutableTexture {
    kind: TextureKind,
    images: BTreeMap<ImageIndex, Store>,
}

/// Names an image of a [`MutableTexture`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ImageIndex {
    /// The mipmap level.
    pub level: u32,
    /// The face of a cube map. It is zero for every other kind, whose images take in all layers.
    pub face: u32,
}

/// A texture that holds some images of a [`MutableTexture`].
#[derive(Clone, Debug, PartialEq, Eq)]
struct Store {
    texture: TextureHandle,
    /// The level of the mutable texture that is level 0 here.
    first_level: u32,
}

impl Store {
    /// Where an image belongs in this store, if the store has its level.
    fn region(&self, index: ImageIndex) -> Option<Region> {
        let descriptor = self.texture.descriptor();
        let level = index.level.checked_sub(self.first_level).filter(|&level| level < descriptor.levels)?;
        let [width, height, layers] = descriptor.level_size(level);
        let layers = if descriptor.kind == TextureKind::Cube { 1 } else { layers };
        Some(Region { level, origin: [0, 0, index.face], size: [width, height, layers] })
    }

    fn has_room_for(&self, index: ImageIndex, format: Format, size: [u32; 3]) -> bool {
        self.texture.descriptor().format == format && self.region(index).is_some_and(|region| region.size == size)
    }
}

impl MutableTexture {
    /// A texture of this kind with no images. The kind must not be a multisampled one.
    pub fn new(kind: TextureKind) -> MutableTexture {
        MutableTexture { kind, images: BTreeMap::new() }
    }

    /// Replaces an image by one that is full of zeros. The size is its width, its height and its number of layers.
    pub fn define(
        &mut self,
        index: ImageIndex,
        format: Format,
        size: [u32; 3],
        queue: &mut Queue,
    ) -> Result<(), Error> {
        let with_room = self.images.values().find(|store| store.has_room_for(index, format, size));
        let store = match with_room.and_then(|store| Some((store.clone(), store.region(index)?))) {
            Some((store, region)) => {
                queue.submit(Command::Fill(Fill { target: store.texture.clone(), region, value: [0; 4] }))?;
                store
            }
            None => self.new_store(index.level, format, size)?,
        };
        self.images.insert(index, store);
        Ok(())
    }

    /// Removes an image.
    pub fn undefine(&mut self, index: ImageIndex) {
        self.images.remove(&index);
    }

    /// The texture and the region that hold an image for now, if the image is defined. Any other call may move it.
    pub fn locate(&self, index: ImageIndex) -> Option<(&TextureHandle, Region)> {
        let store = self.images.get(&index)?;
        Some((&store.texture, store.region(index)?))
    }

    /// Brings every face of these levels into one texture. Gives that texture, and the level of it that holds the
    /// first of them. The result is `None` if an image is missing or does not fit the first.
    pub fn gather(
        &mut self,
        levels: RangeInclusive<u32>,
        queue: &mut Queue,
    ) -> Result<Option<(TextureHandle, u32)>, Error> {
        let base_level = *levels.start();
        let Some(home) = self.images.get(&ImageIndex { level: base_level, face: 0 }).cloned() else { return Ok(None) };
        let face_count = if self.kind == TextureKind::Cube { 6 } else { 1 };
        for index in levels.flat_map(|level| (0..face_count).map(move |face| ImageIndex { level, face })) {
            let Some((source, source_region)) = self.locate(index) else { return Ok(None) };
            if *source == home.texture {
                continue;
            }
            let fits = home.has_room_for(index, source.descriptor().format, source_region.size);
            let Some(target_region) = home.region(index).filter(|_| fits) else { return Ok(None) };
            let target = home.texture.clone();
            let copy = CopyTexture { source: source.clone(), source_region, target, target_region };
            queue.submit(Command::CopyTexture(copy))?;
            self.images.insert(index, home.clone());
        }
        Ok(Some((home.texture, base_level - home.first_level)))
    }

    /// Room for the smaller levels costs only addresses until they are used.
    fn new_store(&self, first_level: u32, format: Format, [width, height, layers]: [u32; 3]) -> Result<Store, Error> {
        let layers = if self.kind == TextureKind::Cube { 6 } else { layers };
        let one_level = TextureDescriptor::new(self.kind, format, [width, height, layers]);
        let texture = match Texture::sparse(one_level.with_mipmaps()) {
            Err(TextureError::TooLarge(_)) => Texture::sparse(one_level),
            with_mipmaps => with_mipmaps,
        };
        Ok(Store { texture: TextureHandle::new(texture?), first_level })
    }
}
