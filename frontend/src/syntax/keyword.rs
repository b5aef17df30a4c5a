//! Keywords and reserved words, by version (section 3.6).

use super::ast::{AuxiliaryQualifier, MemoryQualifier, StorageQualifier};
use crate::language::Extension::*;
use crate::language::{Availability, Extension, Language, NEVER};
use crate::tree::Interpolation;
use crate::types::{Dimension, Opaque, Precision, Scalar, TextureType, Type};

/// A keyword that is not a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Storage(StorageQualifier),
    Auxiliary(AuxiliaryQualifier),
    Interpolation(Interpolation),
    PrecisionQualifier(Precision),
    Memory(MemoryQualifier),
    Invariant,
    Precise,
    Layout,
    Subroutine,
    Precision,
    Struct,
    Bool(bool),
    If,
    Else,
    Switch,
    Case,
    Default,
    While,
    Do,
    For,
    Break,
    Continue,
    Return,
    Discard,
    Demote,
}

impl Keyword {
    pub(crate) fn is_qualifier(self) -> bool {
        use Keyword::*;
        matches!(self, Storage(_) | Auxiliary(_) | Interpolation(_) | PrecisionQualifier(_) | Memory(_))
            || matches!(self, Invariant | Precise | Layout | Subroutine)
    }
}

/// What a special word stands for in the versions where it is a keyword.
#[derive(Clone, Debug)]
pub(crate) enum WordMeaning {
    Keyword(Keyword),
    Type(Type),
    /// It is a keyword nowhere, but is kept for the future.
    None,
}

/// A word that is special in some version.
#[derive(Clone, Debug)]
pub(crate) struct SpecialWord {
    pub meaning: WordMeaning,
    /// Where it is a keyword.
    pub availability: Availability,
    /// The versions in which it cannot be a name, even if it is not a keyword.
    reserved: Availability,
}

impl SpecialWord {
    /// Whether it is an error to use the word as a name. A shader without `#version` may use any that is not a keyword.
    pub(crate) fn is_reserved(&self, language: &Language) -> bool {
        !language.lenient && language.allows(&self.reserved)
    }
}

/// What it takes for `name` to be a keyword, if it is one in any version. It explains an unknown `uint` in 1.20.
pub(crate) fn keyword_availability(name: &str) -> Option<Availability> {
    row(name).filter(|word| !matches!(word.meaning, WordMeaning::None)).map(|word| word.availability)
}

/// What a word means in a language, or `None` if it is a plain name there.
pub(crate) fn look_up(name: &str, language: &Language) -> Option<SpecialWord> {
    let unreserved_again = match name {
        "packed" | "row_major" => language.allows(&since(140, 300).or(&[ArbUniformBufferObject])),
        _ => name.starts_with("image") && name.ends_with("Shadow") && language.at_least(420, 310),
    };
    let removed = matches!(name, "attribute" | "varying") && language.at_least(NEVER, 300);
    match row(name) {
        _ if unreserved_again => None,
        _ if removed => {
            Some(SpecialWord { meaning: WordMeaning::None, availability: NOWHERE, reserved: since(NEVER, 300) })
        }
        None if language.vulkan => vulkan_type(name),
        word => word,
    }
}

const fn since(desktop: u16, es: u16) -> Availability {
    Availability::since(desktop, es)
}

const ALWAYS: Availability = Availability::ALWAYS;
const NOWHERE: Availability = since(NEVER, NEVER);
const DOUBLES: Availability = since(400, NEVER).or(&[ArbGpuShaderFp64, ArbVertexAttrib64bit]);
const MEMORY: Availability = since(420, 310).or(&[ArbShaderImageLoadStore, ArbShaderStorageBufferObject]);
const IMAGES: &[Extension] = &[ArbShaderImageLoadStore];
const LAYOUT: Availability = since(140, 300).or(&[
    ArbExplicitAttribLocation,
    ArbComputeShader,
    ArbConservativeDepth,
    ArbExplicitUniformLocation,
    ArbFragmentCoordConventions,
    ArbSeparateShaderObjects,
    ArbShaderAtomicCounters,
    ArbShaderImageLoadStore,
    ArbShaderStorageBufferObject,
    ArbShadingLanguage420pack,
    ArbTessellationShader,
    ArbUniformBufferObject,
    ExtSeparateShaderObjects,
]);

