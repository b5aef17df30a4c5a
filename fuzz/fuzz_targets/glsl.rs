//! Shaders through compiling and linking. They are cut out as from a piglit script, so those can seed the corpus.

#![no_main]

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, LinkOptions, compile, link};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let options = CompileOptions { vulkan: text.contains("vulkan"), ..CompileOptions::default() };
    let mut shaders = Vec::new();
    for (heading, code) in text.split("\n[").filter_map(|section| section.split_once(" shader]")) {
        let Some(stage) = Stage::ALL.into_iter().find(|stage| stage.name() == heading) else { continue };
        let (file, errors) = (sources.add(heading, code), diagnostics.error_count());
        let shader = compile(&mut sources, &[file], stage, &options, &mut diagnostics);
        assert_eq!(shader.is_none(), diagnostics.error_count() > errors);
        shaders.extend(shader);
    }
    let errors = diagnostics.error_count();
    let program = link(shaders, &LinkOptions { separable: true, ..LinkOptions::default() }, &mut diagnostics);
    assert_eq!(program.is_none(), diagnostics.error_count() > errors);
    for diagnostic in diagnostics.iter() {
        diagnostic.render(&sources, false);
    }
});
