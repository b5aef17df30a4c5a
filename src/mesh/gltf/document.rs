//! Reads the part of a glTF file's JSON that describes geometry.
//!
//! The crate refuses valid files for what they say elsewhere, such as an animation of a material, or a custom
//! attribute. So it is given nothing else.

use std::borrow::Cow;
use std::path::Path;

use gltf::json::{self, Index, validation::Checked};
use gltf::{Document, Glb, Gltf};
use serde::Deserialize;

use crate::{Error, Result, files};

/// The required extensions that change how geometry is stored, and that we lack.
const COMPRESSIONS: [&str; 3] = ["KHR_draco_mesh_compression", "EXT_meshopt_compression", "KHR_meshopt_compression"];

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Geometry {
    extensions_required: Vec<String>,
    buffers: Vec<json::Buffer>,
    buffer_views: Vec<json::buffer::View>,
    accessors: Vec<json::Accessor>,
    meshes: Vec<json::Mesh>,
    nodes: Vec<json::Node>,
    scenes: Vec<Scene>,
    scene: Option<Index<json::Scene>>,
}

/// Unlike the crate's, it may be empty.
#[derive(Deserialize)]
struct Scene {
    #[serde(default)]
    nodes: Vec<u32>,
}

pub(super) fn read(path: &Path, bytes: Vec<u8>) -> Result<Gltf> {
    let (geometry, blob) = if bytes.starts_with(b"glTF") {
        // The crate subtracts the header's size from this length without a check.
        if bytes.get(8..12).is_none_or(|length| length[1..] == [0; 3] && length[0] < 20) {
            return Err(Error::unreadable(path, "its header is broken"));
        }
        let Glb { json, bin, .. } = Glb::from_slice(&bytes).map_err(|error| Error::unreadable(path, error))?;
        (serde_json::from_slice::<Geometry>(&json), bin.map(Cow::into_owned))
    } else {
        (serde_json::from_str(&files::decode_text(bytes)), None)
    };
    let document = geometry.map_err(|error| error.to_string()).and_then(Geometry::validate);
    Ok(Gltf { document: document.map_err(|cause| Error::unreadable(path, cause))?, blob })
}

impl Geometry {
    fn validate(self) -> Result<Document, String> {
        let Geometry { extensions_required, buffers, buffer_views, accessors, mut meshes, mut nodes, scenes, scene } =
            self;
        if let Some(name) = extensions_required.iter().find(|name| COMPRESSIONS.contains(&name.as_str())) {
            return Err(format!("it is compressed with {name}, which is not supported"));
        }
        for primitive in meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
            (primitive.material, primitive.targets) = (None, None);
            primitive.attributes.retain(|semantic, _| matches!(semantic, Checked::Valid(_)));
            // The crate's own validation indexes with these before it checks them.
            if let Some(index) = primitive.attributes.values().find(|index| index.value() >= accessors.len()) {
                return Err(format!("there is no accessor {index}"));
            }
        }
        nodes.iter_mut().for_each(|node| (node.camera, node.skin) = (None, None));
        // Not by a literal, since the fields depend on the features that a user's build turns on.
        let scenes = scenes.iter().map(|scene| serde_json::from_value(serde_json::json!({ "nodes": scene.nodes })));
        let scenes = scenes.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
        let root = json::Root { buffers, buffer_views, accessors, meshes, nodes, scenes, scene, ..Default::default() };
        Document::from_json(root).map_err(|error| error.to_string())
    }
}
