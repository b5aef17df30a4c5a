//! The texture functions (section 8.9). The table says which targets each takes; its parameters follow by rule.
//!
//! `textureOffset` on a 2D array, for example, takes the sampler, a `vec3` for two axes and the layer, and an `ivec2`
//! for the offset along the axes. As its level of detail is implicit, a fragment shader has a second form with a bias.
//! Each form exists for `sampler2DArray`, `isampler2DArray` and `usampler2DArray`.

use super::presence::*;
use super::{Overload, inputs};
use crate::language::Extension::*;
use crate::language::NEVER;
use crate::tree::LodSource::{self, Explicit, Gradient, Implicit};
use crate::tree::{BuiltInFunction, GatherOffset, TextureFunction};
use crate::types::{Dimension, Opaque, Scalar, TextureType, Type};

const fn plain(dimension: Dimension) -> TextureType {
    TextureType { dimension, sampled: Scalar::Float, arrayed: false, shadow: false, multisample: false }
}

const fn array(target: TextureType) -> TextureType {
    TextureType { arrayed: true, ..target }
}

const fn shadow(target: TextureType) -> TextureType {
    TextureType { shadow: true, ..target }
}

const D1: TextureType = plain(Dimension::D1);
const D2: TextureType = plain(Dimension::D2);
const D3: TextureType = plain(Dimension::D3);
const CUBE: TextureType = plain(Dimension::Cube);
const RECT: TextureType = plain(Dimension::Rectangle);
const BUFFER: TextureType = plain(Dimension::Buffer);
const MS: TextureType = TextureType { multisample: true, ..D2 };

/// A function's targets, in groups.
type Targets = &'static [&'static [TextureType]];

pub(super) const COLOR_TARGETS: Targets = &[FETCH_OFFSET, &[CUBE, array(CUBE), BUFFER], MULTISAMPLE];
pub(super) const MULTISAMPLE: &[TextureType] = &[MS, array(MS)];
/// The mipmapped targets that are neither arrays nor cube maps.
const FLAT: &[TextureType] = &[D1, D2, D3, shadow(D1), shadow(D2)];
const RECTS: &[TextureType] = &[RECT, shadow(RECT)];
const ARRAYS: &[TextureType] = &[array(D1), array(D2), shadow(array(D1))];
const ARRAY_SHADOW: &[TextureType] = &[shadow(array(D2))];
const CUBES: &[TextureType] = &[CUBE, array(CUBE)];
const CUBE_SHADOWS: &[TextureType] = &[shadow(CUBE), shadow(array(CUBE))];
const FETCH_OFFSET: &[TextureType] = &[D1, D2, D3, RECT, array(D1), array(D2)];
const MIPMAPPED: Targets = &[FLAT, ARRAYS, ARRAY_SHADOW, CUBES, CUBE_SHADOWS];
const PLANAR_SHADOWS: &[TextureType] = &[shadow(D2), shadow(array(D2)), shadow(RECT)];
/// The two-dimensional targets, which gathers with offsets take.
const PLANAR: &[TextureType] = &[D2, array(D2), RECT];
const SIZED: Targets = &[FLAT, ARRAYS, ARRAY_SHADOW, CUBES, CUBE_SHADOWS, RECTS, &[BUFFER], MULTISAMPLE];

/// Which sampler types a spelling takes, and what it gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    /// `gsampler`s, with a `float` from a depth comparison.
    Generic,
    /// The names with a target in them: `float` samplers only, and always a `vec4`.
    Legacy,
}

/// One name of a texture function, with the targets that it takes.
struct Row {
    name: &'static str,
    function: TextureFunction,
    targets: Targets,
    presence: Presence,
    family: Family,
}

const fn row(name: &'static str, function: TextureFunction, targets: Targets, presence: Presence) -> Row {
    Row { name, function, targets, presence, family: Family::Generic }
}

const fn legacy(name: &'static str, function: TextureFunction, targets: Targets, presence: Presence) -> Row {
    Row { name, function, targets, presence, family: Family::Legacy }
}

const fn sample(lod: LodSource) -> TextureFunction {
    TextureFunction::Sample { projective: false, lod, offset: false }
}

const fn project(lod: LodSource) -> TextureFunction {
    TextureFunction::Sample { projective: true, lod, offset: false }
}

