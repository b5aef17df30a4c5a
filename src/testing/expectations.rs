//! Runs a scene as a test.

use softshade_frontend::types::Scalar;
use softshade_raster::format::Encoding;

use super::discover::{Kind, Test};
use super::golden::{self, Finding, default_golden, lone_golden};
use super::{Runner, Status, TestResult};
use crate::error::Origin;
use crate::files::quoted;
use crate::image::compare::Tolerance;
use crate::render::{Contents, buffer_bytes, encode};
use crate::scene::{Expectation, Expected, IMAGE};
use crate::{Image, Renderer, Result, Scene, files};

/// Of the wrong values in a buffer.
const MAX_LISTED: usize = 8;

impl Runner<'_> {
    pub(super) fn run_scene(&self, test: &Test, result: &mut TestResult) -> Result<()> {
        let mut scene = Scene::load(&test.path)?;
        (self.adjust_dialect)(&mut scene.dialect);
        let mut expectations = std::mem::take(&mut scene.expectations);
        if expectations.is_empty() {
            let is_float = !matches!(scene.textures[IMAGE].format().encoding(), Encoding::Unorm | Encoding::Srgb);
            let golden =
                if test.kind == Kind::Bare { lone_golden(&test.path)? } else { default_golden(&test.path, is_float) };
            if test.kind == Kind::Bare {
                scene.size = self.size.or_else(|| Some(Image::load(&golden).ok()?.size())).unwrap_or(scene.size);
            }
            let (source, expected) = (IMAGE.to_owned(), Expected::Golden(golden));
            expectations.push(Expectation {
                frame: None,
                source,
                expected,
                tolerance: Tolerance::default(),
                origin: Origin::Caller,
            });
        }
        let wants_floats = |it: &Expectation| {
            it.source == IMAGE && matches!(&it.expected, Expected::Golden(path) if files::extension(path) == "exr")
        };
        let scene = if expectations.iter().any(wants_floats) { scene.floats() } else { scene };
        let last = scene.timeline.last_frame();
        expectations.sort_by_key(|expectation| expectation.frame.unwrap_or(last));

        let mut renderer = Renderer::on_device(scene, self.options, self.device.clone(), Vec::new())?;
        renderer.inspector = self.coverage.as_ref().map(|coverage| coverage.inspector(self.options.compile_options()));
        result.warnings = renderer.warnings().to_vec();
        for of_frame in expectations.chunk_by(|a, b| a.frame.unwrap_or(last) == b.frame.unwrap_or(last)) {
            renderer.draw(of_frame[0].frame.unwrap_or(last))?;
            for expectation in of_frame {
                self.check(test, &renderer, expectation, result).map_err(|error| expectation.origin.locate(error))?;
            }
        }
        Ok(())
    }

    fn check(
        &self,
        test: &Test,
        renderer: &Renderer,
        expectation: &Expectation,
        result: &mut TestResult,
    ) -> Result<()> {
        let Expectation { source, tolerance, origin, .. } = expectation;
        let input = [&[quoted(&test.path)], &self.flags[..]].concat().join(" ");
        let trace =
            |pixel| format!("\n  {:11} {}", "trace:", trace_command(&input, test, renderer, expectation, pixel));
        match &expectation.expected {
            Expected::Golden(path) => match golden::check(&renderer.target(source)?, path, *tolerance, self.update)? {
                Finding::Matches => {}
                Finding::Updated => result.record(Status::Pass, format_args!("wrote {}", path.display())),
                Finding::Differs { message, pictures } => {
                    let trace = pictures.worst.map(trace).unwrap_or_default();
                    let size = self.size.filter(|_| test.kind == Kind::Bare).map(size_flag).unwrap_or_default();
                    let update = format_args!("\n  {:11} softshade test --update {input}{size}", "to accept:");
                    result.record(Status::Fail, format_args!("{message}{trace}{update}"));
                    result.pictures.extend(self.keeps_pictures.then_some(*pictures));
                }
            },
            Expected::Pixel { position: [x, y], color } => {
                let image = renderer.target(source)?;
                let outside = || origin.error(format_args!("the image is only {}x{}", image.width(), image.height()));
                let actual = image.pixel(*x, *y).ok_or_else(outside)?.to_array();
                if !color
                    .iter()
                    .zip(actual)
                    .all(|(&it, actual)| is_near((it as f32).into(), image.in_units(actual).into(), tolerance))
                {
                    let wrong =
                        origin.error(format_args!("pixel {x},{y} of `{source}` is {}", image.describe_pixel([*x, *y])));
                    result.record(Status::Fail, format_args!("{wrong}{}", trace([*x, *y])));
                }
            }
            Expected::Words { offset, scalar, values } => {
                let Contents::Buffer(buffer) = renderer.contents(source)? else {
                    return Err(origin.error(format_args!("`{source}` is an image, and not a buffer")));
                };
                let bytes = buffer_bytes(buffer)?;
                let words = bytes.get(*offset..).map(|rest| rest.as_chunks().0).filter(|it| it.len() >= values.len());
                let words =
                    words.ok_or_else(|| origin.error(format_args!("`{source}` has only {} bytes", bytes.len())))?;
                if let Some(wrong) = wrong_words(words, *scalar, values, tolerance) {
                    result.record(Status::Fail, origin.error(format_args!("in `{source}`, {wrong}")));
                }
            }
        }
        Ok(())
    }
}

