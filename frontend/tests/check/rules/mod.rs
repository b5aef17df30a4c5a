//! The compile-time errors of the specification, in the annotated shaders beside this file.
//!
//! A line `=== frag 300 es` starts a shader. A line that ends in `// error: TEXT` must get one error, with that text in
//! its message. Every other line must get none.

use std::collections::BTreeMap;

use crate::Compiled;

/// How one shader's errors differ from its annotations. Its header is on line `first_line` of its file.
fn differences(header: &str, text: &str, first_line: usize) -> Vec<String> {
    let compiled = Compiled::new(header, text);
    let annotations =
        text.lines().zip(2..).filter_map(|(line, number)| Some((number, line.split_once("// error: ")?.1)));
    let mut expected: BTreeMap<usize, &str> = annotations.collect();
    let mut differences = Vec::new();
    for error in compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        let line = error.span.map_or(0, |span| compiled.sources.location(span).line as usize);
        if !expected.remove(&line).is_some_and(|text| error.message.contains(text)) {
            differences.push(format!("line {}: got \"{}\"", first_line + line - 1, error.message));
        }
    }
    differences
        .extend(expected.iter().map(|(line, text)| format!("line {}: missed \"{text}\"", first_line + line - 1)));
    differences
}

#[track_caller]
fn check(file: &str) {
    let mut parts = file.split("=== ");
    let mut line = 1 + parts.next().map_or(0, |introduction| introduction.lines().count());
    let mut found = Vec::new();
    for part in parts {
        let (header, text) = part.split_once('\n').expect("a shader");
        found.extend(differences(header.trim_end(), text, line));
        line += part.lines().count();
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

macro_rules! files {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            check(include_str!(concat!(stringify!($name), ".glsl")));
        })*
    };
}

files!(types, scopes, storage, blocks, layouts, qualifiers, vulkan, expressions, statements, versions);

#[test]
fn a_wrong_annotation_is_noticed() {
    let text = "int a = 1.0;\nint b; // error: anything\nint c = d; // error: something else\n";
    assert_eq!(differences("frag 460", text, 1).len(), 3);
}
