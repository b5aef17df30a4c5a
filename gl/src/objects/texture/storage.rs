//! The memory behind a texture's images: making it, finding an image in it, and writing to it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use softshade_raster::format::Aspect;
use softshade_raster::texture::{self as texels, Region, TextureDescriptor, TextureHandle, TextureKind};
use softshade_raster::{Attachment, Command, CopyTexture, ImageIndex, MutableTexture, Queue, Upload};

use super::blocks::new_blocks;
use super::{Image, TargetRules, Texture, ViewRange};
use crate::error::Result;
use crate::pixels::InternalFormat;

#[derive(Clone, Debug)]
pub(super) enum Storage {
    /// Images that were defined one by one.
    Separate(MutableTexture),
    /// One allocation, which views and `EGLImage`s may share, with the format that it was made for.
    Whole(Levels, InternalFormat),
}

/// Consecutive levels of a texture, in one of the rasterizer's textures.
#[derive(Clone, Debug)]
pub(crate) struct Levels {
    pub texture: TextureHandle,
    /// The level of the `texture` that holds the first of them.
    pub first_level: u32,
    /// The layer of the `texture` that holds their first layer.
    pub first_layer: u32,
}

/// A box of texels in one of the rasterizer's textures.
#[derive(Clone, Debug)]
pub(crate) struct Location {
    pub texture: TextureHandle,
    pub region: Region,
}

impl Storage {
    pub(super) fn empty(kind: TextureKind) -> Storage {
        Storage::Separate(MutableTexture::new(kind))
    }
}

impl Location {
    /// All of the first level of a texture.
    pub(crate) fn whole(texture: TextureHandle) -> Location {
        Location { region: Region::of_level(texture.descriptor(), 0), texture }
    }

    /// A part of the box.
    pub(crate) fn part(&self, offset: [u32; 3], size: [u32; 3]) -> Location {
        let origin = std::array::from_fn(|axis| self.region.origin[axis] + offset[axis]);
        Location { texture: self.texture.clone(), region: Region { origin, size, ..self.region } }
    }

    /// Replaces the texels of the box by those of a texture of its size.
    pub(crate) fn upload(self, texels: texels::Texture, aspect: Aspect, queue: &mut Queue) -> Result {
        let upload = Upload { texels: texels.into(), target: self.texture, region: self.region, aspect };
        Ok(queue.submit(Command::Upload(upload))?)
    }

    /// Replaces the texels of the box by the stored words of another.
    pub(crate) fn copy_from(self, source: Location, queue: &mut Queue) -> Result {
        Ok(queue.submit(Command::CopyTexture(CopyTexture {
            source: source.texture,
            source_region: source.region,
            target: self.texture,
            target_region: self.region,
        }))?)
    }
}

impl Image {
    /// The allocation for a texture of a kind that has this image at its first level.
    pub(crate) fn descriptor(&self, kind: TextureKind, levels: u32) -> TextureDescriptor {
        let [width, height, layers] = self.size;
        let size = [width, height, layers * kind.face_count()];
        TextureDescriptor { kind, format: self.format.storage, size, levels, samples: self.samples.max(1) }
    }
}

impl Texture {
    /// Replaces one image of a texture that is not immutable by one that is full of zeros.
    pub(crate) fn define_image(&mut self, index: ImageIndex, image: Image, queue: &mut Queue) -> Result {
        if self.kind.is_multisample() {
            return self.allocate(image, 1);
        }
        let blocks = new_blocks(image)?;
        self.unshare(index, queue)?;
        if let Storage::Separate(store) = &mut self.storage {
            if image.is_empty() {
                store.undefine(index);
            } else {
                store.define(index, image.format.storage, image.size, queue)?;
            }
        }
        self.images.insert(index, image);
        self.blocks.remove(&index);
        self.blocks.extend(blocks.map(|blocks| (index, blocks)));
        Ok(())
    }

    /// [`Texture::define_image`] for a caller that goes on to write every texel, so that they need not be cleared.
    pub(crate) fn define_image_to_overwrite(&mut self, index: ImageIndex, image: Image, queue: &mut Queue) -> Result {
        let is_same = matches!(self.storage, Storage::Separate(_)) && self.images.get(&index) == Some(&image);
        if is_same { Ok(()) } else { self.define_image(index, image, queue) }
    }

