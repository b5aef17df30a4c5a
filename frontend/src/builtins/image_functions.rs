//! The image functions (section 8.12) and `subpassLoad` (section 8.18).

use super::presence::*;
use super::texture_functions::{COLOR_TARGETS, SAMPLE_COUNTS, sampled_types, size_type};
use super::{Overload, inputs};
use crate::language::Extension::*;
use crate::tree::AtomicOperation::*;
use crate::tree::BuiltInFunction;
use crate::tree::ImageFunction::{self, Atomic, Load, Samples, Size, Store};
use crate::types::{Dimension, Opaque, Scalar, TextureType, Type};

const ATOMICS: Presence = since(420, 320).or(&[ArbShaderImageLoadStore, OesShaderImageAtomic]);
const FLOAT_EXCHANGE: Presence = since(450, 320).or(&[ArbEs31Compatibility, OesShaderImageAtomic]);
const SUBPASS_LOAD: &str = "subpassLoad";

static ROWS: &[(&str, ImageFunction, Presence)] = &[
    ("imageSize", Size, since(430, 310).or(&[ArbShaderImageSize])),
    ("imageSamples", Samples, SAMPLE_COUNTS),
    ("imageLoad", Load, IMAGES),
    ("imageStore", Store, IMAGES),
    ("imageAtomicAdd", Atomic(Add), ATOMICS),
    ("imageAtomicMin", Atomic(Min), ATOMICS),
    ("imageAtomicMax", Atomic(Max), ATOMICS),
    ("imageAtomicAnd", Atomic(And), ATOMICS),
    ("imageAtomicOr", Atomic(Or), ATOMICS),
    ("imageAtomicXor", Atomic(Xor), ATOMICS),
    ("imageAtomicExchange", Atomic(Exchange), ATOMICS),
    ("imageAtomicCompSwap", Atomic(CompSwap), ATOMICS),
];

/// The specification's `IMAGE_PARAMS` after the image. A cube array's layer and face share a coordinate.
fn texel_address(target: TextureType) -> Vec<Type> {
    let layer = target.arrayed && target.dimension != Dimension::Cube;
    let size = target.dimension.coordinates() as u8 + u8::from(layer);
    std::iter::once(Type::vector(Scalar::Int, size)).chain(target.multisample.then_some(Type::INT)).collect()
}

/// A function's overload for one image type, or `None` if it does not take that type.
fn image_overload(function: ImageFunction, target: TextureType, mut presence: Presence) -> Option<Overload> {
    let texel = Type::Vector(target.sampled, 4);
    let word = Type::Scalar(target.sampled);
    if let (Atomic(operation), Scalar::Float) = (function, target.sampled) {
        presence = (operation == Exchange).then_some(FLOAT_EXCHANGE)?;
    }
    let addressed = |data: &[Type]| [&texel_address(target), data].concat();
    let (result, after_image) = match function {
        Size => (size_type(target), Vec::new()),
        Samples => target.multisample.then_some((Type::INT, Vec::new()))?,
        Load => (texel, addressed(&[])),
        Store => (Type::Void, addressed(&[texel])),
        Atomic(CompSwap) => (word.clone(), addressed(&[word.clone(), word])),
        Atomic(_) => (word.clone(), addressed(&[word])),
    };
    let parameters = inputs(std::iter::once(Type::Opaque(Opaque::Image(target))).chain(after_image));
    Some(Overload { function: BuiltInFunction::Image(function), result, parameters, presence })
}

fn subpass_overload(sampled: Scalar, multisample: bool) -> Overload {
    let input = Type::Opaque(Opaque::SubpassInput { sampled, multisample });
    Overload {
        function: BuiltInFunction::SubpassLoad,
        result: Type::Vector(sampled, 4),
        parameters: inputs(std::iter::once(input).chain(multisample.then_some(Type::INT))),
        presence: VULKAN.only(FRAGMENT),
    }
}

/// Adds every overload that the table has for a name.
pub(super) fn add_overloads(name: &str, overloads: &mut Vec<Overload>) {
    if let Some(&(_, function, presence)) = ROWS.iter().find(|row| row.0 == name) {
        let targets = COLOR_TARGETS.iter().copied().flatten().copied().flat_map(sampled_types);
        overloads.extend(targets.filter_map(|target| image_overload(function, target, presence)));
    } else if name == SUBPASS_LOAD {
        for sampled in [Scalar::Float, Scalar::Int, Scalar::Uint] {
            overloads.extend([false, true].map(|multisample| subpass_overload(sampled, multisample)));
        }
    }
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    ROWS.iter().map(|row| row.0).chain([SUBPASS_LOAD])
}
