//! What softshade records in the image files that it writes, as PNG text chunks or OpenEXR attributes.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

use super::ARITHMETIC_VERSION;
use crate::files;

const ARITHMETIC_KEY: &str = "softshade-arithmetic";
const PURPOSE_KEY: &str = "softshade-purpose";
const COMPANIONS_KEY: &str = "softshade-companions";

/// Both formats hold only Latin-1 text, so paths are percent-encoded. Spaces stand between them.
const ESCAPED_IN_PATHS: &AsciiSet = &CONTROLS.add(b' ').add(b'%');

/// Why softshade wrote an image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The user asked for the picture, as with `render -o`.
    Output,
    /// A test compares its picture with the file.
    Golden,
    /// It is the actual or the difference image of a test that failed.
    Failure,
}

/// The record in a file that softshade wrote.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Provenance {
    /// The [`ARITHMETIC_VERSION`] of the release that wrote the file.
    pub arithmetic: u32,
    /// The first release recorded no purpose.
    pub purpose: Option<Purpose>,
    /// The other stages, the mesh and the images that a shader's golden was drawn with, relative to its folder.
    pub companions: Vec<PathBuf>,
}

impl Purpose {
    const ALL: [Purpose; 3] = [Purpose::Output, Purpose::Golden, Purpose::Failure];

    fn name(self) -> &'static str {
        match self {
            Purpose::Output => "output",
            Purpose::Golden => "golden",
            Purpose::Failure => "failure",
        }
    }
}

impl Provenance {
    /// The record for a file that is written now.
    pub(crate) fn new(purpose: Purpose) -> Provenance {
        Provenance { arithmetic: ARITHMETIC_VERSION, purpose: Some(purpose), companions: Vec::new() }
    }

    /// Reads a file's record. There is none if the file cannot be read, or if another program wrote it.
    pub(crate) fn of_file(path: &Path) -> Option<Provenance> {
        if !path.is_file() {
            return None;
        }
        let bytes = files::read_bytes(path).ok()?;
        let entry = |key| png_text(&bytes, key).or_else(|| exr_text(&bytes, key));
        let arithmetic = entry(ARITHMETIC_KEY)?.parse().ok()?;
        let purpose = entry(PURPOSE_KEY).and_then(|name| Purpose::ALL.into_iter().find(|known| known.name() == name));
        let decode = |encoded| PathBuf::from(&*percent_decode_str(encoded).decode_utf8_lossy());
        let encoded_companions = entry(COMPANIONS_KEY).unwrap_or_default();
        let companions = encoded_companions.split_whitespace().map(decode).collect();
        Some(Provenance { arithmetic, purpose, companions })
    }

    /// The keys and values to store in a file. All are ASCII.
    pub(super) fn entries(&self) -> Vec<(&'static str, String)> {
        let mut entries = vec![(ARITHMETIC_KEY, self.arithmetic.to_string())];
        if let Some(purpose) = self.purpose {
            entries.push((PURPOSE_KEY, purpose.name().to_owned()));
        }
        if !self.companions.is_empty() {
            let encoded: Vec<String> = self.companions.iter().map(|path| encode_path(path)).collect();
            entries.push((COMPANIONS_KEY, encoded.join(" ")));
        }
        entries
    }
}

/// Spells a path with forward slashes, which every system reads.
fn encode_path(path: &Path) -> String {
    let portable = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    utf8_percent_encode(&portable, ESCAPED_IN_PATHS).to_string()
}

fn png_text(file: &[u8], key: &str) -> Option<String> {
    let reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
    let chunk = reader.info().uncompressed_latin1_text.iter().find(|chunk| chunk.keyword == key)?;
    Some(chunk.text.clone())
}

fn exr_text(file: &[u8], key: &str) -> Option<String> {
    let metadata = exr::meta::MetaData::read_from_buffered(file, false).ok()?;
    let value = metadata.headers.first()?.own_attributes.other.get(key.as_bytes())?;
    value.to_text().ok().map(ToString::to_string)
}
