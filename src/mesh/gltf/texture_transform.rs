//! `KHR_texture_transform`, which is also how gltfpack undoes its quantisation of texture coordinates.

use glam::{Affine2, Mat2, Vec2};
use serde::Deserialize;
use serde_json::Value;

use super::file::File;
use crate::Result;

/// Where a material has its main texture, as JSON pointers.
const COLOR_TEXTURES: [&str; 2] =
    ["/pbrMetallicRoughness/baseColorTexture", "/extensions/KHR_materials_pbrSpecularGlossiness/diffuseTexture"];

#[derive(Deserialize)]
struct TextureTransform {
    offset: Option<[f32; 2]>,
    rotation: Option<f32>,
    scale: Option<[f32; 2]>,
}

impl File<'_> {
    /// The transform that a material gives `TEXCOORD_0`: that of its colour texture, or else of the first texture that
    /// reads those coordinates.
    pub(super) fn texture_transform(&self, material: &Value) -> Result<Option<Affine2>> {
        let mut textures: Vec<_> = COLOR_TEXTURES.iter().filter_map(|pointer| material.pointer(pointer)).collect();
        collect_textures(material, &mut textures);
        let texture = textures.into_iter().find(|texture| coordinate_set(texture) == 0);
        let Some(json) = texture.and_then(transform_of) else { return Ok(None) };
        let transform = TextureTransform::deserialize(json)
            .map_err(|error| self.error(format_args!("KHR_texture_transform: {error}")))?;

        // The rotation is counter-clockwise in an image, where v runs down.
        let (sine, cosine) = libm::sincosf(transform.rotation.unwrap_or(0.0));
        let rotation = Mat2::from_cols(Vec2::new(cosine, -sine), Vec2::new(sine, cosine));
        let scale = Mat2::from_diagonal(transform.scale.map_or(Vec2::ONE, Vec2::from));
        Ok(Some(Affine2::from_mat2_translation(rotation * scale, transform.offset.map_or(Vec2::ZERO, Vec2::from))))
    }
}

/// Finds the textures in a material and its extensions, whose names all end in `Texture`.
fn collect_textures<'a>(json: &'a Value, textures: &mut Vec<&'a Value>) {
    for (name, member) in json.as_object().into_iter().flatten() {
        if name.ends_with("Texture") {
            textures.push(member);
        } else if name != "extras" {
            collect_textures(member, textures);
        }
    }
}

fn transform_of(texture: &Value) -> Option<&Value> {
    texture["extensions"].get("KHR_texture_transform")
}

/// The number of the `TEXCOORD` attribute that a texture reads.
fn coordinate_set(texture: &Value) -> u64 {
    let overridden = transform_of(texture).and_then(|transform| transform["texCoord"].as_u64());
    overridden.or(texture["texCoord"].as_u64()).unwrap_or(0)
}
