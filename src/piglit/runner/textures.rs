//! Texture objects, and the texture and image units that they are bound to.

use std::collections::BTreeMap;

use softshade_frontend::language::Profile;
use softshade_frontend::types::Opaque;
use softshade_raster::resources::{Bindings, ImageUnit, Texels, TextureUnit};
use softshade_raster::texture::{DepthMode, Sampler, TextureDescriptor, TextureHandle, TextureKind, TextureView};

use super::check_memory;
use crate::piglit::Stop;
use crate::piglit::script::{Pattern, TextureCommand, TextureParameter};

pub(super) struct Textures {
    /// The script's textures, in the order that they were made.
    objects: Vec<TextureObject>,
    images: BTreeMap<u32, ImageUnit>,
    active_unit: u32,
    /// The bytes of all textures and renderbuffers.
    memory: u64,
    profile: Profile,
}

struct TextureObject {
    texture: TextureHandle,
    /// The texture unit that it was made in.
    unit: u32,
    pattern: Pattern,
    sampler: Sampler,
    view: TextureView,
}

impl Textures {
    pub(super) fn new(profile: Profile) -> Textures {
        Textures { objects: Vec::new(), images: BTreeMap::new(), active_unit: 0, memory: 0, profile }
    }

    pub(super) fn apply(&mut self, command: &TextureCommand) -> Result<(), Stop> {
        match *command {
            TextureCommand::Create { unit, descriptor, pattern } => {
                let texture = self.allocate(descriptor, pattern)?;
                let is_compatibility = self.profile == Profile::Compatibility;
                let depth_mode = if is_compatibility { DepthMode::Luminance } else { DepthMode::Red };
                let view = TextureView { depth_mode, ..TextureView::default() };
                self.objects.push(TextureObject {
                    texture,
                    unit,
                    pattern,
                    sampler: pattern.sampler(self.profile),
                    view,
                });
                self.active_unit = unit;
            }
            // Without such a texture it goes to the default one, which stays incomplete.
            TextureCommand::Parameter(kind, parameter) => {
                if let Some(object) = self.objects.iter_mut().rfind(|object| object.is_bound(self.active_unit, kind)) {
                    object.set(parameter);
                }
            }
            TextureCommand::BindImage { unit, format } => {
                let first_layer = ImageUnit { layers: 0..1, format, ..ImageUnit::new(self.in_unit(unit)?.clone()) };
                self.images.insert(unit, first_layer);
            }
        }
        Ok(())
    }

    pub(super) fn add_renderbuffer(&mut self, descriptor: TextureDescriptor) -> Result<TextureHandle, Stop> {
        self.allocate(descriptor, Pattern::Undefined)
    }

    fn allocate(&mut self, descriptor: TextureDescriptor, pattern: Pattern) -> Result<TextureHandle, Stop> {
        descriptor.check().map_err(Stop::error)?;
        let texels: u64 = descriptor.size.into_iter().chain([descriptor.samples]).map(u64::from).product();
        self.memory += texels * 4 * descriptor.format.words() as u64;
        check_memory("textures and framebuffers", self.memory)?;
        Ok(TextureHandle::new(pattern.make_texture(descriptor).map_err(Stop::error)?))
    }

    /// The texture that the unit was last given.
    pub(super) fn in_unit(&self, unit: u32) -> Result<&TextureHandle, Stop> {
        let object = self.objects.iter().rfind(|object| object.unit == unit);
        object.map(|object| &object.texture).ok_or_else(|| Stop::Error(format!("unit {unit} has no texture")))
    }

    /// piglit turns fixed-function texturing on for each 2D texture that it makes.
    pub(super) fn has_fixed_function_texture(&self) -> bool {
        self.objects.iter().any(|object| object.texture.descriptor().kind == TextureKind::D2)
    }

    /// Adds what the units that a program `uses` hold.
    pub(super) fn bind(&self, uses: impl Iterator<Item = (u32, Opaque)>, bindings: &mut Bindings) {
        for (unit, opaque) in uses {
            match opaque {
                Opaque::Image(_) => bindings.images.extend(self.images.get(&unit).map(|image| (unit, image.clone()))),
                Opaque::Sampler(ty) => {
                    let object = self.objects.iter().rfind(|object| object.is_bound(unit, TextureKind::of(ty)));
                    bindings.textures.extend(object.and_then(TextureObject::as_unit).map(|bound| (unit, bound)));
                }
                _ => {}
            }
        }
    }
}

impl TextureObject {
    /// A unit holds one texture of each kind: the last that fits this.
    fn is_bound(&self, unit: u32, kind: TextureKind) -> bool {
        self.unit == unit && self.texture.descriptor().kind == kind
    }

    /// What a sampler reads. `None` if the texture is incomplete.
    fn as_unit(&self) -> Option<TextureUnit> {
        let texels = Some(Texels::Texture(self.texture.clone()));
        self.is_complete(self.texture.descriptor()).then_some(TextureUnit {
            texels,
            sampler: self.sampler,
            view: self.view,
        })
    }

    fn set(&mut self, parameter: TextureParameter) {
        let TextureObject { sampler, view, .. } = self;
        match parameter {
            TextureParameter::BaseLevel(level) => view.base_level = level,
            TextureParameter::Border(color) => sampler.border = color.map(f32::to_bits),
            TextureParameter::CompareFunction(function) => sampler.compare = sampler.compare.and(Some(function)),
            TextureParameter::DepthMode(mode) => view.depth_mode = mode,
            TextureParameter::LodBias(bias) => sampler.lod_bias = bias,
            TextureParameter::MagFilter(filter) => sampler.mag_filter = filter,
            TextureParameter::MaxLevel(level) => view.max_level = level,
            TextureParameter::MinFilter(filters) => (sampler.min_filter, sampler.mipmap_filter) = filters,
            TextureParameter::Swizzle(component, swizzle) => view.swizzle[component] = swizzle,
            TextureParameter::Wrap(axis, wrap) => sampler.wrap[axis] = wrap,
        }
    }

    /// Whether it has every level that sampling may read (OpenGL 4.6, section 8.17).
    fn is_complete(&self, descriptor: &TextureDescriptor) -> bool {
        let TextureView { base_level, max_level, .. } = self.view;
        let last = self.sampler.mipmap_filter.map_or(base_level, |_| max_level.min(descriptor.max_levels() - 1));
        let is_defined = self.pattern.first_level(descriptor) <= base_level && last < descriptor.levels;
        self.pattern == Pattern::Immutable || is_defined && base_level <= last
    }
}
