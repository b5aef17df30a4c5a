//! The textures and buffers of a running scene.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use softshade_raster::format::{Aspect, Format};
use softshade_raster::resources::Buffer;
use softshade_raster::texture::{Region, Texture, TextureDescriptor, TextureHandle, TextureKind};
use softshade_raster::{Command, CopyTexture, Upload};

use super::frame::Frame;
use crate::error::Origin;
use crate::scene::{Content, IMAGE, Mipmaps, Reference, SceneTexture, Target};
use crate::{Error, Result, Scene};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TextureId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BufferId(usize);

#[derive(Default)]
pub(super) struct Resources {
    /// A loaded one is shared with the scene until a shader stores to it.
    textures: Vec<TextureHandle>,
    buffers: Vec<Arc<Buffer>>,
    pub named_textures: BTreeMap<String, NamedTexture>,
    pub named_buffers: BTreeMap<String, BufferId>,
    /// For a texture that is sampled while it is written, the one that holds what it had before.
    spares: BTreeMap<TextureId, TextureId>,
    keyboards: Vec<TextureId>,
    /// Those that some draw samples or has as an image.
    pub bound: BTreeSet<TextureId>,
    /// Whether only a region is drawn. Zeroing a whole image would take longer than tracing one pixel does.
    is_sparse: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct NamedTexture {
    /// The texture with one sample for each texel, which is what shaders and read-back see.
    pub resolved: TextureId,
    pub multisampled: Option<TextureId>,
    pub generates_mipmaps: bool,
}

/// Sets a texture's contents aside for samplers, before it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Snapshot {
    pub texture: TextureId,
    pub spare: TextureId,
    pub method: SnapshotMethod,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SnapshotMethod {
    Copy,
    /// The texture and its spare change places, which is enough if every texel is about to be replaced.
    Swap,
}

impl NamedTexture {
    /// The one that passes draw into.
    pub(super) fn drawn(self) -> TextureId {
        self.multisampled.unwrap_or(self.resolved)
    }
}

impl Resources {
    pub(super) fn new(scene: &Scene) -> Result<Resources> {
        let mut resources = Resources { is_sparse: scene.region.is_some(), ..Resources::default() };
        for (name, texture) in &scene.textures {
            resources.add_named(name, texture, scene).map_err(|error| texture.origin.locate(error))?;
        }
        for (name, declared) in &scene.buffers {
            let id = resources.add_buffer(declared.buffer.clone());
            resources.named_buffers.insert(name.clone(), id);
        }
        Ok(resources)
    }

    fn add_named(&mut self, name: &str, texture: &SceneTexture, scene: &Scene) -> Result<()> {
        let resolved = match &texture.content {
            Content::Target(target) if name == IMAGE => {
                let target = Target { size: None, samples: Some(scene.samples), ..*target };
                return self.add_target(name, target, scene).map(drop);
            }
            Content::Target(target) => return self.add_target(name, *target, scene).map(drop),
            Content::Loaded(loaded) => self.add(loaded.clone()),
            Content::Keyboard { rows } => {
                let keyboard = self.allocate(TextureDescriptor::new(TextureKind::D2, Format::R8, [256, *rows, 1]))?;
                self.keyboards.push(keyboard);
                keyboard
            }
        };
        let named = NamedTexture { resolved, multisampled: None, generates_mipmaps: false };
        self.named_textures.insert(name.to_owned(), named);
        Ok(())
    }

    pub(super) fn add_target(&mut self, name: &str, target: Target, scene: &Scene) -> Result<NamedTexture> {
        let [width, height] = target.size_in(scene.size);
        let samples = target.samples.unwrap_or(1);
        let single =
            TextureDescriptor::new(target.kind, target.format.unwrap_or(Format::Rgba8), [width, height, target.layers]);
        let resolved = self.allocate(match target.mipmaps {
            Mipmaps::Generated => single.with_mipmaps(),
            Mipmaps::Levels(levels) => TextureDescriptor { levels, ..single },
        })?;
        let kind = if target.layers > 1 { TextureKind::D2MultisampleArray } else { TextureKind::D2Multisample };
        let multisampled =
            (samples != 1).then(|| self.allocate(TextureDescriptor { kind, samples, ..single })).transpose()?;
        let named = NamedTexture { resolved, multisampled, generates_mipmaps: target.mipmaps == Mipmaps::Generated };
        self.named_textures.insert(name.to_owned(), named);
        Ok(named)
    }

