//! Results as one self-contained HTML page.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::golden::Pictures;
use super::{Status, TestResult, escaped};
use crate::image::{Effort, FileFormat};
use crate::{Image, Result};

pub(crate) fn report(results: &[TestResult]) -> Result<String> {
    let (failures, others): (Vec<_>, Vec<_>) = results.iter().partition(|result| result.is_failure());
    let ignored = others.iter().filter(|result| result.status == Status::Skip).count();
    let summary = format!("{} failed, {} passed, {ignored} ignored", failures.len(), others.len() - ignored);
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>softshade: {summary}</title>\n\
         <style>\n{}</style>\n<h1>softshade test <span id=\"summary\">{summary}</span></h1>\n",
        include_str!("report.css")
    );
    for TestResult { name, status, message, pictures, .. } in failures {
        let (status, name, message) = (status.name(), escaped(name), escaped(message));
        let _ =
            writeln!(page, "<section>\n<h2><span class=\"{status}\">{status}</span> {name}</h2>\n<pre>{message}</pre>");
        pictures.iter().try_for_each(|pictures| write_figure(&mut page, pictures))?;
        page += "</section>\n";
    }
    let open = if others.len() == results.len() { " open" } else { "" };
    let hidden = if others.is_empty() { " hidden" } else { "" };
    let _ = writeln!(page, "<details{open}{hidden}><summary>Passed or ignored: {}</summary><ul>", others.len());
    for TestResult { name, status, message, .. } in others {
        let (status, name, message) = (status.name(), escaped(name), escaped(message));
        let _ = writeln!(page, "<li><span class=\"{status}\">{status}</span> {name} <small>{message}</small></li>");
    }
    Ok(format!("{page}</ul></details>\n<script>\n{}</script>\n</html>\n", include_str!("report.js")))
}

fn write_figure(page: &mut String, pictures: &Pictures) -> Result<()> {
    let worst = pictures.worst.map(|[x, y]| format!(" data-worst=\"{x},{y}\"")).unwrap_or_default();
    let _ = writeln!(page, "<figure{worst}><figcaption>{}</figcaption>", escaped(&pictures.golden.to_string_lossy()));
    let layers = [
        ("expected", pictures.expected.as_ref()),
        ("actual", Some(&pictures.actual)),
        ("difference", pictures.difference.as_ref()),
    ];
    for (role, image) in layers.into_iter().filter_map(|(role, image)| Some((role, image?))) {
        let shown = STANDARD.encode(image.encode(FileFormat::Png, Effort::Quick)?);
        let values = if role == "difference" { String::new() } else { exact_values(image)? };
        let _ = writeln!(page, "<img class=\"{role}\" alt=\"{role}\"{values} src=\"data:image/png;base64,{shown}\">");
    }
    *page += "</figure>\n";
    Ok(())
}

/// A canvas gives back only 8 bits, and multiplies them by alpha. So where that would lose something, the values go
/// along as opaque pixels, each with two bytes of a float in its red and green.
fn exact_values(image: &Image) -> Result<String> {
    if image.unit() == 255.0 && image.to_rgba8().iter().all(|pixel| pixel[3] == u8::MAX) {
        return Ok(String::new());
    }
    let halves = |value: f32| {
        let [a, b, c, d] = image.in_units(value).to_le_bytes();
        [[a, b, 0, u8::MAX], [c, d, 0, u8::MAX]]
    };
    // Each of a pixel's eight halves has a row, which keeps the image within what browsers will decode.
    let rows: Vec<_> = image.colors().map(|color| color.map(halves)).collect();
    let planes = (0..8).flat_map(|half| rows.iter().map(move |pixel| pixel[half / 2][half % 2]));
    let packed = Image::from_rgba8(image.width(), 8 * image.height(), planes.collect())?;
    Ok(format!(
        " data-values=\"data:image/png;base64,{}\"",
        STANDARD.encode(packed.encode(FileFormat::Png, Effort::Quick)?)
    ))
}
