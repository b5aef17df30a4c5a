//! Gives a draw's samplers, images, blocks and counters their textures and buffers.

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_frontend::language::limits::{MAX_ATOMIC_COUNTER_BUFFER_SIZE, MAX_SHADER_STORAGE_BLOCK_SIZE};
use softshade_frontend::program::{BlockKind, InterfaceBlock, Uniform};
use softshade_frontend::types::{Dimension, Opaque, Scalar, TextureType, Type};
use softshade_raster::resources::{Bindings, Buffer, BufferRange, ImageUnit, Texels, TextureUnit};
use softshade_raster::texture::{CompareFunction, Sampler, TextureKind, TextureView};

use super::Program;
use super::planner::Planner;
use super::resources::{BufferId, Resources, TextureId};
use super::uniforms::{Backing, Uniforms, declaration, origin_of};
use super::unset::{self, Unset};
use crate::glsl::{CHANNEL_STRUCTS, CHANNELS, channel_of_member};
use crate::scene::{DEFAULT_SAMPLER, Draw, IMAGE, Reference};
use crate::{Error, Result, Stage};

/// The buffer of a binding's atomic counters is named by this and the binding's number, as in `counters0`.
pub(super) const COUNTERS: &str = "counters";

/// The place in each list is the unit or the block's number.
#[derive(Default)]
pub(super) struct PlannedBindings {
    pub textures: Vec<PlannedUnit>,
    pub images: Vec<Option<TextureId>>,
    pub blocks: Vec<BufferId>,
    /// The buffer of the atomic counters at each binding.
    pub counters: BTreeMap<u32, BufferId>,
}

pub(super) struct PlannedUnit {
    pub texture: Option<TextureId>,
    pub sampler: Sampler,
    pub view: TextureView,
}

impl PlannedBindings {
    /// The textures and buffers that the ids stand for now. A snapshot may make two textures change places.
    pub(super) fn resolve(&self, resources: &Resources) -> Bindings {
        let texture_unit = |&PlannedUnit { texture, sampler, view }| {
            let texels = texture.map(|id| Texels::Texture(resources.texture(id).clone()));
            TextureUnit { texels, sampler, view }
        };
        let image_unit =
            |(unit, id): (u32, &Option<TextureId>)| Some((unit, ImageUnit::new(resources.texture((*id)?).clone())));
        let whole = |&id: &BufferId| BufferRange::whole(resources.buffer(id).clone());
        Bindings {
            textures: (0..).zip(self.textures.iter().map(texture_unit)).collect(),
            images: (0..).zip(&self.images).filter_map(image_unit).collect(),
            blocks: (0..).zip(self.blocks.iter().map(whole)).collect(),
            counters: self.counters.iter().map(|(&binding, id)| (binding, whole(id))).collect(),
        }
    }
}

/// One sampler, image or counter: a uniform, or an element of an array of them.
struct Handle<'a> {
    uniform: &'a Uniform,
    /// What a scene binds it by. Shadertoy's `iCh0.sampler` goes by `iChannel0`.
    name: String,
    word: usize,
    ty: Opaque,
}

fn handles(program: &Program) -> impl Iterator<Item = Handle<'_>> {
    let opaque = |uniform: &Uniform| if let Type::Opaque(ty) = uniform.ty.innermost() { Some(*ty) } else { None };
    let uniforms = program.reflection().uniforms.iter();
    uniforms.filter_map(move |uniform| Some((uniform, opaque(uniform)?))).flat_map(|(uniform, ty)| {
        (0..uniform.ty.elements()).map(move |element| {
            let name = if uniform.ty.is_array() {
                format!("{}[{element}]", uniform.name)
            } else {
                channel_of_member(&uniform.name).unwrap_or(&uniform.name).to_owned()
            };
            Handle { uniform, name, word: (uniform.word + element) as usize, ty }
        })
    })
}

