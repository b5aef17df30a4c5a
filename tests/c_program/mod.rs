//! Compiles C programs that call EGL and OpenGL.
//!
//! The headers are generated from Khronos's registry, and the programs are linked to the driver, so that the tests
//! need no development package and no other OpenGL.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use roxmltree::{Document, Node};

pub(crate) const DRIVER: &str = env!("CARGO_BIN_EXE_softshade-driver");

/// The headers that a program may include. Each has all of EGL and of OpenGL.
const HEADERS: [&str; 3] = ["EGL/egl.h", "EGL/eglext.h", "GLES3/gl32.h"];

/// Compiles a file of the checkout into `folder`, and gives the program's path.
pub(crate) fn compile(source: &str, folder: &Path) -> PathBuf {
    let include_folder = folder.join("include");
    for header in HEADERS.map(|name| include_folder.join(name)) {
        fs::create_dir_all(header.parent().unwrap()).unwrap();
        fs::write(header, "#include <registry.h>\n").unwrap();
    }
    fs::write(include_folder.join("registry.h"), registry_header()).unwrap();

    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    let program = folder.join(source.file_stem().unwrap());
    let mut compiler = Command::new("cc");
    compiler.args(["-std=gnu11", "-Wall", "-ffp-contract=off", "-pthread", "-I"]).arg(include_folder);
    // A program that calls no function of the driver by name does not load it.
    compiler.arg(source).arg("-o").arg(&program).args(["-Wl,--as-needed", DRIVER, "-lm", "-ldl"]);
    let compiled = compiler.output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stderr));
    program
}

fn registry_header() -> String {
    let mut header = include_str!("types.h").to_owned();
    for xml in [khronos_api::EGL_XML, khronos_api::GL_XML] {
        let registry = Document::parse(str::from_utf8(xml).unwrap()).unwrap();
        for node in registry.descendants() {
            if node.has_tag_name("enum") && node.has_attribute("value") {
                write_constant(&mut header, node);
            } else if node.has_tag_name("command") && node.has_children() {
                write_prototype(&mut header, node);
            }
        }
    }
    header
}

fn write_constant(header: &mut String, constant: Node<'_, '_>) {
    let name = constant.attribute("name").unwrap();
    writeln!(header, "#undef {name}\n#define {name} {}", constant.attribute("value").unwrap()).unwrap();
}

/// Declares a function, unless it uses a type that `types.h` lacks.
fn write_prototype(header: &mut String, command: Node<'_, '_>) {
    let is_declared = |name: &str| include_str!("types.h").split([' ', ',', ';', '*', ')']).any(|word| word == name);
    let mut types = command.descendants().filter(|node| node.has_tag_name("ptype"));
    if !types.all(|node| node.text().is_some_and(is_declared)) {
        return;
    }
    let text = |node: Node<'_, '_>| node.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect();
    let texts_of =
        |tag: &str| command.children().filter(|node| node.has_tag_name(tag)).map(text).collect::<Vec<String>>();
    writeln!(header, "{}({});", texts_of("proto").concat(), texts_of("param").join(", ")).unwrap();
}
