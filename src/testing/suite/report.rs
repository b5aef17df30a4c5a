//! Results as one self-contained HTML page.
//!
//! The images of many failures do not fit in memory. So each test encodes its figures into a scratch file as it ends,
//! and the page is put together from that file once all tests have run.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::{Status, TestResult, escaped};
use crate::image::{FileFormat, Provenance, Purpose};
use crate::testing::golden::Pictures;
use crate::{Error, Image, Result, files, limits};

const PAGE_START: &str = "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
    <meta name=\"viewport\" content=\"width=device-width\">\n<title>softshade: ";

/// A page that is being made. Tests on any thread can add figures to it.
pub(crate) struct Report {
    path: PathBuf,
    figures: Mutex<File>,
}

/// Where the HTML of one figure lies in the scratch file.
pub(super) struct StoredFigure {
    offset: u64,
    length: u64,
}

/// One of the images that a figure lays over one another, as PNG files.
struct Layer {
    /// The class by which the page's script finds the image.
    role: &'static str,
    shown: Vec<u8>,
    exact: Option<ExactValues>,
}

/// A canvas gives back only 8 bits, and multiplies them by alpha. Where that would lose something, the values go along
/// in an opaque image, in which each pixel has two bytes of a 32-bit number in its red and green.
struct ExactValues {
    /// The type of the numbers, as JavaScript's `DataView` names it.
    number_type: &'static str,
    png: Vec<u8>,
}

impl Report {
    /// The page of a report in this folder.
    pub(crate) fn page_in(folder: &Path) -> PathBuf {
        folder.join("index.html")
    }

    /// Whether a text starts as such a page does.
    pub(crate) fn is_page(text: &str) -> bool {
        text.starts_with(PAGE_START)
    }

    /// The scratch file is in the report's own folder, since the system's folder for such files may be in memory.
    pub(crate) fn new(folder: &Path) -> Result<Report> {
        Ok(Report { path: Report::page_in(folder), figures: Mutex::new(files::scratch_in(folder)?) })
    }

    /// Encodes the figure of a golden that is missing or differs.
    pub(super) fn store(&self, golden: &Path, pictures: &Pictures) -> Result<StoredFigure> {
        let mut layers = Vec::new();
        if let Some(expected) = &pictures.expected {
            layers.push(Layer { role: "expected", shown: png(expected)?, exact: ExactValues::of(expected)? });
        }
        layers.push(Layer { role: "actual", shown: png(&pictures.actual)?, exact: ExactValues::of(&pictures.actual)? });
        if let Some(difference) = &pictures.difference {
            layers.push(Layer { role: "difference", shown: png(difference)?, exact: None });
        }

        let mut file = self.figures.lock().unwrap_or_else(PoisonError::into_inner);
        let mut append = || {
            let offset = file.seek(SeekFrom::End(0))?;
            write_figure(BufWriter::new(&mut *file), golden, pictures.worst, &layers)?;
            Ok(StoredFigure { offset, length: file.stream_position()? - offset })
        };
        append().map_err(|error| Error::unwritable(&self.path, files::describe(&error)))
    }

    /// Writes the page, and gives its path.
    pub(crate) fn finish(&self, results: &[TestResult]) -> Result<&Path> {
        files::replace(&self.path, &|file| self.write_page(BufWriter::new(file), results))?;
        Ok(&self.path)
    }

    fn write_page(&self, mut page: impl Write, results: &[TestResult]) -> io::Result<()> {
        let (failures, others): (Vec<_>, Vec<_>) = results.iter().partition(|result| result.is_failure());
        let passed = Status::Pass.count_in(results);
        let ignored = Status::Skip.count_in(results);
        let summary = format!("{} failed, {passed} passed, {ignored} ignored", failures.len());
        writeln!(page, "{PAGE_START}{summary}</title>\n<style>\n{}</style>", include_str!("report.css"))?;
        writeln!(page, "<h1>softshade test <span id=\"summary\">{summary}</span></h1>")?;
        for failure in &failures {
            self.write_failure(&mut page, failure)?;
        }

        let open = if failures.is_empty() { " open" } else { "" };
        let hidden = if others.is_empty() { " hidden" } else { "" };
        writeln!(page, "<details{open}{hidden}><summary>Passed or ignored: {}</summary><ul>", others.len())?;
        for result in others {
            writeln!(page, "<li>{} <small>{}</small></li>", status_and_name(result), escaped(&result.message))?;
        }
        writeln!(page, "</ul></details>\n<script>\n{}</script>\n</html>", include_str!("report.js"))?;
        page.flush()
    }

