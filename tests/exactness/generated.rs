//! The scenes that have a target for each word of a scene file, so that a new format or filter cannot be left out.

use std::process::Command;

/// The text of a scene file.
struct Scene(String);

impl Scene {
    fn new([width, height]: [u32; 2]) -> Scene {
        Scene(format!("softshade = 1\nsize = [{width}, {height}]\ntime = 1.5\ninclude = [{:?}]\n", crate::CORPUS))
    }

    /// Adds a target, and a pass that draws into it.
    fn add(&mut self, name: &str, target: &str, draws: &[String]) {
        let is_color = !target.contains("depth") && !target.contains("stencil");
        let attached = if is_color { format!("['{name}']") } else { format!("[]\ndepth-target = '{name}'") };
        self.0 += &format!("[targets.{name}]\n{target}\n[[pass]]\ntargets = {attached}\n");
        self.0.extend(draws.iter().map(|draw| format!("[[pass.draw]]\n{draw}\n")));
    }
}

pub(crate) fn scenes() -> [(&'static str, String); 4] {
    let schema = Command::new(env!("CARGO_BIN_EXE_softshade")).arg("schema").output().unwrap().stdout;
    let schema: serde_json::Value = serde_json::from_slice(&schema).unwrap();
    let words =
        |kind: &str| serde_json::from_value::<Vec<String>>(schema["definitions"][kind]["enum"].clone()).unwrap();
    [
        ("formats", formats(words).0),
        ("filters", filters(words).0),
        ("primitives", primitives(words).0),
        ("blending", blending(words).0),
    ]
}

fn shader(defines: &str, file: &str) -> String {
    format!("shaders = [{{ stage = 'frag', source = '''#version 460\n{defines}\n#include <{file}>''' }}]")
}

/// `prefix` is that of the GLSL type of the target's texels.
fn noise(prefix: &str, seed: u32) -> String {
    shader(&format!("#define TEXEL {prefix}vec4\n#define SEED {seed}"), "noise.glsl")
}

fn filtered(prefix: &str, source: &str, sampler: &str) -> String {
    let shader = shader(&format!("#define SAMPLER {prefix}sampler2D"), "filtered.glsl");
    format!("{shader}\ntextures.source = '{source}'\nsamplers.source = {{ {sampler} }}")
}

fn mesh(state: &str) -> String {
    format!("shaders = ['{0}/mesh.vert', '{0}/mesh.frag']\nmesh = 'torus'\n{state}", crate::CORPUS)
}

/// Each format is drawn into, blended, mipmapped and sampled.
fn formats(words: impl Fn(&str) -> Vec<String>) -> Scene {
    let mut scene = Scene::new([37, 21]);
    for format in words("Format") {
        let (prefix, draws) = match format.as_str() {
            "stencil_index8" => ("u", vec![mesh("depth = false\nstencil.pass = 'increment'\ninstances = 9")]),
            depth if depth.starts_with("depth") => ("", vec![noise("", 0) + "\ndepth = true"]),
            unsigned if unsigned.ends_with("ui") => ("u", vec![noise("u", 0)]),
            signed if signed.ends_with('i') => ("i", vec![noise("i", 0)]),
            _ => ("", vec![noise("", 0), noise("", 1) + "\nblend = 'alpha'"]),
        };
        let sampler = if prefix.is_empty() { "" } else { "filter = 'nearest'" };
        scene.add(&format, &format!("format = '{format}'\nmipmaps = true"), &draws);
        scene.add(&format!("{format}-sampled"), "format = 'rgba32ui'", &[filtered(prefix, &format, sampler)]);
    }
    scene
}

/// Eight-bit textures whose sides are powers of two are sampled in ways of their own.
fn filters(words: impl Fn(&str) -> Vec<String>) -> Scene {
    let mut samplers = vec![("anisotropic".to_owned(), "anisotropy = 16, lod-bias = 0.3".to_owned())];
    for filter in words("Filter") {
        let with = |key: &str, word| (format!("{filter}-{word}"), format!("filter = '{filter}', {key} = '{word}'"));
        samplers.extend(words("MipmapFilter").into_iter().map(|word| with("mipmap-filter", word)));
        samplers.extend(words("Wrap").into_iter().map(|word| with("wrap", word)));
    }
    let mut scene = Scene::new([75, 41]);
    scene.add("bytes", "size = [64, 32]\nmipmaps = true\nsampler.wrap = 'repeat'", &[noise("", 0)]);
    scene.add("floats", "size = [23, 17]\nmipmaps = true\nformat = 'rgba32f'", &[noise("", 0)]);
    for source in ["bytes", "floats"] {
        for (name, sampler) in &samplers {
            scene.add(&format!("{source}-{name}"), "format = 'rgba32ui'", &[filtered("", source, sampler)]);
        }
    }
    scene
}

/// The image is several tiles large, so that threads share it.
fn primitives(words: impl Fn(&str) -> Vec<String>) -> Scene {
    let mut scene = Scene::new([150, 101]);
    for samples in [1, 2, 4, 8, 16] {
        let draws = [mesh("instances = 2"), mesh("first = 600\nmultisample.alpha-to-coverage = true\ndepth = false")];
        scene.add(&format!("samples-{samples}"), &format!("format = 'rgba32f'\nsamples = {samples}"), &draws);
    }
    scene.add("sample-shading", "format = 'srgb8_alpha8'\nsamples = 4", &[mesh("multisample.min-sample-shading = 1")]);
    for topology in words("Topology") {
        let state = format!("topology = '{topology}'\nfirst = 1\ncount = 900\npoint-size = 2.5\nline-width = 2");
        scene.add(&topology, "format = 'rgba16'", &[mesh(&state)]);
    }
    for mode in words("PolygonMode") {
        let state = format!("polygon-mode = '{mode}'\npolygon-offset = {{ factor = 1.5, units = 2 }}");
        scene.add(&format!("polygon-{mode}"), "format = 'rgba16'\nsamples = 2", &[mesh(&state)]);
    }
    scene
}

fn blending(words: impl Fn(&str) -> Vec<String>) -> Scene {
    let mut states = Vec::new();
    for factor in words("BlendFactor") {
        states.push((
            factor.clone(),
            format!("blend = {{ src = '{factor}', dst = 'src-color', alpha-dst = '{factor}' }}"),
        ));
    }
    for equation in words("BlendEquation") {
        states
            .push((equation.clone(), format!("blend = {{ equation = '{equation}', src = 'dst-alpha', dst = 'one' }}")));
    }
    let mut scene = Scene::new([37, 21]);
    for format in ["rgba8", "rgba32f"] {
        for (name, state) in &states {
            let over = shader("#define TEXEL vec4\n#define SEED 1\n#define DUAL_SOURCE", "noise.glsl");
            let draws = [noise("", 0), format!("{over}\n{state}\nblend-color = [0.1, 0.7, 0.35, 0.9]")];
            scene.add(&format!("{format}-{name}"), &format!("format = '{format}'"), &draws);
        }
    }
    scene
}
