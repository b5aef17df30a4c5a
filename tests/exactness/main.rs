//! Every target and buffer of the corpus has the checksum in `manifest.txt`, however it is computed. So has all that
//! `programs.c` draws through OpenGL.
//!
//! `SOFTSHADE_COMMAND` names another binary to check, perhaps behind an emulator. `SOFTSHADE_RENEW` rewrites the
//! manifest.
#![allow(clippy::unwrap_used)]

#[cfg(has_driver)]
#[path = "../c_program/mod.rs"]
mod c_program;
mod generated;
#[cfg(has_driver)]
mod programs;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::{env, fs};

use softshade::ARITHMETIC_VERSION;
use softshade_interp::SimdLevel;

const CORPUS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/exactness/corpus");
const MANIFEST: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/exactness/manifest.txt");

/// Keeps one test from reading the manifest while another renews it.
static MANIFEST_LOCK: Mutex<()> = Mutex::new(());

fn corpus_files(extensions: &[&str]) -> BTreeSet<PathBuf> {
    let paths = fs::read_dir(CORPUS).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| extensions.iter().any(|it| path.extension().is_some_and(|found| found == *it))).collect()
}

/// The manifest's lines for one scene.
fn checksums(command: &[&str], flags: &[&str], scene: &Path) -> String {
    let (title, folder) = (scene.file_stem().unwrap().display().to_string(), tempfile::tempdir().unwrap());
    let document: toml::Table = fs::read_to_string(scene).unwrap().parse().unwrap();
    let tables = ["targets", "buffers"].into_iter().filter_map(|key| document.get(key)?.as_table());
    let dumps: Vec<_> =
        tables.flat_map(|it| it.keys()).map(|it| (it, folder.path().join(format!("{it}.bin")))).collect();
    let ran = Command::new(command[0])
        .args(&command[1..])
        .arg("render")
        .arg(scene)
        .args(flags)
        .args((title == "mediump").then_some("--precision=mediump"))
        .args(dumps.iter().map(|(name, file)| format!("--dump={name}={}", file.display())))
        .output()
        .unwrap();
    assert!(ran.status.success() && ran.stderr.is_empty(), "{title}: {}", String::from_utf8_lossy(&ran.stderr));
    let line = |(name, file): &(&String, PathBuf)| {
        let bytes = fs::read(file).unwrap();
        assert!(bytes.iter().collect::<HashSet<_>>().len() > 4, "{title}/{name} is all but empty");
        format!("{:08x} {title}/{name}\n", crc32fast::hash(&bytes))
    };
    dumps.iter().map(line).collect()
}

fn manifest(command: &[&str], flags: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let generated = generated::scenes().map(|(name, text)| {
        let path = folder.path().join(format!("{name}.toml"));
        fs::write(&path, text).map(|()| path).unwrap()
    });
    let scenes = corpus_files(&["toml"]).into_iter().chain(generated);
    scenes.fold(format!("arithmetic {ARITHMETIC_VERSION}\n"), |text, scene| text + &checksums(command, flags, &scene))
}

/// The manifest has the lines of the scenes and then those of the programs, and each part has its own test.
fn committed_parts() -> (String, String) {
    let _manifest = MANIFEST_LOCK.lock().unwrap();
    read_parts()
}

fn read_parts() -> (String, String) {
    let text = fs::read_to_string(MANIFEST).unwrap();
    text.split_inclusive('\n').partition(|line| !line.contains(" programs/"))
}

/// Rewrites the manifest with what `change` makes of its two parts.
fn renew(change: impl FnOnce(String, String) -> String) {
    let _manifest = MANIFEST_LOCK.lock().unwrap();
    let (scenes, programs) = read_parts();
    fs::write(MANIFEST, change(scenes, programs)).unwrap();
}

#[track_caller]
fn assert_same_lines(committed: &str, computed: &str, flags: &[&str]) {
    let [committed, computed] = [committed, computed].map(|text| text.lines().collect::<BTreeSet<_>>());
    let differing = committed.symmetric_difference(&computed).filter_map(|line| line.split(' ').next_back());
    let differing: BTreeSet<_> = differing.collect();
    assert!(differing.is_empty(), "with {flags:?}, these differ from the manifest: {differing:#?}");
}

#[track_caller]
fn assert_manifest(command: &[&str], flags: &[&str]) {
    assert_same_lines(&committed_parts().0, &manifest(command, flags), flags);
}

#[test]
fn the_manifest_holds_at_every_simd_level_and_thread_count_and_without_the_optimiser() {
    if let Ok(command) = env::var("SOFTSHADE_COMMAND") {
        return assert_manifest(&command.split_whitespace().collect::<Vec<_>>(), &[]);
    }
    let command = [env!("CARGO_BIN_EXE_softshade")];
    if env::var_os("SOFTSHADE_RENEW").is_some() {
        renew(|_, programs| manifest(&command, &[]) + &programs);
    }
    for (level, _) in SimdLevel::available() {
        let level = format!("--simd={level:?}").to_lowercase();
        assert_manifest(&command, &[&level, "--threads=2"]);
        assert_manifest(&command, &[&level, "--threads=1", "--no-optimize"]);
    }
    assert_manifest(&command, &["--threads=7"]);
}

/// A function may have several spellings, such as `texture2D` and `texture`. One is enough.
#[test]
fn the_corpus_calls_every_built_in_function() {
    let files = corpus_files(&["toml", "glsl", "vert", "tesc", "geom", "frag", "comp"]);
    let text: String = files.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let code = text.lines().filter_map(|line| line.split("//").next());
    let before_brackets = code.flat_map(|line| line.split('(').rev().skip(1));
    let called: HashSet<_> =
        before_brackets.filter_map(|it| it.rsplit(|c: char| !c.is_alphanumeric()).next()).collect();

    let all: Vec<_> = softshade_frontend::built_in_functions().collect();
    let reached: HashSet<_> = all.iter().filter(|(name, _)| called.contains(name)).map(|(_, it)| it).collect();
    let missing: BTreeSet<_> = all.iter().filter(|(_, it)| !reached.contains(it)).map(|(name, _)| name).collect();
    assert!(missing.is_empty(), "the corpus does not call {missing:?}");
}