/// The table: a word's meaning, where it is a keyword, and the first desktop and ES versions that reserve it.
#[rustfmt::skip]
fn row(name: &str) -> Option<SpecialWord> {
    use {AuxiliaryQualifier as Aux, Keyword as K, MemoryQualifier as Memory, StorageQualifier as Storage};
    let word = |meaning, availability, (desktop, es)| {
        Some(SpecialWord { meaning, availability, reserved: since(desktop, es) })
    };
    let keyword = |keyword, availability, reserved| word(WordMeaning::Keyword(keyword), availability, reserved);
    let always = |meaning| keyword(meaning, ALWAYS, (110, 100));
    let ty = |availability, reserved| word(WordMeaning::Type(spelt_type(name)?), availability, reserved);
    let reserved = |desktop, es| word(WordMeaning::None, NOWHERE, (desktop, es));
    match name {
        "const" => always(K::Storage(Storage::Const)),
        "in" => always(K::Storage(Storage::In)),
        "out" => always(K::Storage(Storage::Out)),
        "inout" => always(K::Storage(Storage::InOut)),
        "attribute" => always(K::Storage(Storage::Attribute)),
        "varying" => always(K::Storage(Storage::Varying)),
        "uniform" => always(K::Storage(Storage::Uniform)),
        "buffer" => keyword(K::Storage(Storage::Buffer), since(430, 310).or(&[ArbShaderStorageBufferObject]), (430, 310)),
        "shared" => keyword(K::Storage(Storage::Shared), since(430, 310).or(&[ArbComputeShader]), (430, 310)),
        "centroid" => keyword(K::Auxiliary(Aux::Centroid), since(120, 300), (120, 300)),
        "sample" => {
            let extensions = &[ArbGpuShader5, OesShaderMultisampleInterpolation];
            keyword(K::Auxiliary(Aux::Sample), since(400, 320).or(extensions), (400, 300))
        }
        "patch" => {
            let extensions = &[ArbTessellationShader, OesTessellationShader];
            keyword(K::Auxiliary(Aux::Patch), since(400, 320).or(extensions), (400, 300))
        }
        "flat" => keyword(K::Interpolation(Interpolation::Flat), since(130, 300), (130, 100)),
        "smooth" => keyword(K::Interpolation(Interpolation::Smooth), since(130, 300), (130, 300)),
        "noperspective" => keyword(K::Interpolation(Interpolation::NoPerspective), since(130, NEVER), (130, 300)),
        "lowp" => keyword(K::PrecisionQualifier(Precision::Low), since(130, 100), (120, 100)),
        "mediump" => keyword(K::PrecisionQualifier(Precision::Medium), since(130, 100), (120, 100)),
        "highp" => keyword(K::PrecisionQualifier(Precision::High), since(130, 100), (120, 100)),
        "precision" => keyword(K::Precision, since(130, 100), (120, 100)),
        "coherent" => keyword(K::Memory(Memory::Coherent), MEMORY, (420, 300)),
        "volatile" => keyword(K::Memory(Memory::Volatile), MEMORY, (110, 100)),
        "restrict" => keyword(K::Memory(Memory::Restrict), MEMORY, (420, 300)),
        "readonly" => keyword(K::Memory(Memory::ReadOnly), MEMORY, (420, 300)),
        "writeonly" => keyword(K::Memory(Memory::WriteOnly), MEMORY, (420, 300)),
        "invariant" => keyword(K::Invariant, since(120, 100), (120, 100)),
        "precise" => keyword(K::Precise, since(400, 320).or(&[ArbGpuShader5, OesGpuShader5]), (400, 320)),
        "layout" => keyword(K::Layout, LAYOUT, (140, 300)),
        "subroutine" => keyword(K::Subroutine, since(400, NEVER).or(&[ArbShaderSubroutine]), (400, 300)),
        "struct" => always(K::Struct),
        "true" => always(K::Bool(true)),
        "false" => always(K::Bool(false)),
        "if" => always(K::If),
        "else" => always(K::Else),
        "switch" => keyword(K::Switch, since(130, 300), (110, 100)),
        "case" => keyword(K::Case, since(130, 300), (130, 300)),
        "default" => keyword(K::Default, since(130, 300), (110, 100)),
        "while" => always(K::While),
        "do" => always(K::Do),
        "for" => always(K::For),
        "break" => always(K::Break),
        "continue" => always(K::Continue),
        "return" => always(K::Return),
        "discard" => always(K::Discard),
        "demote" => keyword(K::Demote, NOWHERE.or(&[ExtDemoteToHelperInvocation]), (NEVER, NEVER)),

        "void" | "bool" | "int" | "float" | "vec2" | "vec3" | "vec4" | "ivec2" | "ivec3" | "ivec4" | "bvec2" | "bvec3"
        | "bvec4" | "mat2" | "mat3" | "mat4" | "sampler2D" | "samplerCube" => ty(ALWAYS, (110, 100)),
        "mat2x2" | "mat2x3" | "mat2x4" | "mat3x2" | "mat3x3" | "mat3x4" | "mat4x2" | "mat4x3" | "mat4x4" => {
            ty(since(120, 300), (120, 300))
        }
        "uint" | "uvec2" | "uvec3" | "uvec4" | "samplerCubeShadow" | "isampler2D" | "isampler3D" | "isamplerCube"
        | "isampler2DArray" | "usampler2D" | "usampler3D" | "usamplerCube" | "usampler2DArray" => {
            ty(since(130, 300), (130, 300))
        }
        "double" | "dvec2" | "dvec3" | "dvec4" => ty(DOUBLES, (110, 100)),
        "dmat2" | "dmat3" | "dmat4" | "dmat2x2" | "dmat2x3" | "dmat2x4" | "dmat3x2" | "dmat3x3" | "dmat3x4" | "dmat4x2"
        | "dmat4x3" | "dmat4x4" => ty(DOUBLES, (400, NEVER)),
        "atomic_uint" => ty(since(420, 310).or(&[ArbShaderAtomicCounters]), (420, 300)),
        "sampler1D" | "sampler1DShadow" => ty(since(110, NEVER), (110, 100)),
        "sampler3D" => ty(since(110, 300).or(&[OesTexture3d]), (110, 100)),
        "sampler2DShadow" => ty(since(110, 300).or(&[ExtShadowSamplers]), (110, 100)),
        "sampler1DArray" | "sampler1DArrayShadow" => ty(since(130, NEVER).or(&[ExtTextureArray]), (130, 300)),
        "sampler2DArray" | "sampler2DArrayShadow" => ty(since(130, 300).or(&[ExtTextureArray]), (130, 300)),
        "isampler1D" | "usampler1D" | "isampler1DArray" | "usampler1DArray" => ty(since(130, NEVER), (130, 300)),
        "sampler2DRect" | "sampler2DRectShadow" => ty(since(140, NEVER).or(&[ArbTextureRectangle]), (110, 100)),
        "isampler2DRect" | "usampler2DRect" => ty(since(140, NEVER), (140, 300)),
        "samplerBuffer" | "isamplerBuffer" | "usamplerBuffer" => ty(since(140, 320).or(&[OesTextureBuffer]), (130, 300)),
        "sampler2DMS" | "isampler2DMS" | "usampler2DMS" => ty(since(150, 310).or(&[ArbTextureMultisample]), (150, 300)),
        "sampler2DMSArray" | "isampler2DMSArray" | "usampler2DMSArray" => {
            ty(since(150, 320).or(&[ArbTextureMultisample, OesTextureStorageMultisample2dArray]), (150, 300))
        }
        "samplerCubeArray" | "samplerCubeArrayShadow" | "isamplerCubeArray" | "usamplerCubeArray" => {
            ty(since(400, 320).or(&[ArbTextureCubeMapArray, OesTextureCubeMapArray]), (400, 310))
        }
        "image2D" | "iimage2D" | "uimage2D" | "image3D" | "iimage3D" | "uimage3D" | "imageCube" | "iimageCube"
        | "uimageCube" | "image2DArray" | "iimage2DArray" | "uimage2DArray" => ty(since(420, 310).or(IMAGES), (130, 300)),
        "image1D" | "iimage1D" | "uimage1D" | "image1DArray" | "iimage1DArray" | "uimage1DArray" => {
            ty(since(420, NEVER).or(IMAGES), (130, 300))
        }
        "image2DRect" | "iimage2DRect" | "uimage2DRect" | "image2DMS" | "iimage2DMS" | "uimage2DMS" | "image2DMSArray"
        | "iimage2DMSArray" | "uimage2DMSArray" => ty(since(420, NEVER).or(IMAGES), (420, 310)),
        "imageBuffer" | "iimageBuffer" | "uimageBuffer" => {
            ty(since(420, 320).or(&[ArbShaderImageLoadStore, OesTextureBuffer]), (130, 300))
        }
        "imageCubeArray" | "iimageCubeArray" | "uimageCubeArray" => {
            ty(since(420, 320).or(&[ArbShaderImageLoadStore, OesTextureCubeMapArray]), (420, 310))
        }

        "asm" | "class" | "union" | "enum" | "typedef" | "template" | "this" | "packed" | "goto" | "inline" | "noinline"
        | "public" | "static" | "extern" | "external" | "interface" | "long" | "short" | "half" | "fixed" | "unsigned"
        | "input" | "output" | "hvec2" | "hvec3" | "hvec4" | "fvec2" | "fvec3" | "fvec4" | "sampler3DRect" | "sizeof"
        | "cast" | "namespace" | "using" => reserved(110, 100),
        "superp" => reserved(130, 100),
        "image1DShadow" | "image2DShadow" | "image1DArrayShadow" | "image2DArrayShadow" | "row_major" => reserved(130, NEVER),
        "common" | "partition" | "active" | "filter" => reserved(130, 300),
        "resource" => reserved(420, 300),
        _ => None,
    }
}

