//! An empty folder to run the command in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use softshade::Image;

pub(crate) const SOFTSHADE: &str = env!("CARGO_BIN_EXE_softshade");

/// Red is the pixel's x and green its y, from the lower left, in steps of 16.
pub(crate) const GRADIENT: &str = "void main() { gl_FragColor = vec4(floor(gl_FragCoord.xy) * 16.0 / 255.0, 0, 1); }\n";

pub(crate) struct Sandbox(tempfile::TempDir);

pub(crate) struct Ran {
    pub status: Option<i32>,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    pub(crate) fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn write_image(&self, name: &str, width: u32, pixels: &[[u8; 4]]) {
        Image::from_rgba8(width, pixels.len() as u32 / width, pixels.to_vec()).unwrap().save(self.path(name)).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn image(&self, name: &str) -> Image {
        Image::load(self.path(name)).unwrap()
    }

    /// The names in the folder itself, in order.
    pub(crate) fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.path("")).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub(crate) fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_remove("CLICOLOR_FORCE");
        command
    }

    /// The arguments are split at spaces, but for those in single quotes.
    pub(crate) fn run(&self, arguments: &str) -> Ran {
        let words = arguments.split('\'').enumerate().flat_map(|(index, part)| match index % 2 {
            0 => part.split_whitespace().collect(),
            _ => vec![part],
        });
        self.command(SOFTSHADE).args(words).output().unwrap().into()
    }

    /// Runs a shell script, with `softshade` on its path.
    #[cfg(unix)]
    pub(crate) fn shell(&self, script: &str) -> Ran {
        let folder = std::path::Path::new(SOFTSHADE).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        self.command("sh").args(["-c", script]).env("PATH", path).output().unwrap().into()
    }

    /// The pixels that `render` gives with these arguments, in rows from the top. There must be no warning.
    #[track_caller]
    pub(crate) fn render(&self, arguments: &str) -> Vec<[u8; 4]> {
        let ran = self.run(&format!("render {arguments} -o -")).passes();
        assert_eq!(ran.err, "");
        ran.bytes.as_chunks().0.to_vec()
    }
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Ran { status: output.status.code(), bytes: output.stdout, out, err }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Ran {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub(crate) fn passes(self) -> Ran {
        self.exits(0)
    }

    /// On either stream.
    #[track_caller]
    pub(crate) fn says(self, text: &str) -> Ran {
        assert!(self.out.contains(text) || self.err.contains(text), "no `{text}` in:\n{}\n{}", self.out, self.err);
        self
    }

    pub(crate) fn json(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

pub(crate) const RED: [u8; 4] = [255, 0, 0, 255];
pub(crate) const GREEN: [u8; 4] = [0, 255, 0, 255];
pub(crate) const BLUE: [u8; 4] = [0, 0, 255, 255];
pub(crate) const BLACK: [u8; 4] = [0, 0, 0, 255];
