//! The uniforms that are filled in by name: Shadertoy's, glslViewer's, the usual matrices and OpenGL's own.

use glam::{Mat4, Vec3};

use crate::Scene;
use crate::scene::Camera;

/// One frame of a scene.
pub(super) struct Moment<'a> {
    pub scene: &'a Scene,
    pub camera: Camera,
    pub frame: u32,
}

/// What is particular to one draw.
#[derive(Clone, Copy, Debug)]
pub(super) struct Viewing {
    /// Of its targets.
    pub size: [u32; 2],
    pub samples: u32,
    pub depth_range: [f32; 2],
    pub model: Mat4,
    /// The default quad is meant to fill the image, so it sees no camera unless the scene has one.
    pub has_mesh: bool,
}

pub(super) enum Supplied {
    /// A uniform takes as many components as it has.
    Vector([f64; 4]),
    /// A smaller matrix takes the upper left.
    Matrix(Mat4),
}

pub(super) type Supplier = fn(&Moment<'_>, &Viewing) -> Supplied;

/// The first name of each row is the one that the docs and messages use.
const BUILT_INS: &[(&[&str], Supplier)] = &[
    (&["u_resolution", "iResolution", "resolution"], |_, it| vector([it.size[0].into(), it.size[1].into(), 1.0])),
    (&["u_time", "iTime", "iGlobalTime", "iChannelTime", "time"], |now, _| Supplied::Vector([now.time(); 4])),
    (&["u_delta", "iTimeDelta"], |now, _| vector([1.0 / now.scene.timeline.fps])),
    (&["u_frame", "iFrame"], |now, _| vector([now.frame.into()])),
    (&["u_mouse", "iMouse"], |now, _| vector(now.scene.controls.mouse(now.frame).map(f64::from))),
    (&["u_date", "iDate"], |now, _| vector([2000.0, 0.0, 1.0, now.time()])),
    (&["iFrameRate"], |now, _| vector([now.scene.timeline.fps])),
    (&["iSampleRate"], |_, _| vector([44100.0])),
    (&["u_camera", "cameraPosition", "viewPos"], |now, _| point(now.camera.eye)),
    (&["u_light", "lightPos"], |now, _| point(now.camera.light())),
    (&["u_lightColor", "lightColor"], |_, _| point(Vec3::ONE)),
    (&["u_modelMatrix", "modelMatrix", "model", "uModel", "softshade_model"], |_, it| Supplied::Matrix(it.model)),
    (&["u_viewMatrix", "viewMatrix", "view", "uView"], |now, it| Supplied::Matrix(now.view(it))),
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
        |now, it| Supplied::Matrix(now.projection(it)),
    ),
    (&["u_modelViewMatrix", "modelViewMatrix", "uModelViewMatrix", "gl_ModelViewMatrix"], |now, it| {
        Supplied::Matrix(now.view(it) * it.model)
    }),
    (&["u_viewProjectionMatrix", "viewProjection"], |now, it| Supplied::Matrix(now.projection(it) * now.view(it))),
    (
        &[
            "u_modelViewProjectionMatrix",
            "mvp",
            "MVP",
            "uMVP",
            "gl_ModelViewProjectionMatrix",
            "softshade_modelViewProjection",
        ],
        |now, it| Supplied::Matrix(now.projection(it) * now.view(it) * it.model),
    ),
    (&["u_normalMatrix", "normalMatrix", "uNormalMatrix", "gl_NormalMatrix"], |now, it| {
        for_normals(now.view(it) * it.model)
    }),
    (&["u_worldNormalMatrix", "softshade_worldNormal"], |_, it| for_normals(it.model)),
    (&["u_inverseViewMatrix"], |now, it| Supplied::Matrix(now.view(it).inverse())),
    (&["u_inverseProjectionMatrix", "gl_ProjectionMatrixInverse"], |now, it| {
        Supplied::Matrix(now.projection(it).inverse())
    }),
    (&["gl_ModelViewMatrixInverse"], |now, it| Supplied::Matrix((now.view(it) * it.model).inverse())),
    (&["gl_TextureMatrix"], |_, _| Supplied::Matrix(Mat4::IDENTITY)),
    (&["gl_DepthRange.near"], |_, it| vector([it.depth_range[0].into()])),
    (&["gl_DepthRange.far"], |_, it| vector([it.depth_range[1].into()])),
    (&["gl_DepthRange.diff"], |_, it| vector([(it.depth_range[1] - it.depth_range[0]).into()])),
    (&["gl_NumSamples"], |_, it| vector([it.samples.into()])),
];

pub(super) fn supplier(name: &str) -> Option<Supplier> {
    BUILT_INS.iter().find(|(names, _)| names.contains(&name)).map(|(_, supplier)| *supplier)
}

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    BUILT_INS.iter().map(|(names, _)| names[0]).filter(|name| !name.starts_with("gl_"))
}

fn vector<const N: usize>(components: [f64; N]) -> Supplied {
    Supplied::Vector(std::array::from_fn(|index| components.get(index).copied().unwrap_or(0.0)))
}

fn point(point: Vec3) -> Supplied {
    vector(point.extend(1.0).to_array().map(f64::from))
}

fn for_normals(transform: Mat4) -> Supplied {
    Supplied::Matrix(Mat4::from_mat3(glam::Mat3::from_mat4(transform).inverse().transpose()))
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
