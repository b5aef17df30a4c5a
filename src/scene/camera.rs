//! The view and projection behind the built-in matrices.

use glam::camera::rh::{proj, view};
use glam::{BVec3, Mat4, Vec3};

use super::{Draw, Scene};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub eye: Vec3,
    pub target: Vec3,
    pub up: Vec3,
    /// The vertical field of view, in degrees.
    pub fov: f32,
    /// The height of an orthographic view, which then takes the place of the perspective.
    pub height: Option<f32>,
    pub near: f32,
    pub far: f32,
}

impl Default for Camera {
    fn default() -> Camera {
        Camera { eye: 3.0 * Vec3::Z, target: Vec3::ZERO, up: Vec3::Y, fov: 45.0, height: None, near: 0.1, far: 100.0 }
    }
}

impl Camera {
    /// A camera that looks down -z at all the meshes of a scene, from where they fit the image.
    pub(crate) fn framing(scene: &Scene) -> Camera {
        let Some([low, high]) = world_bounds(scene).filter(|[low, high]| low != high) else { return Camera::default() };
        let target = 0.5 * (low + high);
        let radius = 0.5 * low.distance(high);
        // The field of view is vertical, so a tall image needs the camera further back.
        let narrowness = (scene.size[1] as f32 / scene.size[0] as f32).max(1.0);
        let distance = radius * narrowness / libm::sinf(0.5 * Camera::default().fov.to_radians());
        let eye = target + distance * Vec3::Z;
        Camera { eye, target, near: 0.01 * distance, far: 10.0 * distance, ..Camera::default() }
    }

    /// Says why its matrices would not be finite, if they would not.
    pub(super) fn check(&self) -> Result<(), &'static str> {
        let is_perspective = self.height.is_none();
        if !(self.target - self.eye).cross(self.up).length().is_normal() {
            Err("the camera's eye is at its target, or looks along `up`")
        } else if !(self.near < self.far && (self.near > 0.0 || !is_perspective)) {
            Err("the camera's `near` must be above zero, and less than its `far`")
        } else if !(self.fov > 0.0 && self.fov < 180.0 && self.height.is_none_or(|height| height > 0.0)) {
            Err("the camera's `fov` must be between 0 and 180, and its `height` above zero")
        } else if !(self.far.is_finite() && self.near.is_finite() && self.height.is_none_or(f32::is_finite)) {
            Err("the camera's `near`, `far` and `height` must be finite")
        } else {
            Ok(())
        }
    }

    pub(crate) fn view(&self) -> Mat4 {
        view::look_at_mat4(self.eye, self.target, self.up)
    }

    /// The matrix from view space into OpenGL's clip space, or into Vulkan's, where y points down and depth starts at zero.
    pub(crate) fn projection(&self, aspect: f32, vulkan: bool) -> Mat4 {
        let Camera { near, far, .. } = *self;
        match (self.height.map(|height| 0.5 * height), vulkan) {
            (None, false) => proj::opengl::perspective(self.fov.to_radians(), aspect, near, far),
            (None, true) => proj::vulkan::perspective(self.fov.to_radians(), aspect, near, far),
            (Some(top), false) => proj::opengl::orthographic(-top * aspect, top * aspect, -top, top, near, far),
            (Some(top), true) => proj::vulkan::orthographic(-top * aspect, top * aspect, -top, top, near, far),
        }
    }

    /// A place for a lamp: as far from the target as the eye is, above and to the right.
    pub(crate) fn light(&self) -> Vec3 {
        self.target + self.eye.distance(self.target) * Vec3::new(2.0, 3.0, 6.0) / 7.0
    }
}

/// The least and the greatest corner of the box around all of a scene's meshes, as its draws place them.
fn world_bounds(scene: &Scene) -> Option<[Vec3; 2]> {
    let corners = scene.draws().filter_map(world_corners).flatten();
    corners.map(|point| [point; 2]).reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
}

/// The eight corners of the box around a draw's mesh, in world space.
fn world_corners(draw: &Draw) -> Option<[Vec3; 8]> {
    let [low, high] = draw.mesh.as_ref()?.bounds()?;
    Some(std::array::from_fn(|corner| {
        let is_high = BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        draw.model.transform_point3(Vec3::select(is_high, high, low))
    }))
}