    /// Moves every image but one out of an allocation that an `EGLImage` shares, before that one is defined anew.
    fn unshare(&mut self, except: ImageIndex, queue: &mut Queue) -> Result {
        if matches!(self.storage, Storage::Separate(_)) {
            return Ok(());
        }
        let mut store = MutableTexture::new(self.kind);
        for (&index, image) in self.images.iter().filter(|&(&index, _)| index != except) {
            let Some(source) = self.locate(index) else { continue };
            store.define(index, image.format.storage, image.size, queue)?;
            if let Some((texture, region)) = store.locate(index) {
                Location { texture: texture.clone(), region }.copy_from(source, queue)?;
            }
        }
        self.storage = Storage::Separate(store);
        Ok(())
    }

    /// Replaces all images by descriptions of some levels, with no texels. That is all that a proxy has.
    pub(crate) fn describe_levels(&mut self, first: Image, level_count: u32) {
        let kind = self.kind;
        let image_at = |level: u32| if level == 0 { first } else { first.minified(kind, level) };
        let indices =
            (0..level_count).flat_map(|level| (0..kind.face_count()).map(move |face| ImageIndex { level, face }));
        self.images = indices.map(|index| (index, image_at(index.level))).collect();
        self.blocks.clear();
        self.storage = Storage::empty(kind);
    }

    /// Sets or removes the description of one level of a proxy.
    pub(crate) fn describe_level(&mut self, level: u32, image: Option<Image>) {
        let index = ImageIndex { level, face: 0 };
        self.images.remove(&index);
        self.images.extend(image.map(|image| (index, image)));
    }

    /// Replaces all images by some levels of zeros, in one allocation.
    pub(crate) fn allocate(&mut self, first: Image, level_count: u32) -> Result {
        if first.is_empty() {
            self.describe_levels(first, level_count);
            return Ok(());
        }
        let texture = TextureHandle::new(texels::Texture::sparse(first.descriptor(self.kind, level_count))?);
        let mut blocks = BTreeMap::new();
        for level in 0..level_count {
            // The faces of a level share one texture of blocks, so that a view can see them as layers.
            let image = first.minified(self.kind, level);
            let Some(all_faces) = new_blocks(Image { size: image.descriptor(self.kind, 1).size, ..image })? else {
                break;
            };
            self.split_into_faces(level, &all_faces, &mut blocks);
        }
        self.share(Levels { texture, first_level: 0, first_layer: 0 }, first, level_count);
        self.blocks = blocks;
        Ok(())
    }

    fn split_into_faces(&self, level: u32, all_faces: &Location, faces: &mut BTreeMap<ImageIndex, Location>) {
        let [width, height, layers] = all_faces.region.size;
        for face in 0..self.kind.face_count() {
            let size = [width, height, layers / self.kind.face_count()];
            faces.insert(ImageIndex { level, face }, all_faces.part([0, 0, face], size));
        }
    }

    /// Replaces all images by levels that exist already.
    pub(crate) fn share(&mut self, levels: Levels, first: Image, level_count: u32) {
        self.describe_levels(first, level_count);
        self.storage = Storage::Whole(levels, first.format);
    }

    /// A view of this immutable texture. The `range` counts from this texture's own first level and layer.
    pub(crate) fn view(&self, kind: TextureKind, first: Image, range: ViewRange) -> Option<Texture> {
        let Storage::Whole(own, storage_format) = &self.storage else { return None };
        let first_level = own.first_level + range.first_level;
        let first_layer = own.first_layer + range.first_layer;
        let mut view = Texture::new(kind);
        view.describe_levels(first, range.level_count);
        view.storage =
            Storage::Whole(Levels { texture: own.texture.clone(), first_level, first_layer }, *storage_format);
        view.immutable = Some(ViewRange { first_level, first_layer, ..range });
        let mut blocks = BTreeMap::new();
        for level in 0..range.level_count {
            let Some(first_face) = self.blocks.get(&ImageIndex { level: range.first_level + level, face: 0 }) else {
                break;
            };
            let [width, height, _] = first_face.region.size;
            let all_faces = first_face.part([0, 0, range.first_layer], [width, height, view.layer_count(level)]);
            view.split_into_faces(level, &all_faces, &mut blocks);
        }
        view.blocks = blocks;
        Some(view)
    }