fn is_near(expected: f64, actual: f64, tolerance: &Tolerance) -> bool {
    expected == actual || (expected - actual).abs() <= tolerance.channel.into() || expected.is_nan() && actual.is_nan()
}

fn wrong_words(words: &[[u8; 4]], scalar: Scalar, values: &[f64], tolerance: &Tolerance) -> Option<String> {
    let decode = |word: u32| match scalar {
        Scalar::Int => (f64::from(word as i32), (word as i32).to_string()),
        Scalar::Uint => (f64::from(word), word.to_string()),
        _ => (f64::from(f32::from_bits(word)), format!("{:?}", f32::from_bits(word))),
    };
    let pairs =
        words.iter().zip(values).map(|(word, &it)| [u32::from_le_bytes(*word), encode(scalar, it) as u32].map(decode));
    let wrong: Vec<_> =
        pairs.enumerate().filter(|(_, [actual, expected])| !is_near(expected.0, actual.0, tolerance)).collect();
    let listed = wrong
        .iter()
        .take(MAX_LISTED)
        .map(|(at, [actual, expected])| format!("value {at} is {}, not {}", actual.1, expected.1));
    let more = (wrong.len() > MAX_LISTED).then(|| format!("{} more differ", wrong.len() - MAX_LISTED));
    (wrong.len() as u64 > tolerance.outliers).then(|| listed.chain(more).collect::<Vec<_>>().join("; "))
}

fn size_flag([width, height]: [u32; 2]) -> String {
    format!(" --size {width}x{height}")
}

fn trace_command(input: &str, test: &Test, renderer: &Renderer, expectation: &Expectation, [x, y]: [u32; 2]) -> String {
    let mut command = format!("softshade trace {input} --pixel {x},{y}");
    let (scene, target) = (&renderer.scene, expectation.source.split(':').next().unwrap_or_default());
    if test.kind == Kind::Bare && scene.size != Scene::empty().size {
        command += &size_flag(scene.size);
    }
    if let Some(frame) = expectation.frame {
        command += &format!(" --frames {frame}");
    }
    let drawing =
        scene.passes.iter().rfind(|pass| pass.name == target || pass.colors.iter().any(|it| it.name == target));
    if let Some(pass) = drawing.filter(|_| target != IMAGE) {
        command += &format!(" --pass {}", quoted(&pass.name));
    }
    command
}
