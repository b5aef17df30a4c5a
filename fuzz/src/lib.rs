//! The files that fuzzed scenes and debugging sessions can name.

use std::{env, fs};

const FILES: [(&str, &str); 4] = [
    ("a.vert", include_str!("../files/a.vert")),
    ("a.frag", include_str!("../files/a.frag")),
    ("a.comp", include_str!("../files/a.comp")),
    ("a.obj", "v -1 -1 0\nv 1 -1 0\nv 0 1 0\nvt 0 1\nf 1/1 2/1 3/1\n"),
];

/// Makes a new folder with those files the working one.
pub fn enter_folder() {
    env::set_current_dir(tempfile::tempdir().unwrap().keep()).unwrap();
    FILES.iter().for_each(|(name, text)| fs::write(name, text).unwrap());
    softshade::Image::from_rgba8(2, 2, vec![[255, 128, 0, 255]; 4]).unwrap().save("a.png").unwrap();
}