    /// The format that the stored texels of an image were made for. Only in a view is it not the image's own.
    pub(super) fn storage_format(&self, image: Image) -> InternalFormat {
        if let Storage::Whole(_, format) = self.storage { format } else { image.format }
    }

    /// Where an image's texels are for now, if it has any. Defining or gathering images may move them.
    pub(crate) fn locate(&self, index: ImageIndex) -> Option<Location> {
        match &self.storage {
            Storage::Separate(store) => {
                store.locate(index).map(|(texture, region)| Location { texture: texture.clone(), region })
            }
            Storage::Whole(Levels { texture, first_level, first_layer }, _) => {
                let size = self.images.get(&index)?.size;
                let region =
                    Region { level: first_level + index.level, origin: [0, 0, first_layer + index.face], size };
                Some(Location { texture: texture.clone(), region })
            }
        }
    }

    /// Brings every face of some levels into one texture. The result is `None` if they do not fit together.
    pub(crate) fn gather(&mut self, levels: RangeInclusive<u32>, queue: &mut Queue) -> Result<Option<Levels>> {
        Ok(match &mut self.storage {
            Storage::Separate(store) => {
                let gathered = store.gather(levels, queue)?;
                gathered.map(|(texture, first_level)| Levels { texture, first_level, first_layer: 0 })
            }
            Storage::Whole(own, _) => Some(Levels { first_level: own.first_level + levels.start(), ..own.clone() }),
        })
    }

    /// [`Texture::gather`] for an `EGLImage`. If the levels are all that the texture has, defining one of its images
    /// anew will leave the `EGLImage` with the old texels.
    pub(crate) fn gather_to_share(&mut self, levels: RangeInclusive<u32>, queue: &mut Queue) -> Result<Option<Levels>> {
        let is_all = *levels.start() == 0 && self.last_defined_level() == Some(*levels.end());
        let gathered = self.gather(levels, queue)?;
        let is_separate = matches!(self.storage, Storage::Separate(_));
        if let (Some(gathered), Some(first)) = (&gathered, self.image(0, 0).filter(|_| is_all && is_separate)) {
            self.storage = Storage::Whole(gathered.clone(), first.format);
        }
        Ok(gathered)
    }

    /// The highest level that has an image.
    pub(crate) fn last_defined_level(&self) -> Option<u32> {
        self.images.keys().next_back().map(|index| index.level)
    }

    /// One layer of a level as a framebuffer takes it, or without a `layer` all of them. A cube map's faces are its
    /// layers. The result is `None` if there are no such texels, or if the faces differ.
    pub(crate) fn attachment(
        &mut self,
        level: u32,
        layer: Option<u32>,
        queue: &mut Queue,
    ) -> Result<Option<Attachment>> {
        let Some(image) = layer.map_or(self.whole_level(level), |layer| self.image_of_layer(level, layer)) else {
            return Ok(None);
        };
        // A draw may go on to gather the levels that it samples, which must not move this one.
        match self.consistent_levels().filter(|levels| levels.contains(&level)) {
            Some(sampled_levels) => self.gather(sampled_levels, queue)?,
            None if layer.is_none() => self.gather(level..=level, queue)?,
            None => None,
        };
        let (face, first_layer, layer_count) = match layer {
            Some(face) if self.kind == TextureKind::Cube => (face, 0, 1),
            Some(layer) if layer < image.size[2] => (0, layer, 1),
            Some(_) => return Ok(None),
            None => (0, 0, self.layer_count(level)),
        };
        let Some(Location { texture, region }) = self.locate(ImageIndex { level, face }) else { return Ok(None) };
        let first_layer = region.origin[2] + first_layer;
        let attachment = Attachment::of_layers(texture, region.level, first_layer..first_layer + layer_count);
        Ok(attachment.and_then(|attachment| attachment.viewed_as(image.format.storage)).ok())
    }

    /// Writes texels, which have the image's storage format, from an offset in the image on. A compressed image takes
    /// them in whole blocks, which are encoded.
    pub(crate) fn write(
        &self,
        index: ImageIndex,
        offset: [u32; 3],
        texels: texels::Texture,
        aspect: Aspect,
        queue: &mut Queue,
    ) -> Result {
        if self.blocks.contains_key(&index) {
            return self.compress(index, offset, &texels, queue);
        }
        let Some(location) = self.locate(index) else { return Ok(()) };
        location.part(offset, texels.descriptor().size).upload(texels, aspect, queue)
    }
}
