//! Where a scene's nodes put their meshes: transforms, instances and skins.

use glam::{Mat4, Quat, Vec3, Vec4};

use super::document::{Attributes, Node, Skin};
use super::file::File;
use crate::limits::MAX_MESH_NODES;
use crate::{Error, Result};

impl File<'_> {
    /// The visible nodes at and below these roots, depth first, each with its transform into the scene's space.
    pub(super) fn visible_nodes(&self, roots: &[usize]) -> Result<Vec<(&Node, Mat4)>> {
        let mut visible = Vec::new();
        self.walk(roots, |_, node, transform| {
            if node.is_visible() {
                visible.push((node, transform));
            }
            node.is_visible()
        })?;
        Ok(visible)
    }

    /// The transform of every node into the scene's space. A joint need not be visible, nor in the scene.
    pub(super) fn global_transforms(&self) -> Result<Vec<Mat4>> {
        let nodes = &self.document.nodes;
        let mut is_root = vec![true; nodes.len()];
        for &child in nodes.iter().flat_map(|node| &node.children) {
            self.item(nodes, "node", child)?;
            is_root[child] = false;
        }
        let roots: Vec<_> = (0..nodes.len()).filter(|&index| is_root[index]).collect();
        let mut transforms = vec![Mat4::IDENTITY; nodes.len()];
        self.walk(&roots, |index, _, transform| {
            transforms[index] = transform;
            true
        })?;
        Ok(transforms)
    }

    /// Gives `visit` each node with its index and its global transform. It answers whether to visit the children.
    fn walk<'a>(&'a self, roots: &[usize], mut visit: impl FnMut(usize, &'a Node, Mat4) -> bool) -> Result<()> {
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, Mat4::IDENTITY)).collect();
        let mut reached = pending.len();
        while let Some((index, parent_transform)) = pending.pop() {
            let node = self.item(&self.document.nodes, "node", index)?;
            let transform = parent_transform * node.local_transform();
            if visit(index, node, transform) {
                reached += node.children.len();
                if reached > MAX_MESH_NODES {
                    return Err(self.too_many_nodes());
                }
                pending.extend(node.children.iter().rev().map(|&child| (child, transform)));
            }
        }
        Ok(())
    }

    pub(super) fn too_many_nodes(&self) -> Error {
        self.error(format_args!("its nodes form a cycle, or are over the limit of {MAX_MESH_NODES}"))
    }

    /// For each joint, the transform from the mesh's space into the scene's (section 3.7.3).
    pub(super) fn joint_matrices(&self, skin: &Skin, global_transforms: &[Mat4]) -> Result<Vec<Mat4>> {
        let inverse_bind_matrices = match skin.inverse_bind_matrices {
            Some(accessor) => self.read_matrices(accessor, skin.joints.len())?,
            None => vec![Mat4::IDENTITY; skin.joints.len()],
        };
        let joint_matrix =
            |(&joint, inverse_bind): (&usize, Mat4)| Ok(*self.item(global_transforms, "node", joint)? * inverse_bind);
        skin.joints.iter().zip(inverse_bind_matrices).map(joint_matrix).collect()
    }

    /// The transform of each instance into its node's space, from the attributes of `EXT_mesh_gpu_instancing`.
    pub(super) fn instance_transforms(&self, attributes: &Attributes) -> Result<Vec<Mat4>> {
        let count = match attributes.values().next() {
            Some(&accessor) => self.accessor(accessor)?.count,
            None => 1,
        };
        if count > MAX_MESH_NODES {
            return Err(self.too_many_nodes());
        }
        let read = |name: &str, default: Vec4| match attributes.get(name) {
            Some(&accessor) => self.read_vectors(accessor, count, default),
            None => Ok(vec![default; count]),
        };
        let translations = read("TRANSLATION", Vec4::ZERO)?;
        let rotations = read("ROTATION", Vec4::W)?;
        let scales = read("SCALE", Vec4::ONE)?;
        let transform = |instance: usize| {
            // A quantised quaternion is only roughly of unit length.
            let rotation = Quat::from_vec4(rotations[instance].normalize_or(Vec4::W));
            let translation = translations[instance].truncate();
            Mat4::from_scale_rotation_translation(scales[instance].truncate(), rotation, translation)
        };
        Ok((0..count).map(transform).collect())
    }
}

impl Node {
    /// The transform from the node's space into its parent's.
    fn local_transform(&self) -> Mat4 {
        if let Some(matrix) = &self.matrix {
            return Mat4::from_cols_array(matrix);
        }
        let scale = self.scale.map_or(Vec3::ONE, Vec3::from);
        let rotation = self.rotation.map_or(Quat::IDENTITY, Quat::from_array);
        let translation = self.translation.map_or(Vec3::ZERO, Vec3::from);
        Mat4::from_scale_rotation_translation(scale, rotation, translation)
    }

    fn is_visible(&self) -> bool {
        self.extensions.as_ref().and_then(|extensions| extensions.visibility.as_ref()?.visible).unwrap_or(true)
    }

    /// The attributes of the node's instances, if it has `EXT_mesh_gpu_instancing`.
    pub(super) fn instance_attributes(&self) -> Option<&Attributes> {
        Some(&self.extensions.as_ref()?.instancing.as_ref()?.attributes)
    }
}
