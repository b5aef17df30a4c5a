//! Texture objects, and the texture and image units that they are bound to.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use softshade_frontend::language::Profile;
use softshade_frontend::types::Opaque;
use softshade_raster::format::Format;
use softshade_raster::resources::{Bindings, ImageUnit, TextureUnit};
use softshade_raster::texture::{DepthMode, Sampler, Texture, TextureDescriptor, TextureKind, TextureView};

use super::check_memory;
use crate::piglit::Stop;
use crate::piglit::script::{Pattern, TextureCommand, TextureParameter};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct TextureId(usize);

pub(super) struct Textures {
    texels: Vec<Texture>,
    /// In the same order.
    parameters: Vec<Parameters>,
    images: BTreeMap<u32, (TextureId, Format)>,
    active_unit: u32,
    memory: u64,
    profile: Profile,
}

struct Parameters {
    /// `None` for a renderbuffer.
    unit: Option<u32>,
    pattern: Pattern,
    sampler: Sampler,
    view: TextureView,
}

/// The textures, for one draw to take those that it renders into before the rest are bound to units.
pub(super) struct Loan<'a>(Vec<Option<&'a mut Texture>>);

/// What the units of one draw hold.
#[derive(Default)]
pub(super) struct Units {
    sampled: Vec<(u32, TextureId, Sampler, TextureView)>,
    images: Vec<(u32, TextureId, Format)>,
    /// A texture that is both sampled and written is sampled as it was before the draw.
    snapshots: BTreeMap<TextureId, Texture>,
}

impl Textures {
    pub(super) fn new(profile: Profile) -> Textures {
        Textures {
            texels: Vec::new(),
            parameters: Vec::new(),
            images: BTreeMap::new(),
            active_unit: 0,
            memory: 0,
            profile,
        }
    }

    pub(super) fn apply(&mut self, command: &TextureCommand) -> Result<(), Stop> {
        match *command {
            TextureCommand::Create { unit, descriptor, pattern } => {
                self.add(Some(unit), descriptor, pattern)?;
                self.active_unit = unit;
            }
            // Without such a texture it goes to the default one, which stays incomplete.
            TextureCommand::Parameter(kind, parameter) => {
                if let Some(id) = self.bound(self.active_unit, Some(kind)) {
                    self.parameters[id.0].set(parameter);
                }
            }
            TextureCommand::BindImage { unit, format } => drop(self.images.insert(unit, (self.in_unit(unit)?, format))),
        }
        Ok(())
    }

    pub(super) fn add_renderbuffer(&mut self, descriptor: TextureDescriptor) -> Result<TextureId, Stop> {
        self.add(None, descriptor, Pattern::Undefined)
    }

    fn add(&mut self, unit: Option<u32>, descriptor: TextureDescriptor, pattern: Pattern) -> Result<TextureId, Stop> {
        descriptor.check().map_err(Stop::error)?;
        let texels: u64 = descriptor.size.into_iter().chain([descriptor.samples]).map(u64::from).product();
        self.memory += texels * 4 * descriptor.format.words() as u64;
        check_memory("textures and framebuffers", self.memory)?;
        let depth_mode = if self.profile == Profile::Compatibility { DepthMode::Luminance } else { DepthMode::Red };
        let view = TextureView { depth_mode, ..TextureView::default() };
        self.texels.push(pattern.make_texture(descriptor).map_err(Stop::error)?);
        self.parameters.push(Parameters { unit, pattern, sampler: pattern.sampler(self.profile), view });
        Ok(TextureId(self.texels.len() - 1))
    }

    /// A unit holds one texture of each kind.
    fn bound(&self, unit: u32, kind: Option<TextureKind>) -> Option<TextureId> {
        (0..self.texels.len()).rev().map(TextureId).find(|&id| {
            self.parameters[id.0].unit == Some(unit) && kind.is_none_or(|kind| self[id].descriptor().kind == kind)
        })
    }

    /// The texture that the unit was last given.
    pub(super) fn in_unit(&self, unit: u32) -> Result<TextureId, Stop> {
        self.bound(unit, None).ok_or_else(|| Stop::Error(format!("unit {unit} has no texture")))
    }

    /// piglit turns fixed-function texturing on for each 2D texture that it makes.
    pub(super) fn has_fixed_function_texture(&self) -> bool {
        let mut textures = self.parameters.iter().zip(&self.texels);
        textures.any(|(parameters, texture)| parameters.unit.is_some() && texture.descriptor().kind == TextureKind::D2)
    }

    /// What the units that a program `uses` hold, while it renders into the `targets`.
    pub(super) fn units(&self, uses: impl Iterator<Item = (u32, Opaque)>, targets: &[TextureId]) -> Units {
        let mut units = Units::default();
        for (unit, opaque) in uses {
            match opaque {
                Opaque::Image(_) => units.images.extend(self.images.get(&unit).map(|&(id, format)| (unit, id, format))),
                Opaque::Sampler(ty) => {
                    let Some(id) = self.bound(unit, Some(TextureKind::of(ty))) else { continue };
                    let parameters = &self.parameters[id.0];
                    if parameters.is_complete(self[id].descriptor()) {
                        units.sampled.push((unit, id, parameters.sampler, parameters.view));
                    }
                }
                _ => {}
            }
        }
        let written: BTreeSet<_> = units.images.iter().map(|image| &image.1).chain(targets).collect();
        let both = units.sampled.iter().map(|sampled| sampled.1).filter(|id| written.contains(id));
        units.snapshots = both.map(|id| (id, self[id].clone())).collect();
        units
    }

    pub(super) fn lend(&mut self) -> Loan<'_> {
        Loan(self.texels.iter_mut().map(Some).collect())
    }

    pub(super) fn into_texture(mut self, id: TextureId) -> Texture {
        self.texels.swap_remove(id.0)
    }
}

impl Index<TextureId> for Textures {
    type Output = Texture;
    fn index(&self, id: TextureId) -> &Texture {
        &self.texels[id.0]
    }
}

impl Parameters {
    fn set(&mut self, parameter: TextureParameter) {
        let Parameters { sampler, view, .. } = self;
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

impl<'a> Loan<'a> {
    pub(super) fn take(&mut self, id: TextureId) -> Result<&'a mut Texture, Stop> {
        self.0[id.0].take().ok_or_else(|| Stop::error("a texture that is being drawn to cannot be written another way"))
    }

    pub(super) fn bind(mut self, units: &'a Units) -> Result<Bindings<'a>, Stop> {
        let mut bindings = Bindings::default();
        let images: BTreeSet<TextureId> = units.images.iter().map(|image| image.1).collect();
        for id in images {
            let texture = self.take(id)?;
            let layer = (texture.descriptor().size[2] > 1).then_some(0);
            let texture = texture.share();
            for &(unit, _, format) in units.images.iter().filter(|image| image.1 == id) {
                bindings.images.insert(unit, ImageUnit { texture, level: 0, layer, format });
            }
        }
        let unwritten: Vec<Option<&Texture>> = self.0.into_iter().map(|texture| texture.map(|it| &*it)).collect();
        for &(unit, id, sampler, view) in &units.sampled {
            let texture = units.snapshots.get(&id).or(unwritten[id.0]);
            bindings.textures.insert(unit, TextureUnit { texture, sampler, view });
        }
        Ok(bindings)
    }
}
