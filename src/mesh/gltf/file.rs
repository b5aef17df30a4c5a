//! A glTF file's containers: JSON or GLB, and buffers that are embedded or in files of their own.

use std::cell::OnceCell;
use std::fmt::Display;
use std::path::Path;

use base64::Engine;
use percent_encoding::percent_decode_str;

use super::document::Document;
use crate::{Error, Result, files};

pub(super) struct File<'a> {
    pub path: &'a Path,
    pub document: Document,
    binary_chunk: Option<&'a [u8]>,
    /// The contents of each buffer that has a URI. One that no mesh uses is never read.
    loaded_buffers: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> File<'a> {
    /// Reads the contents of a `.gltf` or `.glb` file. URIs are relative to `path`.
    pub(super) fn parse(path: &'a Path, bytes: &'a [u8]) -> Result<File<'a>> {
        let (json, binary_chunk) = if bytes.starts_with(b"glTF") {
            split_glb(bytes).map_err(|cause| Error::unreadable(path, cause))?
        } else {
            (bytes, None)
        };
        let text = files::decode_text(json.to_vec());
        let document = Document::parse(&text).map_err(|cause| Error::unreadable(path, cause))?;
        let loaded_buffers = vec![OnceCell::new(); document.buffers.len()];
        Ok(File { path, document, binary_chunk, loaded_buffers })
    }

    /// An error that names this file.
    pub(super) fn error(&self, cause: impl Display) -> Error {
        Error::unreadable(self.path, cause)
    }

    /// Follows an index into one of the document's lists. `kind` is what the error calls an item of it.
    pub(super) fn item<'list, T>(&self, list: &'list [T], kind: &str, index: usize) -> Result<&'list T> {
        list.get(index).ok_or_else(|| self.error(format_args!("there is no {kind} {index}")))
    }

    pub(super) fn buffer(&self, index: usize) -> Result<&[u8]> {
        let Some(uri) = &self.item(&self.document.buffers, "buffer", index)?.uri else {
            let chunk = self.binary_chunk.filter(|_| index == 0);
            return chunk.ok_or_else(|| self.error("a buffer has no URI and no binary chunk"));
        };
        let loaded = &self.loaded_buffers[index];
        if let Some(contents) = loaded.get() {
            return Ok(contents);
        }
        let contents = self.read_uri(uri)?;
        Ok(loaded.get_or_init(|| contents))
    }

    fn read_uri(&self, uri: &str) -> Result<Vec<u8>> {
        let Some((media_type, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) else {
            let name = percent_decode_str(uri).decode_utf8_lossy();
            return files::read_bytes(&files::folder_of(self.path).join(&*name));
        };
        if !media_type.ends_with(";base64") {
            return Ok(percent_decode_str(data).collect());
        }
        let digits = percent_decode_str(data).decode_utf8_lossy();
        let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(digits.trim_end_matches('='));
        decoded.map_err(|error| self.error(format_args!("an embedded buffer is broken: {error}")))
    }
}

/// Gives the JSON chunk of a `.glb` file, and its binary chunk if it has one (section 4.4). Others are passed over.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), &'static str> {
    const HEADER_BYTES: usize = 12;
    const CUT_SHORT: &str = "it is cut short, or its header is broken";
    if word_at(bytes, 4).ok_or(CUT_SHORT)? != 2 {
        return Err("it is not glTF 2.0, and only that is supported");
    }
    let mut rest = word_at(bytes, 8).and_then(|length| bytes.get(HEADER_BYTES..length)).ok_or(CUT_SHORT)?;
    let json = take_chunk(&mut rest, b"JSON").ok_or(CUT_SHORT)?;
    Ok((json, take_chunk(&mut rest, b"BIN\0")))
}

/// Takes a chunk off the front of `bytes`, and gives its data if it is whole and of this type.
fn take_chunk<'a>(bytes: &mut &'a [u8], chunk_type: &[u8; 4]) -> Option<&'a [u8]> {
    let header = bytes.split_off(..8)?;
    let data = bytes.split_off(..word_at(header, 0)?)?;
    header.ends_with(chunk_type).then_some(data)
}

fn word_at(bytes: &[u8], offset: usize) -> Option<usize> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?) as usize)
}