/// The types of `GL_KHR_vulkan_glsl`. Each kind of sampler without `Shadow` has a `texture` type to match.
fn vulkan_type(name: &str) -> Option<SpecialWord> {
    let (sampled, rest) = split_prefix(name);
    let opaque = match (sampled, rest) {
        (Scalar::Float, "sampler" | "samplerShadow") => Opaque::SamplerState { shadow: rest != "sampler" },
        (Scalar::Float | Scalar::Int | Scalar::Uint, "subpassInput" | "subpassInputMS") => {
            Opaque::SubpassInput { sampled, multisample: rest != "subpassInput" }
        }
        _ if !name.contains("texture") => return None,
        _ => match row(&name.replacen("texture", "sampler", 1))?.meaning {
            WordMeaning::Type(Type::Opaque(Opaque::Sampler(texture))) if !texture.shadow => Opaque::Texture(texture),
            _ => return None,
        },
    };
    Some(SpecialWord { meaning: WordMeaning::Type(Type::Opaque(opaque)), availability: ALWAYS, reserved: ALWAYS })
}

/// The component type that a name's first letter gives, and the rest: `ivec3` is `Int` and `vec3`.
fn split_prefix(name: &str) -> (Scalar, &str) {
    match name.split_at_checked(1) {
        Some(("i", rest)) if !name.starts_with("image") => (Scalar::Int, rest),
        Some(("u", rest)) => (Scalar::Uint, rest),
        Some(("b", rest)) => (Scalar::Bool, rest),
        Some(("d", rest)) => (Scalar::Double, rest),
        _ => (Scalar::Float, name),
    }
}