const fn sample_offset(lod: LodSource) -> TextureFunction {
    TextureFunction::Sample { projective: false, lod, offset: true }
}

const fn project_offset(lod: LodSource) -> TextureFunction {
    TextureFunction::Sample { projective: true, lod, offset: true }
}

const GATHER: Presence = since(400, 310).or(&[ArbTextureGather, ArbGpuShader5]);
/// Gathers that compare, choose a component or read a rectangle.
const FULL_GATHER: Presence = since(400, 310).or(&[ArbGpuShader5]);
pub(super) const SAMPLE_COUNTS: Presence = since(450, NEVER).or(&[ArbShaderTextureImageSamples]);
const LOD_QUERY_ARB: Presence = extension(&[ArbTextureQueryLod]).only(FRAGMENT);
/// Before 1.30 only vertex shaders choose a level, unless an extension allows it.
const LEGACY_LOD: Presence = since(130, NEVER).or(&[ArbShaderTextureLod]).within(Dialect::Legacy);
const LEGACY_DESKTOP: Presence = DESKTOP.within(Dialect::Legacy);
const LEGACY_3D: Presence = LEGACY_DESKTOP.or(&[OesTexture3d]);
const ARRAY_EXT: Presence = extension(&[ExtTextureArray]);
const GRAD_ARB: Presence = extension(&[ArbShaderTextureLod]);
const LOD_EXT: Presence = extension(&[ExtShaderTextureLod]);
const SHADOW_EXT: Presence = extension(&[ExtShadowSamplers]);

