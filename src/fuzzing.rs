//! What the targets in `fuzz/` run. It exists only in their build and in the tests', which keeps it
//! compiling, so it is no part of the library's interface.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use softshade_raster::Device;

use crate::{Image, Options, Renderer, Result, Scene, Shader, Stage, piglit};

/// Small, so that an input takes milliseconds.
const BUDGET: u64 = 2000;
const SIZE: [u32; 2] = [9, 5];
const LAST_FRAME: u32 = 2;

static DEVICE: LazyLock<Arc<Device>> = LazyLock::new(|| Arc::new(options().device().expect("a device starts")));

fn options() -> Options {
    Options { threads: Some(NonZeroUsize::MIN), budget: BUDGET, ..Options::default() }
}

/// Draws the `[vertex shader]`, `[fragment shader]`, ... sections of a text. The optimiser must not change a bit.
pub fn shaders(text: &str) {
    let sections = text.split("\n[").filter_map(|section| section.split_once(" shader]"));
    let mut scene = Scene::new(sections.filter_map(|(heading, code)| {
        Stage::all().find(|stage| stage.name() == heading).map(|stage| Shader::new(stage, code))
    }));
    scene.dialect.vulkan = text.contains("vulkan");
    let draw = |optimize| picture(scene.clone().floats(), Options { optimize, ..options() });
    match draw(true) {
        Ok(optimized) => {
            let bits = |image: Image| image.colors().map(|pixel| pixel.map(f32::to_bits)).collect::<Vec<_>>();
            draw(false).into_iter().for_each(|plain| assert_eq!(bits(plain), bits(optimized.clone())));
        }
        Err(error) => drop(error.to_string()),
    }
}

/// Runs a piglit script.
pub fn script(text: &str) {
    piglit::run_script(Path::new("script"), text, piglit::Backend::new(&DEVICE, options().compile_options()));
}

/// Draws a scene file or a Shadertoy export.
pub fn scene(path: &Path) {
    if let Err(error) = Scene::load(path).and_then(|scene| picture(scene, options())) {
        drop(error.to_string());
    }
}

/// Answers the messages of a debugger's client.
pub fn adapter(messages: &[u8]) {
    crate::cli::serve_debugger(messages);
}

fn picture(scene: Scene, options: Options) -> Result<Image> {
    let frame = scene.timeline.last_frame().min(LAST_FRAME);
    let mut renderer = Renderer::on_device(Scene { size: SIZE, ..scene }, options, DEVICE.clone(), Vec::new())?;
    renderer.draw(frame)?;
    renderer.image()
}
