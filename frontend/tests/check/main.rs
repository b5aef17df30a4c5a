//! The type checker, from a shader's text to its tree or its errors.

mod builtins;
mod limits;
mod messages;
mod rules;
mod tree;

use softshade_frontend::check::CheckedShader;
use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, compile};

const EXTENSIONS: [&str; 6] = ["vert", "tesc", "tese", "geom", "frag", "comp"];

struct Compiled {
    sources: Sources,
    diagnostics: Diagnostics,
    shader: Option<CheckedShader>,
}

impl Compiled {
    /// The header is a stage's extension, then what follows `#version`, then perhaps `vulkan`: `frag 300 es`.
    /// The text starts on line 2.
    fn new(header: &str, text: &str) -> Compiled {
        Compiled::with_options(header, text, CompileOptions::default())
    }

    fn with_options(header: &str, text: &str, options: CompileOptions<'_>) -> Compiled {
        let (extension, version) = header.trim_end_matches(" vulkan").split_at(4);
        let (_, stage) = EXTENSIONS.into_iter().zip(Stage::all()).find(|known| known.0 == extension).expect("a stage");
        let directive = if version.is_empty() { String::new() } else { format!("#version{version}") };
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add(format!("test.{extension}"), format!("{directive}\n{text}\n"));
        let options = CompileOptions { vulkan: header.ends_with(" vulkan"), ..options };
        let shader = compile(&mut sources, &[file], stage, &options, &mut diagnostics).map(|shader| shader.checked);
        Compiled { sources, diagnostics, shader }
    }

    fn messages(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false)).collect()
    }

    #[track_caller]
    fn shader(mut self) -> CheckedShader {
        self.shader.take().unwrap_or_else(|| panic!("{}", self.messages()))
    }
}
