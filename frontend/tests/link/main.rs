//! Whole programs, from their text to their reflection or their messages.

mod errors;
mod examples;
mod glslang;
mod messages;
mod placement;

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::program::Program;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, compile, link};

const EXTENSIONS: [&str; 6] = ["vert", "tesc", "tese", "geom", "frag", "comp"];

struct Build {
    sources: Sources,
    diagnostics: Diagnostics,
    /// Whether each shader compiled, so that any errors are the linker's.
    compiled: bool,
    program: Option<Program>,
}

impl Build {
    /// Each shader of `text` starts with `@` and its stage's extension. `version` follows `#version`, and may end in
    /// ` vulkan`. An empty `main` is added to a stage that has none.
    fn new(version: &str, text: &str, options: &LinkOptions) -> Build {
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let compile_options = CompileOptions { vulkan: version.ends_with(" vulkan"), ..CompileOptions::default() };
        let parts: Vec<(&str, &str)> = text.split('@').skip(1).map(|part| part.split_at(4)).collect();
        let mut shaders = Vec::new();
        for (index, &(extension, code)) in parts.iter().enumerate() {
            let has_main = parts.iter().any(|part| part.0 == extension && part.1.contains("main"));
            let is_first = parts[..index].iter().all(|part| part.0 != extension);
            let main = if is_first && !has_main { "\nvoid main() {}" } else { "" };
            let source = format!("#version {}\n{}{main}\n", version.trim_end_matches(" vulkan"), code.trim());
            let file = sources.add(format!("{index}.{extension}"), source);
            let stage =
                EXTENSIONS.into_iter().zip(Stage::all()).find(|known| known.0 == extension).map(|known| known.1);
            shaders.extend(compile(&mut sources, &[file], stage.expect("a stage"), &compile_options, &mut diagnostics));
        }
        let compiled = !diagnostics.has_errors();
        let program = compiled.then(|| link(shaders, options, &mut diagnostics)).flatten();
        Build { sources, diagnostics, compiled, program }
    }

    fn messages(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false)).collect()
    }

    #[track_caller]
    fn program(mut self) -> Program {
        self.program.take().unwrap_or_else(|| panic!("{}", self.messages()))
    }
}

fn separable() -> LinkOptions {
    LinkOptions { separable: true, ..LinkOptions::default() }
}

#[track_caller]
fn program(text: &str) -> Program {
    Build::new("460", text, &separable()).program()
}
