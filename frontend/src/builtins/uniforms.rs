//! The built-in uniform state (section 7.4).

use std::sync::Arc;

use super::presence::*;
use crate::language::limits::*;
use crate::types::{Member, Precision, Scalar, Struct, Type};

/// A structure's name, and its members with the number of floats in each.
type Structure = (&'static str, &'static [(&'static str, u8)]);

/// The type of a built-in uniform or, if it is an array, of each element, in a form that a constant can hold.
#[derive(Clone, Copy)]
pub(crate) enum Element {
    Int,
    Floats(u8),
    Matrix(u8),
    Structure(Structure),
}

impl Element {
    pub(crate) fn structure_name(self) -> Option<&'static str> {
        if let Element::Structure((name, _)) = self { Some(name) } else { None }
    }

    pub(crate) fn ty(self) -> Type {
        match self {
            Element::Int => Type::INT,
            Element::Floats(size) => Type::vector(Scalar::Float, size),
            Element::Matrix(size) => Type::Matrix { scalar: Scalar::Float, columns: size, rows: size },
            Element::Structure((name, members)) => {
                let member = |&(name, size): &(&str, u8)| Member {
                    name: name.to_owned(),
                    ty: Element::Floats(size).ty(),
                    precision: Some(Precision::High),
                };
                Type::Struct(Arc::new(Struct { name: name.to_owned(), members: members.iter().map(member).collect() }))
            }
        }
    }
}

const VEC4: Element = Element::Floats(4);
const MAT4: Element = Element::Matrix(4);
const DEPTH_RANGE: Element = Element::Structure(("gl_DepthRangeParameters", &[("near", 1), ("far", 1), ("diff", 1)]));
const POINT: Element = Element::Structure((
    "gl_PointParameters",
    &[
        ("size", 1),
        ("sizeMin", 1),
        ("sizeMax", 1),
        ("fadeThresholdSize", 1),
        ("distanceConstantAttenuation", 1),
        ("distanceLinearAttenuation", 1),
        ("distanceQuadraticAttenuation", 1),
    ],
));
const MATERIAL: Element = Element::Structure((
    "gl_MaterialParameters",
    &[("emission", 4), ("ambient", 4), ("diffuse", 4), ("specular", 4), ("shininess", 1)],
));
const LIGHT_SOURCE: Element = Element::Structure((
    "gl_LightSourceParameters",
    &[
        ("ambient", 4),
        ("diffuse", 4),
        ("specular", 4),
        ("position", 4),
        ("halfVector", 4),
        ("spotDirection", 3),
        ("spotExponent", 1),
        ("spotCutoff", 1),
        ("spotCosCutoff", 1),
        ("constantAttenuation", 1),
        ("linearAttenuation", 1),
        ("quadraticAttenuation", 1),
    ],
));
const LIGHT_MODEL: Element = Element::Structure(("gl_LightModelParameters", &[("ambient", 4)]));
const LIGHT_MODEL_PRODUCTS: Element = Element::Structure(("gl_LightModelProducts", &[("sceneColor", 4)]));
const LIGHT_PRODUCTS: Element =
    Element::Structure(("gl_LightProducts", &[("ambient", 4), ("diffuse", 4), ("specular", 4)]));
const FOG: Element =
    Element::Structure(("gl_FogParameters", &[("color", 4), ("density", 1), ("start", 1), ("end", 1), ("scale", 1)]));

/// One row of the table.
pub(crate) struct BuiltInUniform {
    pub(crate) name: &'static str,
    pub(crate) element: Element,
    /// Its length, if it is an array.
    pub(crate) length: Option<u32>,
    pub(crate) presence: Presence,
}

const fn row(name: &'static str, element: Element, length: Option<u32>, presence: Presence) -> BuiltInUniform {
    BuiltInUniform { name, element, length, presence }
}

pub(crate) static UNIFORMS: &[BuiltInUniform] = &[
    row("gl_DepthRange", DEPTH_RANGE, None, ALWAYS.within(Dialect::OpenGl)),
    row("gl_NumSamples", Element::Int, None, SAMPLE_VARIABLES.within(Dialect::OpenGl)),
    row("gl_ModelViewMatrix", MAT4, None, COMPATIBILITY),
    row("gl_ProjectionMatrix", MAT4, None, COMPATIBILITY),
    row("gl_ModelViewProjectionMatrix", MAT4, None, COMPATIBILITY),
    row("gl_TextureMatrix", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ModelViewMatrixInverse", MAT4, None, COMPATIBILITY),
    row("gl_ProjectionMatrixInverse", MAT4, None, COMPATIBILITY),
    row("gl_ModelViewProjectionMatrixInverse", MAT4, None, COMPATIBILITY),
    row("gl_TextureMatrixInverse", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ModelViewMatrixTranspose", MAT4, None, COMPATIBILITY),
    row("gl_ProjectionMatrixTranspose", MAT4, None, COMPATIBILITY),
    row("gl_ModelViewProjectionMatrixTranspose", MAT4, None, COMPATIBILITY),
    row("gl_TextureMatrixTranspose", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ModelViewMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    row("gl_ProjectionMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    row("gl_ModelViewProjectionMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    row("gl_TextureMatrixInverseTranspose", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_NormalMatrix", Element::Matrix(3), None, COMPATIBILITY),
    row("gl_NormalScale", Element::Floats(1), None, COMPATIBILITY),
    row("gl_ClipPlane", VEC4, Some(MAX_CLIP_PLANES), COMPATIBILITY),
    row("gl_Point", POINT, None, COMPATIBILITY),
    row("gl_FrontMaterial", MATERIAL, None, COMPATIBILITY),
    row("gl_FrontLightModelProduct", LIGHT_MODEL_PRODUCTS, None, COMPATIBILITY),
    row("gl_FrontLightProduct", LIGHT_PRODUCTS, Some(MAX_LIGHTS), COMPATIBILITY),
    row("gl_BackMaterial", MATERIAL, None, COMPATIBILITY),
    row("gl_BackLightModelProduct", LIGHT_MODEL_PRODUCTS, None, COMPATIBILITY),
    row("gl_BackLightProduct", LIGHT_PRODUCTS, Some(MAX_LIGHTS), COMPATIBILITY),
    row("gl_LightSource", LIGHT_SOURCE, Some(MAX_LIGHTS), COMPATIBILITY),
    row("gl_LightModel", LIGHT_MODEL, None, COMPATIBILITY),
    row("gl_TextureEnvColor", VEC4, Some(MAX_TEXTURE_UNITS), COMPATIBILITY),
    row("gl_EyePlaneS", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_EyePlaneT", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_EyePlaneR", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_EyePlaneQ", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ObjectPlaneS", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ObjectPlaneT", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ObjectPlaneR", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_ObjectPlaneQ", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    row("gl_Fog", FOG, None, COMPATIBILITY),
];
