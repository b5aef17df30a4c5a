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
    dumps: Vec<(String, PathBuf)>,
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
    dumps: &'a [(String, PathBuf)],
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

    fn render(&self, tools: &mut Tools<'_>) -> Outcome {
        let is_stream = self.is_stream();
        if is_stream && self.stats {
            return Err(Error::usage("`--stats` and `-o -` cannot both have standard output").into());
        }
        if is_stream && std::io::stdout().is_terminal() {
            return Err(Error::usage("`-o -` writes raw pixels, so pipe them to a program or a file").into());
        }
        if let Some(script) = self.input.script() {
            return self.run_script(script, tools);
        }
        let output = self.output.as_deref();
        let animation = output.and_then(AnimationFormat::of);
        let still = output.filter(|_| animation.is_none() && !is_stream).map(FileFormat::of).transpose()?;
        let mut scene = self.input.scene()?;
        scene.region = self.region.map(|[x, y, width, height]| Region { x, y, width, height });
        let scene = if still == Some(FileFormat::Exr) { scene.floats() } else { scene };
        let (range, fps) = (scene.timeline.frames.clone(), scene.timeline.fps);
        let mut renderer = self.input.renderer(scene)?;
        renderer.inspector = Some(tools.inspector(Some(&renderer.scene))?);
        self.dumps.iter().try_for_each(|(name, path)| check_dump(&renderer, name, path))?;

        let progress = console::progress(range.len());
        let mut frames = Frames { renderer, range: range.clone(), dumps: &self.dumps, times: Vec::new(), progress };
        match (output, animation) {
            (Some(path), Some(format)) => {
                let images = range.map(|frame| frames.draw(frame)?.image());
                files::write(path, &format.encode(images, fps)?)?;
            }
            _ if is_stream => range.into_iter().try_for_each(|frame| stream(&frames.draw(frame)?.image()?))?,
            _ => {
                for frame in range.clone() {
                    let renderer = frames.draw(frame)?;
                    if let Some(path) = output.and_then(|pattern| path_of_frame(pattern, frame, &range)) {
                        renderer.image()?.save(path)?;
                    }
                }
            }
        }
        frames.progress = None;
        if self.stats {
            console::json(&frames.stats())?;
        }
        Ok(Verdict::Well)
    }

    /// Its window is frame 0.
    fn run_script(&self, path: &Path, tools: &mut Tools<'_>) -> Outcome {
        let (false, [], None) = (self.stats, &self.dumps[..], self.region) else {
            return Err(Error::usage("`--stats`, `--dump` and `--region` do not apply to a script").into());
        };
        let run = self.input.run_script(path, Some(&*tools.inspector(None)?))?;
        let fault = run.fault(path);
        match (run.window, fault) {
            (None, None) => Err(Error::input(format_args!("`{}` draws nothing", path.display())).into()),
            (window, fault) => {
                let output = self.output.as_deref().and_then(|pattern| path_of_frame(pattern, 0, &(0..1)));
                if let Some((window, output)) = window.zip(output) {
                    let image = Image::from_texture(&window, Selection::default())?;
                    if self.is_stream() { stream(&image)? } else { image.save(output)? }
                }
                fault.map_or(Ok(Verdict::Well), |fault| Err(fault.into()))
            }
        }
    }
}

impl Frames<'_> {
    fn draw(&mut self, frame: u32) -> Result<&Renderer> {
        let start = Instant::now();
        self.renderer.draw(frame)?;
        self.times.push(start.elapsed());
        for (name, pattern) in self.dumps {
            if let Some(path) = path_of_frame(pattern, frame, &self.range) {
                write_dump(&self.renderer, name, &path)?;
            }
        }
        self.progress.iter().for_each(|bar| bar.inc(1));
        Ok(&self.renderer)
    }

    fn stats(mut self) -> Stats {
        let milliseconds = |time: Duration| time.as_nanos() as f64 / 1e6;
        let first = self.times[0];
        let others = if self.times.len() > 1 { &mut self.times[1..] } else { &mut self.times[..] };
        others.sort_unstable();
        Stats {
            compile_ms: milliseconds(self.renderer.compile_time()),
            first_frame_ms: milliseconds(first),
            frame_ms: milliseconds((others[(others.len() - 1) / 2] + others[others.len() / 2]) / 2),
        }
    }
}

fn stream(image: &Image) -> Result<(), Stop> {
    console::write(image.to_rgba8().as_flattened())
}

fn is_raw(path: &Path) -> bool {
    matches!(files::extension(path).as_str(), "bin" | "raw")
}

/// Finds a wrong name before any time is spent on drawing.
fn check_dump(renderer: &Renderer, name: &str, path: &Path) -> Result<()> {
    match renderer.contents(name)? {
        _ if is_raw(path) => Ok(()),
        Contents::Texture(..) => FileFormat::of(path).map(drop),
        Contents::Buffer(_) => Err(Error::usage(format_args!("`{name}` is a buffer, so its file must end in `.bin`"))),
    }
}

fn write_dump(renderer: &Renderer, name: &str, path: &Path) -> Result<()> {
    match renderer.contents(name)? {
        Contents::Buffer(buffer) => files::write(path, &buffer_bytes(buffer)?),
        Contents::Texture(texture, Selection { level, layer, sample, .. }) if is_raw(path) => {
            files::write(path, &texture.read_bytes(level, layer, sample).map_err(Error::input)?)
        }
        Contents::Texture(..) => renderer.target(name)?.save(path),
    }
}

/// The name has an `=` of its own after each `:`.
fn dump(text: &str) -> Result<(String, PathBuf), String> {
    let is_selector = |name: &str| [":sample", ":layer", ":level"].iter().any(|selector| name.ends_with(selector));
    let split = text.match_indices('=').map(|(at, _)| at).find(|&at| !is_selector(&text[..at]));
    let split = split.filter(|&at| at > 0 && at + 1 < text.len()).ok_or("expected NAME=FILE")?;
    Ok((text[..split].to_owned(), text[split + 1..].into()))
}

/// A name with `%d` or `%04d` gets each frame, and any other name the last.
fn path_of_frame(pattern: &Path, frame: u32, frames: &Range<u32>) -> Option<PathBuf> {
    let numbered = pattern.to_str().and_then(|text| {
        text.rmatch_indices('%').find_map(|(at, _)| {
            let (digits, rest) = text[at + 1..].split_once('d')?;
            let width: u8 = if digits.is_empty() { 0 } else { digits.strip_prefix('0')?.parse().ok()? };
            Some(format!("{}{frame:0width$}{rest}", &text[..at], width = usize::from(width)).into())
        })
    });
    numbered.or_else(|| (frame + 1 == frames.end).then(|| pattern.to_owned()))
}

#[test]
fn only_a_numbered_name_gets_every_frame() {
    let path = |pattern: &str, frame| path_of_frame(Path::new(pattern), frame, &(0..9));
    assert_eq!(path("100%/f%04d.png", 7), Some("100%/f0007.png".into()));
    assert_eq!(path("%d.png", 7), Some("7.png".into()));
    assert_eq!([path("a%20dog.png", 7), path("a%20dog.png", 8)], [None, Some("a%20dog.png".into())]);
}