pub(super) fn has_image(program: &Program) -> bool {
    handles(program).any(|handle| matches!(handle.ty, Opaque::Image(_)))
}

/// A run-time sized array gets an element for each invocation.
fn default_size(block: &InterfaceBlock, invocations: u64) -> u32 {
    let more = u64::from(block.unsized_stride.unwrap_or(0)) * invocations.saturating_sub(1);
    (u64::from(block.size) + more).min(MAX_SHADER_STORAGE_BLOCK_SIZE.into()) as u32
}

/// The samplers and images.
pub(super) fn texture_names(program: &Program) -> Vec<String> {
    let textures = handles(program).filter(|it| !matches!(it.ty, Opaque::AtomicCounter | Opaque::Subroutine(_)));
    textures.map(|handle| handle.name).collect()
}

pub(super) fn block_names(program: &Program) -> Vec<String> {
    program.reflection().blocks.iter().map(|block| block.name.clone()).collect()
}

pub(super) fn block_and_counter_names(program: &Program) -> Vec<String> {
    let counters = handles(program).filter(|handle| handle.ty == Opaque::AtomicCounter);
    counters.map(|handle| handle.name).chain(block_names(program)).collect()
}

impl Planner<'_> {
    /// Finds a buffer for each of a program's blocks, and a texture for each of its samplers and images. `invocations`
    /// are those of a dispatch, or the pixels of a draw.
    pub(super) fn bind(
        &mut self,
        draw: &Draw,
        program: &Arc<Program>,
        invocations: u64,
    ) -> Result<(PlannedBindings, Uniforms)> {
        let blocks = &program.reflection().blocks;
        let backings: Vec<_> = blocks.iter().map(|block| self.back(draw, block, invocations)).collect::<Result<_>>()?;
        let mut uniforms = Uniforms::new(program, &backings);
        let mut bound =
            PlannedBindings { blocks: backings.iter().map(|backing| backing.buffer).collect(), ..Default::default() };
        uniforms.offer("iChannelResolution", &[0.0; 3 * CHANNELS.len()], &self.resources);
        for channel in CHANNEL_STRUCTS {
            uniforms.offer(&format!("{channel}.size"), &[0.0; 3], &self.resources);
            uniforms.offer(&format!("{channel}.loaded"), &[0.0], &self.resources);
        }
        let mut unbound = Vec::new();
        let picture = self.picture(draw, program);
        for handle in handles(program) {
            let implied = || Reference { name: IMAGE.to_owned(), origin: draw.origin.clone() };
            let texture = if picture == Some(handle.word) { Some(implied()) } else { self.texture_for(draw, &handle) };
            self.offer_size(&handle.name, texture.as_ref(), &mut uniforms)?;
            let needs_texture =
                !matches!(handle.ty, Opaque::AtomicCounter | Opaque::Subroutine(_) | Opaque::SamplerState { .. });
            if handle.uniform.active && needs_texture && texture.is_none() {
                let origin = origin_of(program, declaration(program, &handle.uniform.name));
                unbound.push(Unset { name: handle.name.clone(), ty: Type::Opaque(handle.ty), origin });
            }
            match handle.ty {
                _ if !handle.uniform.active => {}
                Opaque::Subroutine(_) => {}
                Opaque::AtomicCounter => {
                    // A counter's value is its binding in the top byte, above its offset.
                    let binding = uniforms.words[handle.word] >> 24;
                    let own_buffer = draw.buffers.get(&handle.name);
                    if own_buffer.is_some() || !bound.counters.contains_key(&binding) {
                        let shared_name = format!("{COUNTERS}{binding}");
                        let buffer = self.shared_buffer(own_buffer, &shared_name, MAX_ATOMIC_COUNTER_BUFFER_SIZE)?;
                        bound.counters.insert(binding, buffer);
                    }
                }
                Opaque::Image(ty) => {
                    uniforms.words[handle.word] = bound.images.len() as u32;
                    bound.images.push(self.fitting_texture(&handle, ty, texture.as_ref())?);
                }
                _ => {
                    uniforms.words[handle.word] = bound.textures.len() as u32;
                    bound.textures.push(self.unit(draw, &handle, texture.as_ref())?);
                }
            }
        }
        unset::texture_warnings(&unbound).into_iter().for_each(|warning| self.warn(warning));
        Ok((bound, uniforms))
    }

    fn back(&mut self, draw: &Draw, block: &InterfaceBlock, invocations: u64) -> Result<Backing> {
        let bound = draw.buffers.get(&block.name);
        let is_declared = bound.is_some() || self.scene.buffers.contains_key(&block.name);
        if !is_declared && block.kind != BlockKind::Storage {
            let buffer = Buffer::new(block.size as usize).map_err(Error::input)?;
            return Ok(Backing { buffer: self.resources.add_buffer(buffer), is_private: true });
        }
        let buffer = self.shared_buffer(bound, &block.name, default_size(block, invocations))?;
        let last_word = block.members.last().map_or(0, |member| member.offset as usize + 4);
        if block.active && self.resources.buffer(buffer).size() < last_word {
            let name = &block.name;
            let size = self.resources.buffer(buffer).size();
            self.warn(
                draw.origin.warning(format_args!("`{name}` takes {} bytes, but its buffer has {size}", block.size)),
            );
        }
        Ok(Backing { buffer, is_private: false })
    }

    /// The buffer that is bound, or else the one of this name, which is made if there is none.
    fn shared_buffer(&mut self, bound: Option<&Reference>, name: &str, size: u32) -> Result<BufferId> {
        if let Some(reference) = bound {
            return self.resources.find_buffer(reference);
        }
        if !self.resources.named_buffers.contains_key(name) {
            let id = self.resources.add_buffer(Buffer::new(size as usize).map_err(Error::input)?);
            self.resources.named_buffers.insert(name.to_owned(), id);
        }
        Ok(self.resources.named_buffers[name])
    }

    /// The word of the first image that a compute shader writes and that is not bound, unless it writes the picture
    /// through one that is.
    fn picture(&self, draw: &Draw, program: &Program) -> Option<usize> {
        let is_output = |it: &Handle<'_>| matches!(it.ty, Opaque::Image(_)) && it.uniform.active && it.uniform.written;
        let outputs = || handles(program).filter(is_output).map(|it| (it.word, self.texture_for(draw, &it)));
        if !draw.has(Stage::Compute) || outputs().any(|(_, bound)| bound.is_some_and(|it| it.name == IMAGE)) {
            return None;
        }
        outputs().find_map(|(word, bound)| bound.is_none().then_some(word))
    }

    /// What the draw binds, or else the texture of the same name.
    fn texture_for(&self, draw: &Draw, handle: &Handle<'_>) -> Option<Reference> {
        let is_image_to_sample = handle.name == IMAGE && !matches!(handle.ty, Opaque::Image(_));
        let namesake = self.resources.named_textures.contains_key(&handle.name) && !is_image_to_sample;
        let implied = namesake.then(|| Reference { name: handle.name.clone(), origin: draw.origin.clone() });
        draw.textures.get(&handle.name).cloned().or(implied)
    }

    /// Offers a texture's size as `u_tex0Resolution`, or as `iChannelResolution[0]` and `iCh0.size`. A shader gets it even
    /// if it does not sample the texture.
    fn offer_size(&self, sampler: &str, texture: Option<&Reference>, uniforms: &mut Uniforms) -> Result<()> {
        let Some(texture) = texture else { return Ok(()) };
        let descriptor = self.resources.descriptor(self.resources.find_texture(texture)?.resolved);
        let [width, height, layers] = descriptor.size.map(f64::from);
        let size = [width, height, if descriptor.kind.is_cube() { 1.0 } else { layers }];
        let mut offer = |name: String, numbers: &[f64]| uniforms.offer(&name, numbers, &self.resources);
        match CHANNELS.iter().position(|channel| *channel == sampler) {
            Some(index) => {
                offer(format!("iChannelResolution[{index}]"), &size);
                if let Some(structure) = CHANNEL_STRUCTS.get(index) {
                    offer(format!("{structure}.size"), &size);
                    offer(format!("{structure}.loaded"), &[1.0]);
                }
            }
            None => offer(format!("{sampler}Resolution"), &size),
        }
        Ok(())
    }

    fn unit(&mut self, draw: &Draw, handle: &Handle<'_>, bound: Option<&Reference>) -> Result<PlannedUnit> {
        let (ty, shadow) = match handle.ty {
            Opaque::Sampler(ty) | Opaque::Texture(ty) => (Some(ty), ty.shadow),
            Opaque::SubpassInput { sampled, multisample } => (
                Some(TextureType { dimension: Dimension::D2, sampled, arrayed: false, shadow: false, multisample }),
                false,
            ),
            other => (None, other == Opaque::SamplerState { shadow: true }),
        };
        let texture = ty.map(|ty| self.fitting_texture(handle, ty, bound)).transpose()?.flatten();
        let declared = bound.and_then(|bound| self.scene.textures.get(&bound.name));
        declared.and_then(|it| it.wanted.as_ref()?.warning.clone()).into_iter().for_each(|warning| self.warn(warning));
        let own = draw.samplers.get(&handle.name).map(|(sampler, _)| *sampler);
        let mut sampler = own.or(declared.map(|texture| texture.sampler)).unwrap_or(DEFAULT_SAMPLER);
        sampler.compare = shadow.then(|| sampler.compare.unwrap_or(CompareFunction::LessOrEqual));
        let mut view = declared.map(|texture| texture.view).unwrap_or_default();
        view.reads_stencil = ty.is_some_and(|ty| ty.sampled == Scalar::Uint);
        Ok(PlannedUnit { texture, sampler, view })
    }

    /// Checks that a texture is of the kind and type that a uniform reads.
    fn fitting_texture(
        &self,
        handle: &Handle<'_>,
        ty: TextureType,
        bound: Option<&Reference>,
    ) -> Result<Option<TextureId>> {
        let name = &handle.name;
        let Some(bound) = bound else { return Ok(None) };
        let named = self.resources.find_texture(bound)?;
        let id = if ty.multisample { named.drawn() } else { named.resolved };
        let descriptor = self.resources.descriptor(id);
        let kind = descriptor.kind;
        let format = descriptor.format;
        let declared = Type::Opaque(handle.ty);
        if kind != TextureKind::of(ty) {
            let message = format_args!("`{name}` is a `{declared}`, but its texture is {}", describe(kind));
            return Err(bound
                .origin
                .error(message)
                .with_help("a scene file's `kind`, or a KTX2 file, gives other kinds"));
        }
        if format.scalar() != ty.sampled && !(format.has_stencil() && ty.sampled == Scalar::Uint) {
            let message = format_args!("`{name}` is a `{declared}`, but its texture is `{}`", format.name());
            return Err(bound.origin.error(message));
        }
        Ok(Some(id))
    }
}

fn describe(kind: TextureKind) -> &'static str {
    match kind {
        TextureKind::D1 => "1D",
        TextureKind::D1Array => "a 1D array",
        TextureKind::D2 => "2D, with one sample",
        TextureKind::D2Array => "a 2D array",
        TextureKind::D2Multisample => "multisampled",
        TextureKind::D2MultisampleArray => "a multisampled array",
        TextureKind::D3 => "3D",
        TextureKind::Cube => "a cube map",
        TextureKind::CubeArray => "an array of cube maps",
        TextureKind::Rectangle => "a rectangle",
        TextureKind::Buffer => "a buffer",
    }
}
