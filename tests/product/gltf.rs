//! What the glTF specification and its extensions say about geometry.

use base64::Engine;
use serde_json::{Value, json};

use crate::sandbox::*;

const BYTE: u32 = 5120;
const UNSIGNED_BYTE: u32 = 5121;
const UNSIGNED_SHORT: u32 = 5123;
const FLOAT: u32 = 5126;

/// A document that starts as one node with one triangle, whose corners are at the origin and 1 along x and y.
struct Model(Value);

impl Model {
    fn new() -> Model {
        let mut model = Model(json!({
            "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0 }],
            "meshes": [{ "primitives": [{}] }], "buffers": [], "bufferViews": [], "accessors": [],
        }));
        model.primitive()["attributes"]["POSITION"] = model.floats("VEC3", &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]]);
        model
    }

    fn primitive(&mut self) -> &mut Value {
        &mut self.0["meshes"][0]["primitives"][0]
    }

    /// Adds an item to one of the document's lists, and gives its index.
    fn push(&mut self, list: &str, item: Value) -> Value {
        let list = self.0[list].as_array_mut().unwrap();
        list.push(item);
        json!(list.len() - 1)
    }

    fn view(&mut self, bytes: &[u8]) -> Value {
        let uri = format!("data:;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes));
        let buffer = self.push("buffers", json!({ "byteLength": bytes.len(), "uri": uri }));
        self.push("bufferViews", json!({ "buffer": buffer, "byteLength": bytes.len() }))
    }

    fn accessor(&mut self, mut description: Value, bytes: &[u8]) -> Value {
        description["bufferView"] = self.view(bytes);
        self.push("accessors", description)
    }

    fn floats<const N: usize>(&mut self, element_type: &str, elements: &[[f32; N]]) -> Value {
        let bytes: Vec<_> = elements.as_flattened().iter().flat_map(|value| value.to_le_bytes()).collect();
        self.accessor(json!({ "type": element_type, "componentType": FLOAT, "count": elements.len() }), &bytes)
    }

    /// Checks what a vertex input of this name gets, at each corner of each triangle.
    #[track_caller]
    fn assert_gives<const N: usize>(&self, input: &str, expected: &[[f32; N]]) {
        let shader = format!("in vec{N} {input}; out vec{N} seen; void main() {{ seen = {input}; }}");
        let scene = format!(
            "softshade = 1
            buffers.out.size = {size}
            expect = [{{ of = 'out', floats = {expected:?}, tolerance = 1e-5 }}]
            [[draw]]
            mesh = 'a.gltf'
            feedback = {{ varyings = ['seen'], buffers = ['out'] }}
            shaders = [{{ stage = 'vert', source = '{shader}' }}]",
            size = size_of_val(expected)
        );
        Sandbox::with(&[("a.gltf", &self.0.to_string()), ("a.toml", &scene)]).run("test a.toml").passes();
    }

    #[track_caller]
    fn assert_refused(&self, said: &str) {
        let sandbox = Sandbox::with(&[("a.gltf", &self.0.to_string()), ("a.frag", GRADIENT)]);
        sandbox.run("render a.frag a.gltf -o a.png").exits(2).says("`a.gltf`").says(said);
    }
}

const TRIANGLE: [[f32; 3]; 3] = [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.]];

#[test]
fn a_required_extension_is_read_or_harmless_or_named() {
    let mut model = Model::new();
    model.0["extensionsUsed"] = json!(["EXT_optional"]);
    model.0["extensionsRequired"] = json!(["KHR_mesh_quantization", "KHR_materials_unlit", "KHR_texture_basisu"]);
    model.assert_gives("position", &TRIANGLE);
    for name in ["EXT_not_known", "KHR_draco_mesh_compression", "EXT_meshopt_compression"] {
        model.0["extensionsRequired"] = json!([name]);
        model.assert_refused(&format!("the extension {name}, which is not supported"));
    }
}

