//! Draws a scene, and checks its goldens, pixels and buffers.

use std::path::{Path, PathBuf};

use softshade_frontend::types::Scalar;
use softshade_raster::format::Encoding;

use super::discover::{Kind, Test};
use super::{Runner, Status, TestResult, golden_names};
use crate::error::Origin;
use crate::files::quoted;
use crate::image::compare::Tolerance;
use crate::image::{FileFormat, Provenance};
use crate::render::{Contents, buffer_bytes};
use crate::scene::encode;
use crate::scene::{self, Expectation, Expected, IMAGE};
use crate::testing::golden::{Finding, Golden, detail_line};
use crate::{Diagnostic, Image, Renderer, Result, Scene, files};

/// The most wrong values of a buffer that a failure lists.
const MAX_LISTED: usize = 8;

/// The arguments of the commands that a failure suggests, quoted for a shell.
pub(super) struct Suggestions {
    /// What `softshade trace` takes before the pixel.
    pub trace: String,
    /// What it takes after the pixel, with a space before each flag.
    pub trace_flags: String,
    /// What `softshade test --update` takes.
    pub update: String,
}

impl Suggestions {
    fn trace_line(&self, [x, y]: [u32; 2]) -> String {
        detail_line("trace:", format_args!("softshade trace {} --pixel {x},{y}{}", self.trace, self.trace_flags))
    }

    fn update_line(&self) -> String {
        detail_line("to accept:", format_args!("softshade test --update {}", self.update))
    }
}

