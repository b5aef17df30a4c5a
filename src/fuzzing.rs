//! What the targets in `fuzz/` run. It exists only in their build and in the tests', which keeps it
//! compiling, so it is no part of the library's interface.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use softshade_raster::Device;

use crate::{Error, Image, Options, Renderer, Result, Scene, Shader, Stage, piglit};

// The budget, the picture and the number of frames are small, so that an input takes milliseconds.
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
    let scene = scene.floats();
    let Ok(optimized) = draw(scene.clone(), options()).inspect_err(format_error) else { return };
    // Without the optimiser, a shader may be past a limit.
    if let Ok(unoptimized) = draw(scene, Options { optimize: false, ..options() }) {
        assert_eq!(bits(&unoptimized), bits(&optimized));
    }
}

fn bits(image: &Image) -> Vec<[u32; 4]> {
    image.colors().map(|pixel| pixel.map(f32::to_bits)).collect()
}

/// Formatting an error slices the source at its spans, which must not panic either.
fn format_error(error: &Error) {
    drop(error.to_string());
}

/// Runs a piglit script.
pub fn script(text: &str) {
    piglit::run_script(Path::new("script"), text, piglit::Backend::new(&DEVICE, options().compile_options()));
}

/// Draws a scene file or a Shadertoy export.
pub fn scene(path: &Path) {
    if let Err(error) = Scene::load(path).and_then(|scene| draw(scene, options())) {
        format_error(&error);
    }
}

/// Answers the messages of a debugger's client.
pub fn adapter(messages: &[u8]) {
    crate::cli::serve_debugger(messages);
}

fn draw(scene: Scene, options: Options) -> Result<Image> {
    let frame = scene.timeline.last_frame().min(LAST_FRAME);
    let mut renderer = Renderer::on_device(Scene { size: SIZE, ..scene }, options, DEVICE.clone(), Vec::new())?;
    renderer.draw(frame)?;
    renderer.image()
}