#[test]
fn an_integer_may_have_a_point_but_no_fraction() {
    let mut model = Model::new();
    model.0["accessors"][0] = json!({ "bufferView": 0.0, "componentType": 5126.0, "count": 3.0, "type": "VEC3" });
    model.0["scenes"][0]["nodes"] = json!([0.0]);
    model.primitive()["mode"] = json!(4.0);
    model.assert_gives("position", &TRIANGLE);
    model.0["accessors"][0]["count"] = json!(3.5);
    model.assert_refused("accessors[0].count");
}

#[test]
fn an_accessor_may_be_sparse_or_have_no_data() {
    let mut model = Model::new();
    let indices = model.view(&[2]);
    let values = model.view(&[255, 51, 0]);
    let mut colors = json!({ "type": "VEC3", "componentType": UNSIGNED_BYTE, "normalized": true, "count": 3 });
    model.primitive()["attributes"]["COLOR_0"] = model.push("accessors", colors.clone());
    model.assert_gives("color", &[[0., 0., 0., 1.]; 3]);

    colors["sparse"] = json!({
        "count": 1, "indices": { "bufferView": indices, "componentType": UNSIGNED_BYTE }, "values": { "bufferView": values },
    });
    model.primitive()["attributes"]["COLOR_0"] = model.push("accessors", colors);
    model.assert_gives("color", &[[0., 0., 0., 1.], [0., 0., 0., 1.], [1., 0.2, 0., 1.]]);

    let no_data = json!({ "type": "VEC4", "componentType": FLOAT, "count": 3 });
    model.primitive()["attributes"]["COLOR_0"] = model.push("accessors", no_data);
    model.assert_gives("color", &[[0.; 4]; 3]);
}

