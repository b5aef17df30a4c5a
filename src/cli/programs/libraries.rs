//! The folder in which the driver has the name of each OpenGL and EGL library.
//!
//! Whoever can change that folder can run code in the user's programs. So it is used only if nobody but the user and
//! root can change it or any folder above it.

use std::ffi::OsString;
use std::fs::{self, DirBuilder};
use std::hash::BuildHasher;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, io};

use rustc_hash::FxBuildHasher;

use super::Variable;
use crate::{Error, Result, files};

/// The shared object, which Cargo builds and installs beside the command.
const DRIVER_FILE: &str = "softshade-driver";

/// The shared object's own name, as `build.rs` gives it.
const SONAME: &str = "libsoftshade.so.0";

const LIBRARY_NAMES: [&str; 11] = [
    SONAME,
    "libEGL.so",
    "libEGL.so.1",
    "libGL.so",
    "libGL.so.1",
    "libGLESv2.so",
    "libGLESv2.so.2",
    "libGLX.so",
    "libGLX.so.0",
    "libOpenGL.so",
    "libOpenGL.so.0",
];

/// The file that describes the driver to glvnd.
const VENDOR_FILE: &str = "egl_vendor.json";

const WRITABLE_BY_OTHERS: u32 = 0o022;

/// In a folder with this bit, such as `/tmp`, only its owner can rename or remove an entry.
const STICKY: u32 = 0o1000;

/// Prepares the folder, and gives the variables that send the dynamic linker and glvnd to it.
pub(super) fn variables() -> Result<Vec<Variable>> {
    let folder = prepare_some_folder(&find_driver()?)?;
    Ok(vec![
        Variable { name: "LD_LIBRARY_PATH", value: Some(library_path(&folder)) },
        Variable { name: "__EGL_VENDOR_LIBRARY_FILENAMES", value: Some(folder.join(VENDOR_FILE).into()) },
    ])
}

fn find_driver() -> Result<PathBuf> {
    let command =
        env::current_exe().map_err(|cause| Error::usage(format!("cannot find this command's file: {cause}")))?;
    let driver = command.with_file_name(DRIVER_FILE);
    fs::File::open(&driver).map_err(|cause| {
        let help =
            format!("`cargo build` and `cargo install` put `{DRIVER_FILE}` beside `softshade`: keep them together");
        Error::unreadable(&driver, files::describe(&cause)).with_help(help)
    })?;
    Ok(driver)
}

/// The folder, and then the rest of the present search path.
fn library_path(folder: &Path) -> OsString {
    let mut path = OsString::from(folder);
    // An empty entry stands for the working directory, so an empty variable must not become one.
    if let Some(present) = env::var_os("LD_LIBRARY_PATH").filter(|present| !present.is_empty()) {
        for entry in env::split_paths(&present).filter(|entry| entry != folder) {
            path.push(":");
            path.push(entry);
        }
    }
    path
}

/// Uses the user's cache, or else the temporary folder, since a container often has no home that can be written.
fn prepare_some_folder(driver: &Path) -> Result<PathBuf> {
    let absolute = |name: &str| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
    // Each installation has its own folder, so that two versions can run at once.
    let installation = format!("driver-{:016x}", FxBuildHasher.hash_one(driver));
    let prepare_in = |parent: PathBuf| {
        let prepared = prepare_folder(&parent.join(&installation), driver);
        prepared.map_err(|cause| Error::unwritable(&parent, files::describe(&cause)))
    };
    if let Some(Ok(folder)) = cache.map(|cache| prepare_in(cache.join("softshade"))) {
        return Ok(folder);
    }
    let temporary = absolute("TMPDIR").unwrap_or_else(|| "/tmp".into()).join(format!("softshade-{}", user()));
    prepare_in(temporary).map_err(|error| error.with_help("set XDG_CACHE_HOME to a folder that only you can change"))
}

fn prepare_folder(folder: &Path, driver: &Path) -> io::Result<PathBuf> {
    let folder = create_trusted(folder)?;
    if fs::metadata(&folder)?.mode() & WRITABLE_BY_OTHERS != 0 {
        return Err(untrusted(&folder));
    }
    let Some(text) = folder.to_str().filter(|text| !text.contains([':', ';', '$'])) else {
        return Err(io::Error::other("the dynamic linker cannot search a folder with such a name"));
    };
    for name in LIBRARY_NAMES {
        ensure_link(&folder, name, driver)?;
    }
    let vendor =
        serde_json::json!({"file_format_version": "1.0.0", "ICD": {"library_path": format!("{text}/{SONAME}")}});
    ensure_vendor_file(&folder, &vendor.to_string())?;
    Ok(folder)
}

/// Creates a folder and those above it, each only once its parent is known to be safe. The result has no links in it.
fn create_trusted(folder: &Path) -> io::Result<PathBuf> {
    if let (false, Some(parent), Some(name)) = (folder.exists(), folder.parent(), folder.file_name()) {
        // Others may read it, so that a child which changes its user still finds the driver.
        DirBuilder::new().recursive(true).mode(0o755).create(create_trusted(parent)?.join(name))?;
    }
    let folder = folder.canonicalize()?;
    for ancestor in folder.ancestors() {
        let metadata = fs::symlink_metadata(ancestor)?;
        let has_trusted_owner = [0, user()].contains(&metadata.uid());
        let protects_entries = metadata.mode() & WRITABLE_BY_OTHERS == 0 || metadata.mode() & STICKY != 0;
        if !(metadata.is_dir() && has_trusted_owner && protects_entries) {
            return Err(untrusted(ancestor));
        }
    }
    Ok(folder)
}

fn untrusted(folder: &Path) -> io::Error {
    io::Error::other(format!("another user could change {}", folder.display()))
}

/// Makes a link unless it is there already. It appears in one step, because several commands may start at once.
fn ensure_link(folder: &Path, name: &str, target: &Path) -> io::Result<()> {
    let link = folder.join(name);
    if fs::read_link(&link).is_ok_and(|present| present == target) {
        return Ok(());
    }
    let temporary = tempfile::Builder::new().make_in(folder, |path| symlink(target, path))?;
    temporary.persist(link).map_err(|failure| failure.error)
}

fn ensure_vendor_file(folder: &Path, contents: &str) -> io::Result<()> {
    let path = folder.join(VENDOR_FILE);
    if fs::read_to_string(&path).is_ok_and(|present| present == contents) {
        return Ok(());
    }
    let temporary = tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o644)).tempfile_in(folder)?;
    fs::write(&temporary, contents)?;
    temporary.persist(path).map(drop).map_err(|failure| failure.error)
}

fn user() -> u32 {
    rustix::process::geteuid().as_raw()
}
