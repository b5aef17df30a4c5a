//! Links the binary `softshade-driver` as a shared object, on the systems that the driver supports.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

/// The linker's version script, which hides every symbol but the entry points.
const EXPORTS: &str = "{ global: gl[A-Z]*; egl[A-Z]*; __egl_Main; local: *; };";

const LINK_ARGUMENTS: [&str; 4] = [
    "-shared",
    // Python's `ctypes.util.find_library` answers with this name, so `softshade run` makes a link that has it.
    "-Wl,-soname,libsoftshade.so.0",
    // `eglGetProcAddress` gives our own functions, even if another library has loaded some with their names.
    "-Wl,-Bsymbolic",
    // Worker threads and fork handlers outlive `dlclose`, so their code has to stay.
    "-Wl,-z,nodelete",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(has_driver)");
    // The driver's own build script sets this where it is supported.
    if env::var_os("DEP_SOFTSHADE_DRIVER_SUPPORTED").is_none() {
        return Ok(());
    }
    println!("cargo::rustc-cfg=has_driver");
    let script = Path::new(&env::var("OUT_DIR")?).join("exports.map");
    fs::write(&script, EXPORTS)?;
    let script_argument = format!("--version-script={}", script.display());
    for argument in LINK_ARGUMENTS.into_iter().chain(["-Xlinker", &script_argument]) {
        println!("cargo::rustc-link-arg-bin=softshade-driver={argument}");
    }
    Ok(())
}