impl Runner<'_> {
    pub(super) fn run_scene_file(&self, test: &Test, result: &mut TestResult) -> Result<()> {
        let mut scene = (self.load_scene)(std::slice::from_ref(&test.path))?;
        if scene.expectations.is_empty() {
            let is_normalized = matches!(scene.textures[IMAGE].format().encoding(), Encoding::Unorm | Encoding::Srgb);
            let format = if is_normalized { FileFormat::Png } else { FileFormat::Exr };
            scene.expectations.push(image_matches(golden_names::of_scene_file(&test.path, format)));
        }
        self.run_scene(test, &[], scene, result)
    }

    /// What the command line leaves open is as it was for the golden: the size, and the shader's companions.
    pub(super) fn run_program(&self, test: &Test, result: &mut TestResult) -> Result<()> {
        let golden = golden_names::of_program(&test.path)?;
        let folder = files::folder_of(&golden);
        let companions: Vec<PathBuf> = if test.companions.is_empty() {
            Provenance::of_file(&golden).map(|provenance| provenance.companions).unwrap_or_default()
        } else {
            test.companions.iter().map(|companion| files::relative_to(folder, companion)).collect()
        };
        let mut scene = (self.load_scene)(&inputs(test, &companions))?;
        let size_of_golden = || golden.is_file().then(|| Image::load(&golden).ok())?.map(|image| image.size());
        scene.size = self.size.or_else(size_of_golden).unwrap_or(scene.size);
        scene.expectations = vec![image_matches(golden)];
        let lone_tab = lone_tab_warning(&test.path);
        let ran = self.run_scene(test, &companions, scene, result);
        result.warnings.extend(lone_tab);
        ran
    }

    /// Draws each frame that an expectation is about, once and in order.
    fn run_scene(&self, test: &Test, companions: &[PathBuf], mut scene: Scene, result: &mut TestResult) -> Result<()> {
        let mut expectations = std::mem::take(&mut scene.expectations);
        if expectations.iter().any(wants_float_image) {
            scene = scene.floats();
        }
        let last_frame = scene.timeline.last_frame();
        let frame_of = |expectation: &Expectation| expectation.frame.unwrap_or(last_frame);
        expectations.sort_by_key(frame_of);

        let mut renderer = Renderer::on_device(scene, self.options, self.device.clone(), Vec::new())?;
        renderer.inspector = self.coverage_counter();
        result.warnings = renderer.warnings().to_vec();
        for same_frame in expectations.chunk_by(|a, b| frame_of(a) == frame_of(b)) {
            renderer.draw(frame_of(&same_frame[0]))?;
            for expectation in same_frame {
                let checked = self.check(test, companions, &renderer, expectation, result);
                checked.map_err(|error| expectation.origin.locate(error))?;
            }
        }
        Ok(())
    }

    fn check(
        &self,
        test: &Test,
        companions: &[PathBuf],
        renderer: &Renderer,
        expectation: &Expectation,
        result: &mut TestResult,
    ) -> Result<()> {
        let Expectation { source, tolerance, origin, .. } = expectation;
        let suggestions = self.suggestions(test, companions, &renderer.scene, expectation);
        match &expectation.expected {
            Expected::Golden(path) => {
                let tested_folder = &test.tested_folder;
                let golden =
                    Golden { path, tolerance: *tolerance, update: self.update, tested_folder, companions, origin };
                self.check_golden(&golden, renderer.target(source)?, &suggestions, result)?;
            }
            Expected::Pixel { position, color } => {
                let image = renderer.target(source)?;
                let [x, y] = *position;
                if x >= image.width() || y >= image.height() {
                    return Err(origin.error(format_args!("the image is only {}x{}", image.width(), image.height())));
                }
                if !pixel_matches(&image, *position, color, tolerance) {
                    let actual = image.describe_pixel(*position);
                    let failure = origin.error(format_args!("pixel {x},{y} of `{source}` is {actual}"));
                    result.record(Status::Fail, format_args!("{failure}{}", suggestions.trace_line(*position)));
                }
            }
            Expected::Words { offset, scalar, values } => {
                let Contents::Buffer(buffer) = renderer.contents(source)? else {
                    return Err(origin.error(format_args!("`{source}` is an image, and not a buffer")));
                };
                let bytes = buffer_bytes(buffer)?;
                let words = bytes.get(*offset..).unwrap_or_default().as_chunks().0;
                if words.len() < values.len() {
                    return Err(origin.error(format_args!("`{source}` has only {} bytes", bytes.len())));
                }
                if let Some(wrong) = wrong_words(words, *scalar, values, tolerance) {
                    result.record(Status::Fail, origin.error(format_args!("in `{source}`, {wrong}")));
                }
            }
        }
        Ok(())
    }

    /// Records how an image stands to its golden, and gives the report the pictures of a failure.
    pub(super) fn check_golden(
        &self,
        golden: &Golden<'_>,
        image: Image,
        suggestions: &Suggestions,
        result: &mut TestResult,
    ) -> Result<()> {
        match golden.check(image, &mut result.warnings)? {
            Finding::Matches => {}
            Finding::Updated => result.record(Status::Pass, format_args!("wrote {}", golden.path.display())),
            Finding::Differs { message, pictures } => {
                let trace = pictures.worst.map(|pixel| suggestions.trace_line(pixel)).unwrap_or_default();
                result.record(Status::Fail, format_args!("{message}{trace}{}", suggestions.update_line()));
                if let Some(report) = &self.report {
                    result.figures.push(report.store(golden.path, &pictures)?);
                }
            }
        }
        Ok(())
    }

    fn suggestions(
        &self,
        test: &Test,
        companions: &[PathBuf],
        scene: &Scene,
        expectation: &Expectation,
    ) -> Suggestions {
        let mut words: Vec<String> = inputs(test, companions).iter().map(quoted).collect();
        words.extend_from_slice(&self.flags);
        let mut update = words.join(" ");
        let mut trace_flags = String::new();
        if test.kind == Kind::Program {
            update.extend(self.size.map(size_flag));
            trace_flags.extend((scene.size != Scene::empty().size).then(|| size_flag(scene.size)));
        }
        if let Some(frame) = expectation.frame {
            words.retain(|word| !word.starts_with("--frames "));
            trace_flags += &format!(" --frames {frame}");
        }
        if let Some(pass) = last_pass_to_draw(scene, &expectation.source) {
            trace_flags += &format!(" --pass {}", quoted(pass));
        }
        Suggestions { trace: words.join(" "), trace_flags, update }
    }
}

