//! Generates OpenGL's enums and the first step of each of its functions, from Khronos's registry and `extensions.txt`.

mod extensions;
mod generate;
mod registry;

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

/// Cargo reads this script's instructions from its standard output.
#[allow(clippy::print_stdout)]
fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=extensions.txt");
    let extensions = extensions::parse(&fs::read_to_string("extensions.txt")?)?;
    let document = roxmltree::Document::parse(str::from_utf8(khronos_api::GL_XML)?)?;
    let registry = registry::Registry::read(document.root_element(), &extensions)?;

    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    fs::write(folder.join("enums.rs"), generate::enums(&registry)?)?;
    fs::write(folder.join("extensions.rs"), generate::extensions(&extensions)?)?;
    fs::write(folder.join("calls.rs"), generate::calls(&registry)?)?;
    Ok(())
}
