//! Generates EGL's constants from the Khronos registry, and says on which systems the driver is built.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(supported)");
    let is_linux_with_glibc = env::var("CARGO_CFG_TARGET_OS")? == "linux" && env::var("CARGO_CFG_TARGET_ENV")? == "gnu";
    let is_known_processor = matches!(env::var("CARGO_CFG_TARGET_ARCH")?.as_str(), "x86_64" | "aarch64");
    if is_linux_with_glibc && is_known_processor {
        println!("cargo::rustc-cfg=supported");
        println!("cargo::metadata=supported=1");
        println!("cargo::rustc-link-arg-examples=-Wl,-Bsymbolic,-z,nodelete");
        fs::write(Path::new(&env::var("OUT_DIR")?).join("egl_constants.rs"), egl_constants()?)?;
    }
    Ok(())
}

/// A Rust constant for each of the registry's values that is a plain `EGLint`.
fn egl_constants() -> Result<String, Box<dyn Error>> {
    let registry = roxmltree::Document::parse(str::from_utf8(khronos_api::EGL_XML)?)?;
    let mut source = String::new();
    for node in registry.descendants().filter(|node| node.has_tag_name("enum")) {
        let name = node.attribute("name");
        let value = node.attribute("value").and_then(parse_integer);
        if let (Some(name), Some(value)) = (name, value) {
            writeln!(source, "pub(crate) const {}: i32 = {value};", name.to_uppercase())?;
        }
    }
    Ok(source)
}

fn parse_integer(text: &str) -> Option<i32> {
    match text.strip_prefix("0x") {
        Some(digits) => i32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}
