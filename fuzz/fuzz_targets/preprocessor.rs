//! Any text as a shader. The part after the first `@` is the file that every `#include` gets.

#![no_main]

use softshade_frontend::diagnostic::Diagnostics;
use softshade_frontend::source::Sources;
use softshade_frontend::stage::Stage;
use softshade_frontend::{CompileOptions, IncludeResolver, IncludedFile, compile};

struct OneFile<'a>(&'a str);

impl IncludeResolver for OneFile<'_> {
    fn resolve(&self, path: &str, _: &str, _: bool) -> Result<IncludedFile, String> {
        Ok(IncludedFile { name: path.to_owned(), text: self.0.to_owned() })
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let (shader, included) = text.split_once('@').unwrap_or((&text, ""));
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let file = sources.add("shader", shader);
    let options = CompileOptions { includes: Some(&OneFile(included)), ..CompileOptions::default() };
    let shader = compile(&mut sources, &[file], Stage::Fragment, &options, &mut diagnostics);
    assert_eq!(shader.is_none(), diagnostics.has_errors());
    for diagnostic in diagnostics.iter() {
        diagnostic.render(&sources, false);
    }
});