#[test]
fn quantised_coordinates_are_restored() {
    let mut model = Model::new();
    let positions = json!({ "type": "VEC3", "componentType": BYTE, "count": 3 });
    model.primitive()["attributes"]["POSITION"] = model.accessor(positions, &[254, 0, 0, 9, 0, 0, 0, 9, 254, 2, 0]);
    model.0["bufferViews"][1]["byteStride"] = json!(4);
    model.0["nodes"][0] = json!({ "mesh": 0, "scale": [0.5, 0.5, 0.5], "translation": [1, 0, 0] });
    model.assert_gives("position", &TRIANGLE);

    let texcoords = json!({ "type": "VEC2", "componentType": UNSIGNED_SHORT, "count": 3 });
    model.primitive()["attributes"]["TEXCOORD_0"] = model.accessor(texcoords, &[0, 0, 0, 0, 4, 0, 0, 0, 0, 0, 4, 0]);
    model.primitive()["material"] = json!(0);
    let texture = |transform| json!({ "index": 0, "extensions": { "KHR_texture_transform": transform } });
    model.0["materials"] = json!([{ "normalTexture": texture(json!({ "offset": [1, 0], "scale": [0.25, 0.125] })) }]);
    model.assert_gives("texcoord", &[[1., 1.], [2., 1.], [1., 0.5]]);

    // A quarter turn takes the u axis to -v, which is up, and the v axis to u.
    let turned = texture(json!({ "rotation": std::f32::consts::FRAC_PI_2, "scale": [0.25, 0.5] }));
    model.0["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = turned;
    model.assert_gives("texcoord", &[[0., 1.], [0., 2.], [2., 1.]]);
}

#[test]
fn instances_are_placed_within_their_node() {
    let mut model = Model::new();
    let half_turn = json!({ "type": "VEC4", "componentType": BYTE, "normalized": true, "count": 2 });
    let attributes = json!({
        "TRANSLATION": model.floats("VEC3", &[[1., 0., 0.], [0., 0., 1.]]),
        "ROTATION": model.accessor(half_turn, &[0, 0, 0, 127, 0, 0, 127, 0]),
        "SCALE": model.floats("VEC3", &[[1., 1., 1.], [3., 1., 1.]]),
    });
    model.0["nodes"][0]["extensions"]["EXT_mesh_gpu_instancing"]["attributes"] = attributes;
    model.0["nodes"][0]["scale"] = json!([2, 2, 2]);
    model.assert_gives(
        "position",
        &[[2., 0., 0.], [4., 0., 0.], [2., 2., 0.], [0., 0., 2.], [-6., 0., 2.], [0., -2., 2.]],
    );
}

#[test]
fn a_skinned_mesh_follows_its_joints_and_not_its_node() {
    let mut model = Model::new();
    let joints = json!({ "type": "VEC4", "componentType": UNSIGNED_BYTE, "count": 3 });
    model.primitive()["attributes"]["JOINTS_0"] = model.accessor(joints, &[0, 1, 0, 0].repeat(3));
    model.primitive()["attributes"]["WEIGHTS_0"] =
        model.floats("VEC4", &[[1., 0., 0., 0.], [0., 1., 0., 0.], [0.5, 0.5, 0., 0.]]);
    model.0["nodes"] = json!([
        { "mesh": 0, "skin": 0, "translation": [100, 0, 0] },
        { "translation": [0, 0, 2], "children": [2] },
        { "translation": [0, 0, 4] },
    ]);
    model.0["scenes"][0]["nodes"] = json!([0, 1]);
    model.0["skins"] = json!([{ "joints": [1, 2] }]);
    model.assert_gives("position", &[[0., 0., 2.], [1., 0., 6.], [0., 1., 4.]]);

    let along_z = |z| [1., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1., 0., 0., 0., z, 1.];
    model.0["skins"][0]["inverseBindMatrices"] = model.floats("MAT4", &[along_z(-2.), along_z(-6.)]);
    model.assert_gives("position", &TRIANGLE);
}

#[test]
fn morph_targets_have_their_default_weights() {
    let mut model = Model::new();
    model.primitive()["targets"] = json!([{ "POSITION": model.floats("VEC3", &[[0., 0., 4.]; 3]) }]);
    model.assert_gives("position", &TRIANGLE);
    model.0["meshes"][0]["weights"] = json!([0.5]);
    model.assert_gives("position", &TRIANGLE.map(|[x, y, _]| [x, y, 2.]));
    model.0["nodes"][0]["weights"] = json!([0.25]);
    model.assert_gives("position", &TRIANGLE.map(|[x, y, _]| [x, y, 1.]));
}

#[test]
fn a_hidden_node_hides_its_children() {
    let mut model = Model::new();
    let hidden = json!({ "KHR_node_visibility": { "visible": false } });
    model.0["nodes"] = json!([{ "children": [1], "extensions": hidden }, { "mesh": 0 }]);
    model.assert_refused("no triangles");
}

#[test]
fn a_primitive_that_lacks_an_attribute_gets_what_it_would_alone() {
    let mut model = Model::new();
    let mut plain = model.primitive().clone();
    // Here s grows along y, and t, which is 1 - v, along -x.
    plain["attributes"]["TEXCOORD_0"] = model.floats("VEC2", &[[0., 0.], [0., 1.], [1., 0.]]);
    let mut full = model.primitive().clone();
    full["attributes"]["NORMAL"] = model.floats("VEC3", &[[0., 0., 1.]; 3]);
    full["attributes"]["TANGENT"] = model.floats("VEC4", &[[-1., 0., 0., -1.]; 3]);
    full["attributes"]["COLOR_0"] = model.floats("VEC3", &[[1., 0., 0.]; 3]);
    model.0["meshes"][0]["primitives"] = json!([plain, full, plain]);
    let in_each = |plain: [f32; 4], full: [f32; 4]| [[plain; 3], [full; 3], [plain; 3]].concat();
    model.assert_gives("tangent", &in_each([0., 1., 0., 1.], [-1., 0., 0., -1.]));
    model.assert_gives("color", &in_each([1.; 4], [1., 0., 0., 1.]));
}

#[test]
fn an_index_of_nothing_is_named() {
    for (pointer, said) in [
        ("/scenes/0/nodes/0", "there is no node 7"),
        ("/nodes/0/mesh", "there is no mesh 7"),
        ("/meshes/0/primitives/0/attributes/POSITION", "there is no accessor 7"),
        ("/accessors/0/bufferView", "there is no buffer view 7"),
        ("/accessors/0/count", "accessor 0 overruns its data"),
        ("/bufferViews/0/buffer", "there is no buffer 7"),
    ] {
        let mut model = Model::new();
        *model.0.pointer_mut(pointer).unwrap() = json!(7);
        model.assert_refused(said);
    }
}
