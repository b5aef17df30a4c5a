//! The uniforms that are filled in by name: Shadertoy's, glslViewer's, the usual matrices and OpenGL's own.

use glam::{Mat4, Vec3};
use softshade_frontend::types::Type;
use softshade_raster::PipelineUniform;

use crate::Scene;
use crate::scene::Camera;
use Supplier::{Matrix, Pipeline, Vector};

/// One frame of a scene.
pub(super) struct Moment<'a> {
    pub scene: &'a Scene,
    pub camera: Camera,
    pub frame: u32,
}

/// What is particular to one draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Viewing {
    /// The width and height of the draw's targets.
    pub size: [u32; 2],
    pub samples: u32,
    pub depth_range: [f32; 2],
    pub model: Mat4,
    /// The default quad is meant to fill the image, so it sees no camera unless the scene has one.
    pub has_mesh: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Supplier {
    /// A uniform takes as many components as it has.
    Vector(fn(&Moment<'_>, &Viewing) -> [f64; 4]),
    /// A smaller matrix takes the upper left.
    Matrix(fn(&Moment<'_>, &Viewing) -> Mat4),
    /// One number that follows from the draw's state.
    Pipeline(PipelineUniform),
}

/// The first name of each row is the one that the docs and messages use.
const BUILT_INS: &[(&[&str], Supplier)] = &[
    (
        &["u_resolution", "iResolution", "resolution"],
        Vector(|_, it| padded([it.size[0].into(), it.size[1].into(), 1.0])),
    ),
    (
        &["u_time", "iTime", "iGlobalTime", "iChannelTime", "time", "iCh0.time", "iCh1.time", "iCh2.time", "iCh3.time"],
        Vector(|now, _| [now.time(); 4]),
    ),
    (&["u_delta", "iTimeDelta"], Vector(|now, _| padded([1.0 / now.scene.timeline.fps]))),
    (&["u_frame", "iFrame", "iGlobalFrame"], Vector(|now, _| padded([now.frame.into()]))),
    (&["u_mouse", "iMouse"], Vector(|now, _| now.scene.controls.mouse(now.frame).map(f64::from))),
    (&["iMouseButton"], Vector(|now, _| padded([now.scene.controls.is_button_held(now.frame).into()]))),
    (&["u_date", "iDate"], Vector(|now, _| [2000.0, 0.0, 1.0, now.time()])),
    (&["iFrameRate"], Vector(|now, _| padded([now.scene.timeline.fps]))),
    (&["iSampleRate"], Vector(|_, _| padded([44100.0]))),
    (&["u_camera", "cameraPosition", "viewPos"], Vector(|now, _| point(now.camera.eye))),
    (&["u_cameraNearClip"], Vector(|now, _| padded([now.camera.near.into()]))),
    (&["u_cameraFarClip"], Vector(|now, _| padded([now.camera.far.into()]))),
    (&["u_cameraDistance"], Vector(|now, _| padded([now.camera.eye.distance(now.camera.target).into()]))),
    (&["u_light", "lightPos"], Vector(|now, _| point(now.camera.light()))),
    (&["u_lightColor", "lightColor"], Vector(|_, _| [1.0; 4])),
    (&["u_modelMatrix", "modelMatrix", "model", "uModel", "softshade_model"], Matrix(|_, it| it.model)),
    (&["u_viewMatrix", "viewMatrix", "view", "uView"], Matrix(|now, it| now.view(it))),
    (
        &[
            "u_projectionMatrix",
            "projectionMatrix",
            "uProjectionMatrix",
            "projection",
            "proj",
            "uProjection",
            "gl_ProjectionMatrix",
        ],
        Matrix(|now, it| now.projection(it)),
    ),
    (
        &["u_modelViewMatrix", "modelViewMatrix", "uModelViewMatrix", "gl_ModelViewMatrix"],
        Matrix(|now, it| now.view(it) * it.model),
    ),
    (&["u_viewProjectionMatrix", "viewProjection"], Matrix(|now, it| now.projection(it) * now.view(it))),
    (
        &[
            "u_modelViewProjectionMatrix",
            "mvp",
            "MVP",
            "uMVP",
            "gl_ModelViewProjectionMatrix",
            "softshade_modelViewProjection",
        ],
        Matrix(|now, it| now.projection(it) * now.view(it) * it.model),
    ),
    (
        &["u_normalMatrix", "normalMatrix", "uNormalMatrix", "gl_NormalMatrix"],
        Matrix(|now, it| for_normals(now.view(it) * it.model)),
    ),
    (&["u_worldNormalMatrix", "softshade_worldNormal"], Matrix(|_, it| for_normals(it.model))),
    (&["u_inverseViewMatrix"], Matrix(|now, it| now.view(it).inverse())),
    (&["u_inverseProjectionMatrix", "gl_ProjectionMatrixInverse"], Matrix(|now, it| now.projection(it).inverse())),
    (&["gl_ModelViewMatrixInverse"], Matrix(|now, it| (now.view(it) * it.model).inverse())),
    (&["gl_TextureMatrix", "iViewMatrix"], Matrix(|_, _| Mat4::IDENTITY)),
];

pub(super) fn supplier(name: &str) -> Option<Supplier> {
    let listed = BUILT_INS.iter().find(|(names, _)| names.contains(&name)).map(|(_, supplier)| *supplier);
    listed.or_else(|| PipelineUniform::named(name).map(Pipeline))
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_INS.iter().map(|(names, _)| names[0]).filter(|name| !name.starts_with("gl_"))
}

impl Supplier {
    /// Whether a uniform of this type can take it. An `int model` is not the model matrix.
    pub(super) fn fits(self, ty: &Type) -> bool {
        matches!(
            (self, ty.innermost()),
            (Vector(_) | Pipeline(_), Type::Scalar(_) | Type::Vector(..)) | (Matrix(_), Type::Matrix { .. })
        )
    }

    /// The uniform's value. A matrix goes column by column, with `rows` numbers in each.
    pub(super) fn numbers(self, moment: &Moment<'_>, viewing: &Viewing, rows: usize) -> [f64; 16] {
        match self {
            Vector(supply) => padded(supply(moment, viewing)),
            Pipeline(uniform) => padded([uniform.value(viewing.depth_range, viewing.samples).into()]),
            Matrix(supply) => {
                let matrix = supply(moment, viewing);
                std::array::from_fn(|at| matrix.col(at / rows % 4)[at % rows].into())
            }
        }
    }
}

fn padded<const GIVEN: usize, const N: usize>(numbers: [f64; GIVEN]) -> [f64; N] {
    std::array::from_fn(|index| numbers.get(index).copied().unwrap_or(0.0))
}

fn point(point: Vec3) -> [f64; 4] {
    point.extend(1.0).to_array().map(f64::from)
}

fn for_normals(transform: Mat4) -> Mat4 {
    Mat4::from_mat3(glam::Mat3::from_mat4(transform).inverse().transpose())
}

impl Moment<'_> {
    fn time(&self) -> f64 {
        self.scene.timeline.time(self.frame)
    }

    fn camera_for(&self, viewing: &Viewing) -> Option<&Camera> {
        (viewing.has_mesh || self.scene.camera.is_some()).then_some(&self.camera)
    }

    fn view(&self, viewing: &Viewing) -> Mat4 {
        self.camera_for(viewing).map_or(Mat4::IDENTITY, Camera::view)
    }

    fn projection(&self, viewing: &Viewing) -> Mat4 {
        let aspect = viewing.size[0] as f32 / viewing.size[1] as f32;
        self.camera_for(viewing).map_or(Mat4::IDENTITY, |camera| camera.projection(aspect, self.scene.dialect.vulkan))
    }
}
