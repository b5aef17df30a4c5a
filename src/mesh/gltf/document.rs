//! The part of a glTF 2.0 file's JSON that describes geometry, with the names that the specification gives it.
//!
//! The crates for it refuse valid files: for an integer written as `3.0`, an accessor without data, or an animation of
//! a material. So this reads only what a mesh needs, and an index is checked where it is used.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// The extensions that the reader follows.
const READ_EXTENSIONS: [&str; 4] =
    ["EXT_mesh_gpu_instancing", "KHR_mesh_quantization", "KHR_node_visibility", "KHR_texture_transform"];

/// The extensions that a file may require although they are not read, since they leave its geometry as it is.
const HARMLESS_EXTENSIONS: [&str; 26] = [
    "EXT_lights_ies",
    "EXT_lights_image_based",
    "EXT_texture_astc",
    "EXT_texture_avif",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_diffuse_transmission",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_techniques_webgl",
    "KHR_texture_basisu",
    "KHR_xmp",
    "KHR_xmp_json_ld",
    "MSFT_texture_dds",
];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Document {
    pub buffers: Vec<Buffer>,
    pub buffer_views: Vec<BufferView>,
    pub accessors: Vec<Accessor>,
    pub meshes: Vec<Mesh>,
    /// Extensions add textures to a material in many places, so it is searched and not parsed.
    pub materials: Vec<Value>,
    pub skins: Vec<Skin>,
    pub nodes: Vec<Node>,
    pub scenes: Vec<Scene>,
    pub scene: Option<usize>,
    extensions_required: Vec<String>,
}

#[derive(Deserialize)]
pub(super) struct Buffer {
    /// Without one, the buffer is the binary chunk of a `.glb` file.
    pub uri: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct BufferView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Accessor {
    /// Without one, every element is zero until `sparse` replaces it.
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: ComponentType,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub element_type: ElementType,
    pub sparse: Option<Sparse>,
}

/// OpenGL's number for the type of a component. An unknown one is an error only in an accessor that is read.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "u32")]
pub(super) enum ComponentType {
    Byte,
    UnsignedByte,
    Short,
    UnsignedShort,
    UnsignedInt,
    Float,
    Unknown(u32),
}

impl From<u32> for ComponentType {
    fn from(number: u32) -> ComponentType {
        match number {
            5120 => ComponentType::Byte,
            5121 => ComponentType::UnsignedByte,
            5122 => ComponentType::Short,
            5123 => ComponentType::UnsignedShort,
            5125 => ComponentType::UnsignedInt,
            5126 => ComponentType::Float,
            _ => ComponentType::Unknown(number),
        }
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum ElementType {
    Scalar,
    Vec2,
    Vec3,
    Vec4,
    Mat2,
    Mat3,
    Mat4,
}

/// Replacements for some of an accessor's elements.
#[derive(Deserialize)]
pub(super) struct Sparse {
    pub count: usize,
    pub indices: SparseIndices,
    pub values: SparseValues,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SparseIndices {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: ComponentType,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SparseValues {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
}

/// The index of an accessor for each name, such as `POSITION`.
pub(super) type Attributes = BTreeMap<String, usize>;

#[derive(Deserialize)]
pub(super) struct Mesh {
    pub primitives: Vec<Primitive>,
    /// The weight of each morph target, unless a node has its own.
    #[serde(default)]
    pub weights: Vec<f32>,
}

#[derive(Deserialize)]
pub(super) struct Primitive {
    pub attributes: Attributes,
    pub indices: Option<usize>,
    pub material: Option<usize>,
    #[serde(default)]
    pub mode: Mode,
    /// The displacements of each morph target.
    #[serde(default)]
    pub targets: Vec<Attributes>,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(try_from = "u32")]
pub(super) enum Mode {
    PointsOrLines,
    #[default]
    Triangles,
    TriangleStrip,
    TriangleFan,
}

impl TryFrom<u32> for Mode {
    type Error = &'static str;

    fn try_from(number: u32) -> Result<Mode, Self::Error> {
        match number {
            0..=3 => Ok(Mode::PointsOrLines),
            4 => Ok(Mode::Triangles),
            5 => Ok(Mode::TriangleStrip),
            6 => Ok(Mode::TriangleFan),
            _ => Err("a mode must be from 0 to 6"),
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Skin {
    /// The index of each joint's node.
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub weights: Option<Vec<f32>>,
    pub matrix: Option<[f32; 16]>,
    pub translation: Option<[f32; 3]>,
    pub rotation: Option<[f32; 4]>,
    pub scale: Option<[f32; 3]>,
    pub extensions: Option<NodeExtensions>,
}

#[derive(Deserialize)]
pub(super) struct NodeExtensions {
    #[serde(rename = "EXT_mesh_gpu_instancing")]
    pub instancing: Option<Instancing>,
    #[serde(rename = "KHR_node_visibility")]
    pub visibility: Option<Visibility>,
}

#[derive(Deserialize)]
pub(super) struct Instancing {
    #[serde(default)]
    pub attributes: Attributes,
}

#[derive(Deserialize)]
pub(super) struct Visibility {
    pub visible: Option<bool>,
}

#[derive(Deserialize)]
pub(super) struct Scene {
    #[serde(default)]
    pub nodes: Vec<usize>,
}

impl Document {
    /// Reads the JSON, or says why the file cannot be read.
    pub(super) fn parse(text: &str) -> Result<Document, String> {
        let mut json: Value = serde_json::from_str(text).map_err(|error| format!("it is not valid JSON: {error}"))?;
        if let Some(version) = json["asset"]["version"].as_str().filter(|version| !version.starts_with('2')) {
            return Err(format!("it is glTF {}, and only 2.0 is supported", version.escape_debug()));
        }
        make_whole_numbers_integers(&mut json);
        let document: Document = serde_path_to_error::deserialize(json).map_err(|error| error.to_string())?;
        let is_known = |name: &str| READ_EXTENSIONS.contains(&name) || HARMLESS_EXTENSIONS.contains(&name);
        match document.extensions_required.iter().find(|name| !is_known(name)) {
            Some(name) => Err(format!("it requires the extension {}, which is not supported", name.escape_debug())),
            None => Ok(document),
        }
    }
}

/// Section 2.7 lets an integer be written as `3.0` or `3e0`. The parser's limit on nesting bounds the recursion.
fn make_whole_numbers_integers(json: &mut Value) {
    match json {
        Value::Array(elements) => elements.iter_mut().for_each(make_whole_numbers_integers),
        Value::Object(members) => members.values_mut().for_each(make_whole_numbers_integers),
        _ => {
            let is_whole = |number: &f64| f64::from(*number as u32).to_bits() == number.to_bits();
            if let Some(number) = json.as_f64().filter(is_whole) {
                *json = Value::from(number as u32);
            }
        }
    }
}
