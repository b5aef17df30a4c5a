//! The state that shaders see through built-in uniforms and attributes, most of it the compatibility profile's.

use std::collections::BTreeMap;

use glam::{DMat4, Mat4};
use softshade_frontend::program::Reflection;
use softshade_frontend::tree::BuiltIn;
use softshade_raster::state::State;
use softshade_raster::{AttributeSource, AttributeTarget, VertexAttribute};

use crate::piglit::script::CompatibilityChange;

const BLACK: &[f32] = &[0.0, 0.0, 0.0, 1.0];
const WHITE: &[f32] = &[1.0; 4];
const TOWARDS_EYE: &[f32] = &[0.0, 0.0, 1.0, 0.0];

/// The initial values that are not zero, by the start and the end of the uniform's name. The first that fits counts.
const INITIAL_VALUES: &[(&str, &str, &[f32])] = &[
    ("gl_NormalMatrix", "", &[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]),
    ("gl_NormalScale", "", &[1.0]),
    ("gl_Point", ".size", &[1.0]),
    ("gl_Point", ".sizeMax", &[1.0]),
    ("gl_Point", ".fadeThresholdSize", &[1.0]),
    ("gl_Point", ".distanceConstantAttenuation", &[1.0]),
    ("gl_Fog", ".density", &[1.0]),
    ("gl_Fog", ".end", &[1.0]),
    ("gl_Fog", ".scale", &[1.0]),
    ("gl_EyePlaneS", "", &[1.0, 0.0, 0.0, 0.0]),
    ("gl_EyePlaneT", "", &[0.0, 1.0, 0.0, 0.0]),
    ("gl_ObjectPlaneS", "", &[1.0, 0.0, 0.0, 0.0]),
    ("gl_ObjectPlaneT", "", &[0.0, 1.0, 0.0, 0.0]),
    ("gl_", "Material.ambient", &[0.2, 0.2, 0.2, 1.0]),
    ("gl_", "Material.diffuse", &[0.8, 0.8, 0.8, 1.0]),
    ("gl_LightModel", ".ambient", &[0.2, 0.2, 0.2, 1.0]),
    ("gl_", ".sceneColor", &[0.04, 0.04, 0.04, 1.0]),
    ("gl_", "LightProduct[0].diffuse", &[0.8, 0.8, 0.8, 1.0]),
    ("gl_LightSource[0]", ".diffuse", WHITE),
    ("gl_LightSource[0]", ".specular", WHITE),
    ("gl_LightSource", ".position", TOWARDS_EYE),
    ("gl_LightSource", ".halfVector", TOWARDS_EYE),
    ("gl_LightSource", ".spotDirection", &[0.0, 0.0, -1.0]),
    ("gl_LightSource", ".spotCutoff", &[180.0]),
    ("gl_LightSource", ".spotCosCutoff", &[-1.0]),
    ("gl_LightSource", ".constantAttenuation", &[1.0]),
    ("gl_", ".ambient", BLACK),
    ("gl_", ".diffuse", BLACK),
    ("gl_", ".specular", BLACK),
    ("gl_", ".emission", BLACK),
];

/// No command changes the model-view or texture matrices, so they stay the identity.
#[derive(Default)]
pub(super) struct Compatibility {
    projection: Mat4,
    /// The parameters of the lights, by the name of their built-in uniform.
    lights: BTreeMap<String, Vec<f32>>,
    current_attributes: BTreeMap<BuiltIn, [f32; 4]>,
}

impl Compatibility {
    pub(super) fn apply(&mut self, change: &CompatibilityChange, framebuffer_size: [u32; 2]) {
        match *change {
            CompatibilityChange::Color(color) => drop(self.current_attributes.insert(BuiltIn::Color, color)),
            CompatibilityChange::TextureCoordinate(unit, value) => {
                self.current_attributes.insert(BuiltIn::MultiTexCoord(unit), value);
            }
            CompatibilityChange::Ortho(sides) => {
                let [width, height] = framebuffer_size.map(|size| size as f32);
                self.projection = ortho(sides.unwrap_or([0.0, width, 0.0, height]).map(f64::from));
            }
            CompatibilityChange::Frustum(sides) => self.projection = frustum(sides.map(f64::from)),
            CompatibilityChange::Light { index, member, ref values } => {
                self.lights.insert(format!("gl_LightSource[{index}].{member}"), values.clone());
            }
        }
    }

    /// The values of attributes that no array feeds.
    pub(super) fn current_attributes(&self) -> impl Iterator<Item = VertexAttribute> {
        self.current_attributes.iter().map(|(&builtin, value)| VertexAttribute {
            target: AttributeTarget::BuiltIn(builtin),
            source: AttributeSource::Constant(value.map(f32::to_bits)),
        })
    }

    pub(super) fn fill_uniforms(&self, reflection: &Reflection, state: &State, words: &mut [u32]) {
        for uniform in reflection.uniforms.iter().filter(|uniform| uniform.name.starts_with("gl_")) {
            let words = &mut words[uniform.word as usize..][..uniform.ty.words() as usize];
            // The elements of an array all start the same.
            let values = self.value(&uniform.name, state).into_iter().cycle();
            words.iter_mut().zip(values).for_each(|(word, value)| *word = value.to_bits());
        }
    }

    fn value(&self, name: &str, state: &State) -> Vec<f32> {
        if name == "gl_ClipPlane" {
            return state.clipping.planes.concat();
        }
        if let Some((kind, variant)) = name.split_once("Matrix").filter(|&(kind, _)| kind != "gl_Normal") {
            let matrix = if kind.ends_with("Projection") { self.projection } else { Mat4::IDENTITY };
            let matrix = if variant.contains("Inverse") { matrix.inverse() } else { matrix };
            return if variant.contains("Transpose") { matrix.transpose() } else { matrix }.to_cols_array().to_vec();
        }
        let initial = || INITIAL_VALUES.iter().find(|(start, end, _)| name.starts_with(start) && name.ends_with(end));
        self.lights.get(name).cloned().or_else(|| Some(initial()?.2.to_vec())).unwrap_or_default()
    }
}

/// `glOrtho`, with depths from -1 to 1.
fn ortho([left, right, bottom, top]: [f64; 4]) -> Mat4 {
    let (width, height) = (right - left, top - bottom);
    DMat4::from_cols_array_2d(&[
        [2.0 / width, 0.0, 0.0, 0.0],
        [0.0, 2.0 / height, 0.0, 0.0],
        [0.0, 0.0, -1.0, 0.0],
        [-(right + left) / width, -(top + bottom) / height, 0.0, 1.0],
    ])
    .as_mat4()
}

/// `glFrustum`.
fn frustum([left, right, bottom, top, near, far]: [f64; 6]) -> Mat4 {
    let (width, height, depth) = (right - left, top - bottom, far - near);
    DMat4::from_cols_array_2d(&[
        [2.0 * near / width, 0.0, 0.0, 0.0],
        [0.0, 2.0 * near / height, 0.0, 0.0],
        [(right + left) / width, (top + bottom) / height, -(far + near) / depth, -1.0],
        [0.0, 0.0, -2.0 * far * near / depth, 0.0],
    ])
    .as_mat4()
}
