//! `softshade render`.

use std::io::IsTerminal;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use indicatif::ProgressBar;
use serde::Serialize;

use super::console::{self, Outcome, Stop, Verdict};
use super::debugging::{ToolFlags, Tools};
use super::flags;
use super::input::InputFlags;
use crate::image::animation::AnimationFormat;
use crate::image::texture::Selection;
use crate::image::{FileFormat, Region};
use crate::render::{Contents, buffer_bytes};
use crate::{Error, Image, Renderer, Result, files};

const EXAMPLES: &str = "\
Examples:
  softshade render clouds.glsl --time 2.5 -o clouds.png
  softshade render lit.vert lit.frag --mesh teapot.obj --texture albedo=wood.png -o teapot.png
  softshade render scene.toml --frames 0..120 -o frames/%04d.png
  softshade render fire.json --frames 0..90 --fps 30 -o fire.gif
  softshade render fire.json --frames 0..600 -o - | ffmpeg -f rawvideo -pix_fmt rgba -s 640x360 -r 60 -i - fire.mp4";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The last frame as .png or .exr; each frame if the name has %04d; an animated .gif or .apng; or `-` for raw
    /// RGBA frames on standard output
    #[arg(short, long, value_name = "FILE", required_unless_present_any = ["stats", "dumps", "sanitize", "profile", "heatmap", "subject", "invocation"])]
    output: Option<PathBuf>,
    /// Also write depth, stencil, a target or a buffer, as .png, .exr or raw .bin. NAME may end in :sample=N,
    /// :layer=N or :level=N
    #[arg(long = "dump", value_name = "NAME=FILE", value_parser = dump)]
    dumps: Vec<Dump>,
    /// Only this part, from the top left, with the bits that it has in the whole image
    #[arg(long, value_name = "X,Y,W,H", value_parser = flags::list::<u32, 4>)]
    region: Option<[u32; 4]>,
    /// Print the time to compile, of the first frame, and the median of the others, as JSON
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    input: InputFlags,
    #[command(flatten)]
    tools: ToolFlags,
}

/// A target or a buffer that is written besides the picture.
#[derive(Clone)]
struct Dump {
    /// What to write, as [`Renderer::target`] takes it.
    name: String,
    /// Where to write it. The file's name may have a place for the frame's number.
    pattern: PathBuf,
}

/// What `-o` asks for.
#[derive(Clone, Copy)]
enum Output<'a> {
    Nothing,
    /// Raw frames on standard output.
    Stream,
    Animation(&'a Path, AnimationFormat),
    /// The last frame, or each frame if the name has a place for its number.
    Stills(&'a Path, FileFormat),
}

#[derive(Serialize)]
struct Stats {
    compile_ms: f64,
    first_frame_ms: f64,
    frame_ms: f64,
}

/// Draws the frames in turn, and writes the dumps that go with each.
struct Frames<'a> {
    renderer: Renderer,
    range: Range<u32>,
    dumps: &'a [Dump],
    /// How long each frame took to draw.
    times: Vec<Duration>,
    progress: Option<ProgressBar>,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let mut tools = Tools::new(&self.tools, self.input.options(), self.is_stream());
        let rendered = self.render(&mut tools);
        tools.report(rendered)
    }

    fn is_stream(&self) -> bool {
        self.output.as_deref() == Some(Path::new("-"))
    }

    fn output(&self) -> Result<Output<'_>> {
        let Some(path) = self.output.as_deref() else { return Ok(Output::Nothing) };
        Ok(match AnimationFormat::of(path) {
            _ if self.is_stream() => Output::Stream,
            Some(format) => Output::Animation(path, format),
            None => Output::Stills(path, FileFormat::of(path)?),
        })
    }

    fn check_stream(&self) -> Result<()> {
        if self.is_stream() && self.stats {
            return Err(Error::usage("`--stats` and `-o -` cannot both have standard output"));
        }
        if self.is_stream() && std::io::stdout().is_terminal() {
            return Err(Error::usage("`-o -` writes raw pixels, so pipe them to a program or a file"));
        }
        Ok(())
    }

    fn render(&self, tools: &mut Tools<'_>) -> Outcome {
        self.check_stream()?;
        if let Some(script) = self.input.script() {
            return self.run_script(script, tools);
        }
        let output = self.output()?;
        let mut scene = self.input.scene()?;
        scene.region = self.region.map(|[x, y, width, height]| Region { x, y, width, height });
        if matches!(output, Output::Stills(_, FileFormat::Exr)) {
            scene = scene.floats();
        }
        let range = scene.timeline.frames.clone();
        let mut renderer = self.input.renderer(scene)?;
        renderer.inspector = Some(tools.inspector(Some(&renderer.scene))?);
        self.dumps.iter().try_for_each(|dump| dump.check(&renderer))?;

        let progress = console::progress(range.len());
        let mut frames = Frames { renderer, range, dumps: &self.dumps, times: Vec::new(), progress };
        frames.draw_all(output)?;
        frames.progress = None;
        if self.stats {
            console::json(&frames.stats())?;
        }
        Ok(Verdict::Well)
    }

    /// Runs a piglit script, and writes its window as frame 0. A script that fails still has its window written.
    fn run_script(&self, path: &Path, tools: &mut Tools<'_>) -> Outcome {
        if self.stats || !self.dumps.is_empty() || self.region.is_some() {
            return Err(Error::usage("`--stats`, `--dump` and `--region` do not apply to a script").into());
        }
        let run = self.input.run_script(path, Some(&*tools.inspector(None)?))?;
        let output = self.output.as_deref().and_then(|pattern| path_of_frame(pattern, 0, &(0..1)));
        if let (Some(window), Some(output)) = (&run.window, output) {
            let image = Image::from_texture(window, Selection::default())?;
            if self.is_stream() { stream(image)? } else { image.save(output)? }
        }
        match run.fault(path) {
            Some(fault) => Err(fault.into()),
            None if run.window.is_none() => {
                Err(Error::input(format_args!("`{}` draws nothing", path.display())).into())
            }
            None => Ok(Verdict::Well),
        }
    }
}

