//! The library's interface.

use softshade::glam::{Mat2, Vec2, Vec3, Vec4};
use softshade::{ErrorKind, Functions, Image, Mesh, Options, Renderer, Scene, Shader, Stage, assert_golden};

use crate::sandbox::*;

#[test]
fn a_mesh_and_a_texture_are_bound_from_memory() {
    let shaders = [
        Shader::new(
            Stage::Vertex,
            "attribute vec2 corner; uniform mat2 turn; void main() { gl_Position = vec4(turn * corner, 0, 1); }",
        ),
        Shader::new(
            Stage::Fragment,
            "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }",
        ),
    ];
    let right_half = Mesh::new().attribute("corner", [Vec2::new(0.0, -9.0), Vec2::new(9.0, 0.0), Vec2::new(0.0, 9.0)]);
    let scene = Scene::new(shaders).size(2, 1).mesh(right_half).uniform("turn", -Mat2::IDENTITY);
    let image = scene.texture("image", &Image::from_rgba8(1, 1, vec![RED]).unwrap()).unwrap().render().unwrap();
    assert_eq!(*image.to_rgba8(), [RED, BLACK]);
}

#[test]
fn a_renderer_keeps_its_buffers_and_goes_back_by_starting_again() {
    let source =
        "#version 430\nlayout(local_size_x = 2) in; layout(std430) buffer Data { float x[]; }; uniform float factor;
        void main() { x[gl_LocalInvocationIndex] *= factor; }";
    let scene = Scene::new([Shader::new(Stage::Compute, source)]).groups([1, 1, 1]).uniform("factor", 2.0);
    let mut renderer =
        Renderer::new(scene.buffer("Data", &[1f32, 3.0]).unwrap(), Options::default().threads(1)).unwrap();
    let after =
        |renderer: &mut Renderer, frame| renderer.draw(frame).and_then(|()| renderer.buffer::<f32>("Data")).unwrap();
    assert_eq!(after(&mut renderer, 2), [8.0, 24.0]);
    renderer.set_uniform("factor", 10.0).unwrap();
    assert_eq!(after(&mut renderer, 3), [80.0, 240.0]);
    assert_eq!(after(&mut renderer, 0), [10.0, 30.0]);
}

#[test]
fn errors_have_a_kind_and_a_place() {
    let error = Scene::fragment("\nvoid main() { oops; }").render().unwrap_err();
    assert_eq!((error.kind(), error.diagnostics()[0].line()), (ErrorKind::Input, Some(2)));
    assert_eq!(Scene::load("no such file.toml").unwrap_err().kind(), ErrorKind::File);
    let uneven = Mesh::new().attribute("position", [Vec3::ZERO; 3]).attribute("color", [Vec4::ONE; 2]);
    let scene = || Scene::fragment(GRADIENT);
    for wrong in [scene().uniform("absent", 1), scene().size(0, 1), scene().mesh(uneven), Scene::new([])] {
        assert_eq!(wrong.render().unwrap_err().kind(), ErrorKind::Usage);
    }
    assert!(scene().samples(3).render().is_err() && Image::from_rgba8(2, 2, vec![RED]).is_err());
}

#[test]
fn arguments_reach_a_function_with_their_bits() {
    let functions = Functions::new("vec4 same(vec4 v) { return v; } int less(int i) { return i + 1; }");
    let vector = Vec4::new(0.1, -f32::MAX, 1e-40, f32::NEG_INFINITY);
    assert_eq!(Vec4::try_from(functions.call("same", &[vector.into()]).unwrap()).unwrap(), vector);
    let result = functions.call("less", &[i32::MIN.into()]).unwrap();
    assert_eq!(i32::try_from(result.clone()).unwrap(), i32::MIN + 1);
    assert!(f32::try_from(result).is_err());
}

#[test]
fn the_golden_assertion_panics_on_a_difference() {
    let sandbox = Sandbox::with(&[]);
    let [red, blue] = [RED, BLUE].map(|color| Image::from_rgba8(1, 1, vec![color]).unwrap());
    let golden = sandbox.path("a.golden.png");
    red.save(&golden).unwrap();
    assert_golden(&red, &golden);
    assert!(std::panic::catch_unwind(|| assert_golden(&blue, &golden)).is_err());
    assert_eq!(sandbox.image("a.actual.png"), blue);
}

#[test]
fn a_list_sets_a_uniform_however_it_is_held() {
    let scene =
        || Scene::fragment("uniform float w[2]; void main() { gl_FragColor = vec4(w[0], w[1], 0, 1); }").size(1, 1);
    let list = vec![0f32, 1.0];
    for scene in [scene().uniform("w", &list), scene().uniform("w", &list[..]), scene().uniform("w", list)] {
        assert_eq!(*scene.render().unwrap().to_rgba8(), [GREEN]);
    }
}

#[test]
fn the_public_types_can_be_shared_between_threads() {
    fn shared<T: Send + Sync + std::fmt::Debug + 'static>() {}
    shared::<(Scene, Shader, Mesh, Image, Options, Renderer)>();
    shared::<(softshade::Error, softshade::Diagnostic, Functions, softshade::Value)>();
}

#[test]
fn arrays_stand_for_vectors_and_matrices() {
    let functions = Functions::new("mat2 join(ivec2 a, uvec3 b) { return mat2(vec2(a), vec2(b.yz)); }");
    let joined = functions.call("join", &[[1i32, -2].into(), [0u32, 3, 4].into()]).unwrap();
    assert_eq!(<[[f32; 2]; 2]>::try_from(joined.clone()).unwrap(), [[1.0, -2.0], [3.0, 4.0]]);
    assert_eq!(<[f32; 4]>::try_from(joined).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn a_time_that_is_no_number_is_refused() {
    assert_eq!(Scene::fragment(GRADIENT).time(f64::NAN).render().unwrap_err().kind(), ErrorKind::Usage);
}