/// The type that a keyword of the table spells.
fn spelt_type(name: &str) -> Option<Type> {
    let (scalar, rest) = split_prefix(name);
    let digit = |index: usize| rest.as_bytes()[index] - b'0';
    Some(match name {
        "void" => Type::Void,
        "bool" | "int" | "uint" | "float" | "double" => Type::Scalar(scalar),
        "atomic_uint" => Type::Opaque(Opaque::AtomicCounter),
        _ if rest.starts_with("vec") => Type::Vector(scalar, digit(3)),
        _ if rest.starts_with("mat") => Type::Matrix { scalar, columns: digit(3), rows: digit(rest.len() - 1) },
        _ if rest.starts_with("image") => Type::Opaque(Opaque::Image(texture_type(scalar, rest)?)),
        _ => Type::Opaque(Opaque::Sampler(texture_type(scalar, rest)?)),
    })
}

/// The texture type that a name such as `sampler2DArrayShadow` spells.
fn texture_type(sampled: Scalar, name: &str) -> Option<TextureType> {
    use Dimension::*;
    let dimensions = [("Rect", Rectangle), ("1D", D1), ("2D", D2), ("3D", D3), ("Cube", Cube), ("Buffer", Buffer)];
    let (_, dimension) = dimensions.into_iter().find(|(part, _)| name.contains(part))?;
    let [arrayed, shadow, multisample] = ["Array", "Shadow", "MS"].map(|part| name.contains(part));
    Some(TextureType { dimension, sampled, arrayed, shadow, multisample })
}