/// The files to give `render` for a test, whose companions are relative to its folder.
fn inputs(test: &Test, companions: &[PathBuf]) -> Vec<PathBuf> {
    let folder = files::folder_of(&test.path);
    companions.iter().map(|companion| folder.join(companion)).chain([test.path.clone()]).collect()
}

/// The expectation of a scene that states none.
fn image_matches(golden: PathBuf) -> Expectation {
    Expectation {
        frame: None,
        source: IMAGE.to_owned(),
        expected: Expected::Golden(golden),
        tolerance: Tolerance::default(),
        origin: Origin::Caller,
    }
}

fn wants_float_image(expectation: &Expectation) -> bool {
    expectation.source == IMAGE
        && matches!(&expectation.expected, Expected::Golden(path) if files::extension(path) == "exr")
}

/// One tab of several draws without the others, and usually gives a black picture that would pass for ever.
fn lone_tab_warning(shader: &Path) -> Option<Diagnostic> {
    let folder = Some(files::folder_of(shader)).filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let tabs = scene::tab_files(folder);
    let is_one_of_several = tabs.len() > 1 && tabs.iter().any(|tab| tab.file_name() == shader.file_name());
    is_one_of_several.then(|| {
        let message = format!("`{}` is tested without the other Shadertoy tabs in its folder", shader.display());
        let help =
            format!("to test them together, delete its golden and run `softshade test --update {}`", quoted(folder));
        Origin::Caller.warning(message).with_help(help)
    })
}

/// The name of the pass to trace for a target. The image needs none.
fn last_pass_to_draw<'a>(scene: &'a Scene, source: &str) -> Option<&'a str> {
    let target = source.split(':').next().filter(|&target| target != IMAGE)?;
    let mut passes = scene.passes.iter();
    let pass = passes.rfind(|pass| pass.name == target || pass.colors.iter().any(|color| color.name == target))?;
    Some(&pass.name)
}

fn size_flag([width, height]: [u32; 2]) -> String {
    format!(" --size {width}x{height}")
}

/// A float is expected as the nearest one to what the scene file says. An integer is expected exactly.
fn pixel_matches(image: &Image, position: [u32; 2], color: &[f64], tolerance: &Tolerance) -> bool {
    let as_stored = |value: f64| if image.is_integer() { value } else { f64::from(value as f32) };
    let mut channels = color.iter().zip(image.stored_pixel(position));
    channels.all(|(&expected, actual)| is_near(as_stored(expected), actual, tolerance))
}

fn is_near(expected: f64, actual: f64, tolerance: &Tolerance) -> bool {
    expected == actual || (expected - actual).abs() <= tolerance.channel.into() || expected.is_nan() && actual.is_nan()
}

/// Lists the words that are outside the tolerance, if there are more of them than it allows.
fn wrong_words(words: &[[u8; 4]], scalar: Scalar, values: &[f64], tolerance: &Tolerance) -> Option<String> {
    let value_of = |word: u32| match scalar {
        Scalar::Int => f64::from(word.cast_signed()),
        Scalar::Uint => f64::from(word),
        _ => f64::from(f32::from_bits(word)),
    };
    let spell = |value: f64| if scalar == Scalar::Float { format!("{:?}", value as f32) } else { value.to_string() };

    let mut wrong_count = 0;
    let mut listed = Vec::new();
    for (index, (word, &value)) in words.iter().zip(values).enumerate() {
        let actual = value_of(u32::from_le_bytes(*word));
        let expected = value_of(encode(scalar, value) as u32);
        if !is_near(expected, actual, tolerance) {
            wrong_count += 1;
            if wrong_count <= MAX_LISTED {
                listed.push(format!("value {index} is {}, not {}", spell(actual), spell(expected)));
            }
        }
    }
    if wrong_count > MAX_LISTED {
        listed.push(format!("{} more differ", wrong_count - MAX_LISTED));
    }
    (wrong_count as u64 > tolerance.outliers).then(|| listed.join("; "))
}
