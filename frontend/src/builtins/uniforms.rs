//! The built-in uniform state (section 7.4).

use std::sync::Arc;

use super::presence::*;
use crate::language::limits::*;
use crate::types::{Member, Precision, Scalar, Struct, Type};

/// A structure's name, and its members with the number of floats in each.
type Structure = (&'static str, &'static [(&'static str, u8)]);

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

/// Each with its length, if it is an array.
pub(crate) static UNIFORMS: &[(&str, Element, Option<u32>, Presence)] = &[
    ("gl_DepthRange", DEPTH_RANGE, None, ALWAYS.within(Dialect::OpenGl)),
    ("gl_NumSamples", Element::Int, None, SAMPLE_VARIABLES.within(Dialect::OpenGl)),
    ("gl_ModelViewMatrix", MAT4, None, COMPATIBILITY),
    ("gl_ProjectionMatrix", MAT4, None, COMPATIBILITY),
    ("gl_ModelViewProjectionMatrix", MAT4, None, COMPATIBILITY),
    ("gl_TextureMatrix", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ModelViewMatrixInverse", MAT4, None, COMPATIBILITY),
    ("gl_ProjectionMatrixInverse", MAT4, None, COMPATIBILITY),
    ("gl_ModelViewProjectionMatrixInverse", MAT4, None, COMPATIBILITY),
    ("gl_TextureMatrixInverse", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ModelViewMatrixTranspose", MAT4, None, COMPATIBILITY),
    ("gl_ProjectionMatrixTranspose", MAT4, None, COMPATIBILITY),
    ("gl_ModelViewProjectionMatrixTranspose", MAT4, None, COMPATIBILITY),
    ("gl_TextureMatrixTranspose", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ModelViewMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    ("gl_ProjectionMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    ("gl_ModelViewProjectionMatrixInverseTranspose", MAT4, None, COMPATIBILITY),
    ("gl_TextureMatrixInverseTranspose", MAT4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_NormalMatrix", Element::Matrix(3), None, COMPATIBILITY),
    ("gl_NormalScale", Element::Floats(1), None, COMPATIBILITY),
    ("gl_ClipPlane", VEC4, Some(MAX_CLIP_PLANES), COMPATIBILITY),
    ("gl_Point", POINT, None, COMPATIBILITY),
    ("gl_FrontMaterial", MATERIAL, None, COMPATIBILITY),
    ("gl_FrontLightModelProduct", LIGHT_MODEL_PRODUCTS, None, COMPATIBILITY),
    ("gl_FrontLightProduct", LIGHT_PRODUCTS, Some(MAX_LIGHTS), COMPATIBILITY),
    ("gl_BackMaterial", MATERIAL, None, COMPATIBILITY),
    ("gl_BackLightModelProduct", LIGHT_MODEL_PRODUCTS, None, COMPATIBILITY),
    ("gl_BackLightProduct", LIGHT_PRODUCTS, Some(MAX_LIGHTS), COMPATIBILITY),
    ("gl_LightSource", LIGHT_SOURCE, Some(MAX_LIGHTS), COMPATIBILITY),
    ("gl_LightModel", LIGHT_MODEL, None, COMPATIBILITY),
    ("gl_TextureEnvColor", VEC4, Some(MAX_TEXTURE_UNITS), COMPATIBILITY),
    ("gl_EyePlaneS", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_EyePlaneT", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_EyePlaneR", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_EyePlaneQ", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ObjectPlaneS", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ObjectPlaneT", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ObjectPlaneR", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_ObjectPlaneQ", VEC4, Some(MAX_TEXTURE_COORDS), COMPATIBILITY),
    ("gl_Fog", FOG, None, COMPATIBILITY),
];