    fn allocate(&mut self, descriptor: TextureDescriptor) -> Result<TextureId> {
        let texture = if self.is_sparse { Texture::sparse(descriptor) } else { Texture::new(descriptor) };
        Ok(self.add(Arc::new(texture.map_err(Error::input)?)))
    }

    fn add(&mut self, texture: Arc<Texture>) -> TextureId {
        self.textures.push(TextureHandle::new(texture));
        TextureId(self.textures.len() - 1)
    }

    pub(super) fn add_buffer(&mut self, buffer: Buffer) -> BufferId {
        self.buffers.push(Arc::new(buffer));
        BufferId(self.buffers.len() - 1)
    }

    pub(super) fn find_texture(&self, Reference { name, origin }: &Reference) -> Result<NamedTexture> {
        self.named_textures.get(name).copied().ok_or_else(|| {
            let error = origin.error(format_args!("there is no texture or target `{name}`"));
            error.with_choices(name, self.named_textures.keys().map(String::as_str))
        })
    }

    pub(super) fn find_buffer(&self, Reference { name, origin }: &Reference) -> Result<BufferId> {
        self.named_buffers.get(name).copied().ok_or_else(|| {
            let error = origin.error(format_args!("there is no buffer `{name}`"));
            error.with_choices(name, self.named_buffers.keys().map(String::as_str))
        })
    }

    pub(super) fn texture(&self, id: TextureId) -> &TextureHandle {
        &self.textures[id.0]
    }

    pub(super) fn descriptor(&self, id: TextureId) -> &TextureDescriptor {
        self.texture(id).descriptor()
    }

    pub(super) fn buffer(&self, id: BufferId) -> &Arc<Buffer> {
        &self.buffers[id.0]
    }

    /// Whether a multisampled target must be resolved. Depth is read back from sample 0, so only a shader needs that.
    pub(super) fn is_read_resolved(&self, named: NamedTexture) -> bool {
        let format = self.descriptor(named.resolved).format;
        !(format.has_depth() || format.has_stencil()) || self.bound.contains(&named.resolved)
    }

    /// Finds or makes the spare texture that a snapshot of this one goes into.
    pub(super) fn plan_snapshot(&mut self, texture: TextureId, method: SnapshotMethod) -> Result<Snapshot> {
        let spare = match self.spares.get(&texture) {
            Some(&spare) => spare,
            None => self.allocate(*self.descriptor(texture))?,
        };
        self.spares.insert(texture, spare);
        Ok(Snapshot { texture, spare, method })
    }

    pub(super) fn take_snapshot(&mut self, snapshot: Snapshot, frame: &mut Frame<'_>, origin: &Origin) -> Result<()> {
        let Snapshot { texture, spare, method } = snapshot;
        if method == SnapshotMethod::Swap {
            self.textures.swap(texture.0, spare.0);
            return Ok(());
        }
        let descriptor = self.descriptor(texture);
        (0..descriptor.levels).map(|level| Region::of_level(descriptor, level)).try_for_each(|region| {
            let [source, target] = [texture, spare].map(|id| self.texture(id).clone());
            let copy = CopyTexture { source, source_region: region, target, target_region: region };
            frame.submit(Command::CopyTexture(copy), origin)
        })
    }

    /// Uploads the frame's keys to every keyboard texture.
    pub(super) fn update_keyboards(&self, frame: &mut Frame<'_>) -> Result<()> {
        for &id in &self.keyboards {
            let descriptor = *self.descriptor(id);
            let keys = frame.moment.scene.controls.keyboard(frame.moment.frame);
            let mut texels = Texture::new(descriptor).map_err(Error::input)?;
            texels.write_bytes(0, 0, keys[..descriptor.size[1] as usize].as_flattened()).map_err(Error::input)?;
            let region = Region::of_level(&descriptor, 0);
            let upload =
                Upload { texels: texels.into(), target: self.texture(id).clone(), region, aspect: Aspect::All };
            frame.submit(Command::Upload(upload), &Origin::Caller)?;
        }
        Ok(())
    }
}