    fn write_failure(&self, page: &mut impl Write, failure: &TestResult) -> io::Result<()> {
        writeln!(page, "<section>\n<h2>{}</h2>\n<pre>{}</pre>", status_and_name(failure), escaped(&failure.message))?;
        let mut file = self.figures.lock().unwrap_or_else(PoisonError::into_inner);
        for figure in &failure.figures {
            file.seek(SeekFrom::Start(figure.offset))?;
            io::copy(&mut (&*file).take(figure.length), page)?;
        }
        writeln!(page, "</section>")
    }
}

fn status_and_name(result: &TestResult) -> String {
    format!("<span class=\"{0}\">{0}</span> {1}", result.status.name(), escaped(&result.name))
}

fn write_figure(mut html: impl Write, golden: &Path, worst: Option<[u32; 2]>, layers: &[Layer]) -> io::Result<()> {
    let worst = worst.map(|[x, y]| format!(" data-worst=\"{x},{y}\"")).unwrap_or_default();
    writeln!(html, "<figure{worst}><figcaption>{}</figcaption>", escaped(&golden.to_string_lossy()))?;
    for Layer { role, shown, exact } in layers {
        write!(html, "<img class=\"{role}\" alt=\"{role}\"")?;
        if let Some(ExactValues { number_type, png }) = exact {
            write!(html, " data-type=\"{number_type}\"")?;
            write_png_attribute(&mut html, "data-values", png)?;
        }
        write_png_attribute(&mut html, "src", shown)?;
        writeln!(html, ">")?;
    }
    writeln!(html, "</figure>")?;
    html.flush()
}

fn write_png_attribute(html: &mut impl Write, name: &str, png: &[u8]) -> io::Result<()> {
    write!(html, " {name}=\"data:image/png;base64,")?;
    let mut base64 = EncoderWriter::new(html, &STANDARD);
    base64.write_all(png)?;
    write!(base64.finish()?, "\"")
}

fn png(image: &Image) -> Result<Vec<u8>> {
    image.encode(FileFormat::Png, &Provenance::new(Purpose::Failure))
}

impl ExactValues {
    /// The 16-bit halves of a pixel's four numbers.
    const HALVES: u32 = 8;

    /// There is no need for them if the image has 8 bits and is opaque.
    fn of(image: &Image) -> Result<Option<ExactValues>> {
        if image.is_opaque_bytes() {
            return Ok(None);
        }
        let [width, height] = image.size();
        let positions = || (0..height).flat_map(|y| (0..width).map(move |x| [x, y]));
        let is_signed = || positions().flat_map(|position| image.stored_pixel(position)).any(|value| value < 0.0);
        let (number_type, to_bits): (_, fn(f64) -> u32) = match image.is_integer() {
            true if is_signed() => ("Int32", |value| (value as i32).cast_unsigned()),
            true => ("Uint32", |value| value as u32),
            false => ("Float32", |value| (value as f32).to_bits()),
        };

        // Each half has a band of rows to itself, which keeps the image within the width that browsers will decode.
        let mut bands = Vec::new();
        limits::reserve(&mut bands, Self::HALVES as usize * image.colors().len())?;
        for half in 0..Self::HALVES as usize {
            bands.extend(positions().map(|position| {
                let bytes = to_bits(image.stored_pixel(position)[half / 2]).to_le_bytes();
                let [low, high] = bytes.as_chunks().0[half % 2];
                [low, high, 0, u8::MAX]
            }));
        }
        let packed = Image::from_rgba8(width, Self::HALVES * height, bands)?;
        Ok(Some(ExactValues { number_type, png: png(&packed)? }))
    }
}