static ROWS: &[Row] = &[
    row("textureSize", TextureFunction::Size, SIZED, V130),
    row("textureQueryLod", TextureFunction::QueryLod, MIPMAPPED, since(400, NEVER).only(FRAGMENT)),
    row("textureQueryLod", TextureFunction::QueryLod, MIPMAPPED, LOD_QUERY_ARB),
    row("textureQueryLOD", TextureFunction::QueryLod, MIPMAPPED, LOD_QUERY_ARB),
    row("textureQueryLevels", TextureFunction::QueryLevels, MIPMAPPED, since(430, NEVER).or(&[ArbTextureQueryLevels])),
    row("textureSamples", TextureFunction::Samples, &[MULTISAMPLE], SAMPLE_COUNTS),
    row("texture", sample(Implicit), &[FLAT, ARRAYS, ARRAY_SHADOW, CUBES, CUBE_SHADOWS, RECTS], V130),
    row("textureProj", project(Implicit), &[FLAT, RECTS], V130),
    row("textureLod", sample(Explicit), &[FLAT, ARRAYS, CUBES], V130),
    row("textureOffset", sample_offset(Implicit), &[FLAT, ARRAYS, RECTS], V130),
    row("textureOffset", sample_offset(Implicit), &[ARRAY_SHADOW], since(130, NEVER)),
    row("textureProjOffset", project_offset(Implicit), &[FLAT, RECTS], V130),
    row("textureLodOffset", sample_offset(Explicit), &[FLAT, ARRAYS], V130),
    row("textureProjLod", project(Explicit), &[FLAT], V130),
    row("textureProjLodOffset", project_offset(Explicit), &[FLAT], V130),
    row("textureGrad", sample(Gradient), &[FLAT, ARRAYS, ARRAY_SHADOW, CUBES, &[shadow(CUBE)], RECTS], V130),
    row("textureGradOffset", sample_offset(Gradient), &[FLAT, ARRAYS, ARRAY_SHADOW, RECTS], V130),
    row("textureProjGrad", project(Gradient), &[FLAT, RECTS], V130),
    row("textureProjGradOffset", project_offset(Gradient), &[FLAT, RECTS], V130),
    row("texelFetch", TextureFunction::Fetch { offset: false }, &[FETCH_OFFSET, &[BUFFER], MULTISAMPLE], V130),
    row("texelFetchOffset", TextureFunction::Fetch { offset: true }, &[FETCH_OFFSET], V130),
    row(
        "textureGather",
        TextureFunction::Gather(GatherOffset::None),
        &[PLANAR, CUBES, PLANAR_SHADOWS, CUBE_SHADOWS],
        GATHER,
    ),
    row("textureGatherOffset", TextureFunction::Gather(GatherOffset::One), &[PLANAR, PLANAR_SHADOWS], GATHER),
    row("textureGatherOffsets", TextureFunction::Gather(GatherOffset::Four), &[PLANAR, PLANAR_SHADOWS], GPU_SHADER5),
    legacy("texture1D", sample(Implicit), &[&[D1]], LEGACY_DESKTOP),
    legacy("texture2D", sample(Implicit), &[&[D2]], LEGACY),
    legacy("texture3D", sample(Implicit), &[&[D3]], LEGACY_3D),
    legacy("textureCube", sample(Implicit), &[&[CUBE]], LEGACY),
    legacy("shadow1D", sample(Implicit), &[&[shadow(D1)]], LEGACY_DESKTOP),
    legacy("shadow2D", sample(Implicit), &[&[shadow(D2)]], LEGACY_DESKTOP),
    legacy("texture1DProj", project(Implicit), &[&[D1]], LEGACY_DESKTOP),
    legacy("texture2DProj", project(Implicit), &[&[D2]], LEGACY),
    legacy("texture3DProj", project(Implicit), &[&[D3]], LEGACY_3D),
    legacy("shadow1DProj", project(Implicit), &[&[shadow(D1)]], LEGACY_DESKTOP),
    legacy("shadow2DProj", project(Implicit), &[&[shadow(D2)]], LEGACY_DESKTOP),
    legacy("texture1DLod", sample(Explicit), &[&[D1]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("texture2DLod", sample(Explicit), &[&[D2]], LEGACY.only(VERTEX)),
    legacy("texture3DLod", sample(Explicit), &[&[D3]], LEGACY_3D.only(VERTEX)),
    legacy("textureCubeLod", sample(Explicit), &[&[CUBE]], LEGACY.only(VERTEX)),
    legacy("shadow1DLod", sample(Explicit), &[&[shadow(D1)]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("shadow2DLod", sample(Explicit), &[&[shadow(D2)]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("texture1DProjLod", project(Explicit), &[&[D1]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("texture2DProjLod", project(Explicit), &[&[D2]], LEGACY.only(VERTEX)),
    legacy("texture3DProjLod", project(Explicit), &[&[D3]], LEGACY_3D.only(VERTEX)),
    legacy("shadow1DProjLod", project(Explicit), &[&[shadow(D1)]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("shadow2DProjLod", project(Explicit), &[&[shadow(D2)]], LEGACY_DESKTOP.only(VERTEX)),
    legacy("texture2DRect", sample(Implicit), &[&[RECT]], DESKTOP),
    legacy("texture2DRectProj", project(Implicit), &[&[RECT]], DESKTOP),
    legacy("shadow2DRect", sample(Implicit), &[&[shadow(RECT)]], DESKTOP),
    legacy("shadow2DRectProj", project(Implicit), &[&[shadow(RECT)]], DESKTOP),
    legacy("texture1DArray", sample(Implicit), &[&[array(D1)]], ARRAY_EXT),
    legacy("texture2DArray", sample(Implicit), &[&[array(D2)]], ARRAY_EXT),
    legacy("shadow1DArray", sample(Implicit), &[&[shadow(array(D1))]], ARRAY_EXT),
    legacy("shadow2DArray", sample(Implicit), &[ARRAY_SHADOW], ARRAY_EXT),
    legacy("texture1DArrayLod", sample(Explicit), &[&[array(D1)]], ARRAY_EXT),
    legacy("texture2DArrayLod", sample(Explicit), &[&[array(D2)]], ARRAY_EXT),
    legacy("shadow1DArrayLod", sample(Explicit), &[&[shadow(array(D1))]], ARRAY_EXT),
    legacy("texture1DGradARB", sample(Gradient), &[&[D1]], GRAD_ARB),
    legacy("texture2DGradARB", sample(Gradient), &[&[D2]], GRAD_ARB),
    legacy("texture3DGradARB", sample(Gradient), &[&[D3]], GRAD_ARB),
    legacy("textureCubeGradARB", sample(Gradient), &[&[CUBE]], GRAD_ARB),
    legacy("texture2DRectGradARB", sample(Gradient), &[&[RECT]], GRAD_ARB),
    legacy("shadow1DGradARB", sample(Gradient), &[&[shadow(D1)]], GRAD_ARB),
    legacy("shadow2DGradARB", sample(Gradient), &[&[shadow(D2)]], GRAD_ARB),
    legacy("shadow2DRectGradARB", sample(Gradient), &[&[shadow(RECT)]], GRAD_ARB),
    legacy("texture1DProjGradARB", project(Gradient), &[&[D1]], GRAD_ARB),
    legacy("texture2DProjGradARB", project(Gradient), &[&[D2]], GRAD_ARB),
    legacy("texture3DProjGradARB", project(Gradient), &[&[D3]], GRAD_ARB),
    legacy("texture2DRectProjGradARB", project(Gradient), &[&[RECT]], GRAD_ARB),
    legacy("shadow1DProjGradARB", project(Gradient), &[&[shadow(D1)]], GRAD_ARB),
    legacy("shadow2DProjGradARB", project(Gradient), &[&[shadow(D2)]], GRAD_ARB),
    legacy("shadow2DRectProjGradARB", project(Gradient), &[&[shadow(RECT)]], GRAD_ARB),
    legacy("texture2DLodEXT", sample(Explicit), &[&[D2]], LOD_EXT),
    legacy("textureCubeLodEXT", sample(Explicit), &[&[CUBE]], LOD_EXT),
    legacy("texture2DProjLodEXT", project(Explicit), &[&[D2]], LOD_EXT),
    legacy("texture2DGradEXT", sample(Gradient), &[&[D2]], LOD_EXT),
    legacy("textureCubeGradEXT", sample(Gradient), &[&[CUBE]], LOD_EXT),
    legacy("texture2DProjGradEXT", project(Gradient), &[&[D2]], LOD_EXT),
    row("shadow2DEXT", sample(Implicit), &[&[shadow(D2)]], SHADOW_EXT),
    row("shadow2DProjEXT", project(Implicit), &[&[shadow(D2)]], SHADOW_EXT),
];

fn floats(size: usize) -> Type {
    Type::vector(Scalar::Float, size as u8)
}

fn ints(size: usize) -> Type {
    Type::vector(Scalar::Int, size as u8)
}

/// How many coordinates name a point, with the layer.
fn coordinates(target: TextureType) -> usize {
    target.dimension.coordinates() + usize::from(target.arrayed)
}

/// Whether the target can have mipmaps, so that its functions take a level.
fn has_levels(target: TextureType) -> bool {
    !matches!(target.dimension, Dimension::Rectangle | Dimension::Buffer) && !target.multisample
}

/// The result of `textureSize` and `imageSize`.
pub(super) fn size_type(target: TextureType) -> Type {
    ints(coordinates(target) - usize::from(target.dimension == Dimension::Cube))
}

/// The ways to give a sampling function its coordinates and depth reference.
fn sample_coordinates(target: TextureType, projective: bool) -> Vec<Vec<Type>> {
    // The reference is never before the third component, even in a 1D lookup.
    let size = if target.shadow { coordinates(target).max(2) + 1 } else { coordinates(target) };
    match (projective, size) {
        (false, 5) => vec![vec![floats(4), Type::FLOAT]],
        (false, _) => vec![vec![floats(size)]],
        (true, 3) => vec![vec![floats(4)]],
        (true, _) => vec![vec![floats(size + 1)], vec![floats(4)]],
    }
}

impl Row {
    fn result(&self, target: TextureType) -> Type {
        match self.function {
            TextureFunction::Size => size_type(target),
            TextureFunction::QueryLod => floats(2),
            TextureFunction::QueryLevels | TextureFunction::Samples => Type::INT,
            TextureFunction::Sample { .. } if target.shadow && self.family == Family::Generic => Type::FLOAT,
            _ => Type::Vector(target.sampled, 4),
        }
    }

    /// Each list of parameters that can follow the sampler.
    fn parameter_lists(&self, target: TextureType) -> Vec<(Vec<Type>, Presence)> {
        let only = |parameters| vec![(parameters, self.presence)];
        match self.function {
            TextureFunction::Sample { projective, lod, offset } => {
                self.sample_parameter_lists(target, projective, lod, offset)
            }
            TextureFunction::Gather(offset) => self.gather_parameter_lists(target, offset),
            TextureFunction::Fetch { offset } => {
                let mut parameters = vec![ints(coordinates(target))];
                parameters.extend((has_levels(target) || target.multisample).then_some(Type::INT));
                parameters.extend(offset.then(|| ints(target.dimension.coordinates())));
                only(parameters)
            }
            TextureFunction::Size => only(has_levels(target).then_some(Type::INT).into_iter().collect()),
            TextureFunction::QueryLod => only(vec![floats(target.dimension.coordinates())]),
            TextureFunction::QueryLevels | TextureFunction::Samples => only(Vec::new()),
        }
    }

    fn sample_parameter_lists(
        &self,
        target: TextureType,
        projective: bool,
        lod: LodSource,
        offset: bool,
    ) -> Vec<(Vec<Type>, Presence)> {
        let axes = target.dimension.coordinates();
        let takes_bias = lod == Implicit && has_levels(target) && !(target.shadow && target.arrayed && axes > 1);
        let mut parameter_lists = Vec::new();
        for mut parameters in sample_coordinates(target, projective) {
            match lod {
                Implicit => {}
                Explicit => parameters.push(Type::FLOAT),
                Gradient => parameters.extend([floats(axes), floats(axes)]),
            }
            parameters.extend(offset.then(|| ints(axes)));
            if takes_bias {
                parameter_lists.push(([&parameters[..], &[Type::FLOAT]].concat(), self.presence.only(FRAGMENT)));
            }
            // The old `Lod` functions, which later versions let the other stages call too.
            if self.presence.stages == VERTEX {
                parameter_lists.push((parameters.clone(), LEGACY_LOD));
            }
            parameter_lists.push((parameters, self.presence));
        }
        parameter_lists
    }

    fn gather_parameter_lists(&self, target: TextureType, offset: GatherOffset) -> Vec<(Vec<Type>, Presence)> {
        let mut parameters = vec![floats(coordinates(target))];
        parameters.extend(target.shadow.then_some(Type::FLOAT));
        parameters.extend(match offset {
            GatherOffset::None => None,
            GatherOffset::One => Some(ints(2)),
            GatherOffset::Four => Some(Type::array(ints(2), Some(4))),
        });
        let full = if offset == GatherOffset::Four { self.presence } else { FULL_GATHER };
        if target.shadow {
            return vec![(parameters, full)];
        }
        let with_component = [&parameters[..], &[Type::INT]].concat();
        let basic = if target.dimension == Dimension::Rectangle { full } else { self.presence };
        vec![(parameters, basic), (with_component, full)]
    }

    /// Where the function also takes Vulkan's textures without a sampler.
    fn samplerless(&self, target: TextureType) -> Option<Presence> {
        match self.function {
            _ if target.shadow => None,
            TextureFunction::Sample { .. } | TextureFunction::Gather(_) | TextureFunction::QueryLod => None,
            _ if target.dimension == Dimension::Buffer => Some(VULKAN),
            _ => Some(extension(&[ExtSamplerlessTextureFunctions]).within(Dialect::Vulkan)),
        }
    }
}

/// The target with each component type that it can have.
pub(super) fn sampled_types(target: TextureType) -> impl Iterator<Item = TextureType> {
    let scalars = [Scalar::Float, Scalar::Int, Scalar::Uint].into_iter().take(if target.shadow { 1 } else { 3 });
    scalars.map(move |sampled| TextureType { sampled, ..target })
}

/// Adds every overload that the table has for a name.
pub(super) fn add_overloads(name: &str, overloads: &mut Vec<Overload>) {
    for row in ROWS.iter().filter(|row| row.name == name) {
        for &target in row.targets.iter().copied().flatten() {
            let parameter_lists = row.parameter_lists(target);
            let generic = |target: &TextureType| row.family == Family::Generic || target.sampled == Scalar::Float;
            for target in sampled_types(target).filter(generic) {
                for (rest, presence) in &parameter_lists {
                    let overload = |first: Opaque, presence: Presence| Overload {
                        function: BuiltInFunction::Texture(row.function),
                        result: row.result(target),
                        parameters: inputs(std::iter::once(Type::Opaque(first)).chain(rest.iter().cloned())),
                        presence,
                    };
                    overloads.push(overload(Opaque::Sampler(target), *presence));
                    overloads.extend(row.samplerless(target).map(|vulkan| overload(Opaque::Texture(target), vulkan)));
                }
            }
        }
    }
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    ROWS.iter().map(|row| row.name)
}