impl Frames<'_> {
    fn draw_all(&mut self, output: Output<'_>) -> Result<(), Stop> {
        let range = self.range.clone();
        if let Output::Animation(path, format) = output {
            let fps = self.renderer.scene.timeline.fps;
            let images = range.map(|frame| self.draw(frame)?.image());
            return Ok(files::write(path, &format.encode(images, fps)?)?);
        }
        for frame in range.clone() {
            let renderer = self.draw(frame)?;
            match output {
                Output::Stream => stream(renderer.image()?)?,
                Output::Stills(pattern, _) => {
                    if let Some(path) = path_of_frame(pattern, frame, &range) {
                        renderer.image()?.save(path)?;
                    }
                }
                Output::Nothing | Output::Animation(..) => {}
            }
        }
        Ok(())
    }

    fn draw(&mut self, frame: u32) -> Result<&Renderer> {
        let start = Instant::now();
        self.renderer.draw(frame)?;
        self.times.push(start.elapsed());
        for dump in self.dumps {
            if let Some(path) = path_of_frame(&dump.pattern, frame, &self.range) {
                dump.write(&self.renderer, &path)?;
            }
        }
        if let Some(bar) = &self.progress {
            bar.inc(1);
        }
        Ok(&self.renderer)
    }

    fn stats(mut self) -> Stats {
        let milliseconds = |time: Duration| time.as_nanos() as f64 / 1e6;
        let first = self.times[0];
        let others = if self.times.len() > 1 { &mut self.times[1..] } else { &mut self.times[..] };
        others.sort_unstable();
        let median = (others[(others.len() - 1) / 2] + others[others.len() / 2]) / 2;
        Stats {
            compile_ms: milliseconds(self.renderer.compile_time()),
            first_frame_ms: milliseconds(first),
            frame_ms: milliseconds(median),
        }
    }
}

impl Dump {
    /// Finds a wrong name before any time is spent on drawing.
    fn check(&self, renderer: &Renderer) -> Result<()> {
        let Dump { name, pattern } = self;
        match renderer.contents(name)? {
            _ if is_raw(pattern) => Ok(()),
            Contents::Texture(..) => FileFormat::of(pattern).map(drop),
            Contents::Buffer(_) => {
                Err(Error::usage(format_args!("`{name}` is a buffer, so its file must end in `.bin`")))
            }
        }
    }

    fn write(&self, renderer: &Renderer, path: &Path) -> Result<()> {
        match renderer.contents(&self.name)? {
            Contents::Buffer(buffer) => files::write(path, &buffer_bytes(buffer)?),
            Contents::Texture(texture, Selection { level, layer, sample, .. }) if is_raw(path) => {
                files::write(path, &texture.read_bytes(level, layer, sample).map_err(Error::input)?)
            }
            Contents::Texture(..) => renderer.target(&self.name)?.save(path),
        }
    }
}

fn stream(image: Image) -> Result<(), Stop> {
    console::write(image.into_rgba8()?.as_flattened())
}

fn is_raw(path: &Path) -> bool {
    matches!(files::extension(path).as_str(), "bin" | "raw")
}

/// Parses `NAME=FILE`, where the name may have an `=` of its own, as in `image:sample=2=out.png`.
fn dump(text: &str) -> Result<Dump, String> {
    let ends_in_selector = |name: &str| [":sample", ":layer", ":level"].iter().any(|selector| name.ends_with(selector));
    let mut splits = text.match_indices('=').map(|(index, _)| (&text[..index], &text[index + 1..]));
    match splits.find(|(name, _)| !ends_in_selector(name)) {
        Some((name, file)) if !name.is_empty() && !file.is_empty() => {
            Ok(Dump { name: name.to_owned(), pattern: file.into() })
        }
        _ => Err("expected NAME=FILE".to_owned()),
    }
}

/// The file to write a frame to, if any. A name with `%d` or `%04d` gets each frame, and any other name the last.
fn path_of_frame(pattern: &Path, frame: u32, frames: &Range<u32>) -> Option<PathBuf> {
    let is_last = frame + 1 == frames.end;
    match pattern.to_str().and_then(|text| numbered(text, frame)) {
        Some(name) => Some(name.into()),
        None => is_last.then(|| pattern.to_owned()),
    }
}

/// Puts a number in the place of a name's last `%d` or `%04d`, if it has one.
fn numbered(pattern: &str, number: u32) -> Option<String> {
    pattern.rmatch_indices('%').find_map(|(index, _)| {
        let before = &pattern[..index];
        let (digits, after) = pattern[index + 1..].split_once('d')?;
        let width: u8 = if digits.is_empty() { 0 } else { digits.strip_prefix('0')?.parse().ok()? };
        Some(format!("{before}{number:0width$}{after}", width = usize::from(width)))
    })
}

#[test]
fn only_a_numbered_name_gets_every_frame() {
    let path = |pattern: &str, frame| path_of_frame(Path::new(pattern), frame, &(0..9));
    assert_eq!(path("100%/f%04d.png", 7), Some("100%/f0007.png".into()));
    assert_eq!(path("%d.png", 7), Some("7.png".into()));
    assert_eq!([path("a%20dog.png", 7), path("a%20dog.png", 8)], [None, Some("a%20dog.png".into())]);
}
