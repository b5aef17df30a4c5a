//! A glTF file's binary data, as its accessors describe it (section 3.6 of the specification).

use std::path::Path;

use base64::Engine;
use glam::Vec4;
use gltf::Document;
use gltf::accessor::{Accessor, DataType, sparse::IndexType};
use gltf::buffer::{Source, View};

use crate::{Error, Result, files};

pub(super) struct Buffers<'a> {
    path: &'a Path,
    buffers: Vec<Vec<u8>>,
}

impl<'a> Buffers<'a> {
    /// `blob` is the binary chunk of a `.glb` file.
    pub(super) fn load(path: &'a Path, document: &Document, mut blob: Option<Vec<u8>>) -> Result<Buffers<'a>> {
        let buffer = |buffer: gltf::Buffer<'_>| match buffer.source() {
            Source::Bin => {
                blob.take().ok_or_else(|| Error::unreadable(path, "a buffer has no URI and no binary chunk"))
            }
            Source::Uri(uri) => read_uri(path, uri),
        };
        let buffers = document.buffers().map(buffer).collect::<Result<_>>()?;
        Ok(Buffers { path, buffers })
    }

    pub(super) fn indices(&self, accessor: &Accessor<'_>) -> Result<Vec<u32>> {
        let mut indices = vec![0; accessor.count()];
        self.elements(accessor, |at, bytes| indices[at] = component(bytes, accessor.data_type(), false) as u32)?;
        Ok(indices)
    }

    /// An attribute of any component type, padded from (0, 0, 0, 1).
    pub(super) fn vectors(&self, accessor: &Accessor<'_>, count: usize) -> Result<Vec<Vec4>> {
        if accessor.count() != count {
            return Err(Error::unreadable(self.path, "the attributes of a primitive differ in length"));
        }
        let (mut vectors, ty) = (vec![Vec4::W; count], accessor.data_type());
        self.elements(accessor, |at, bytes| {
            for (index, bytes) in bytes.chunks_exact(ty.size()).take(4).enumerate() {
                vectors[at][index] = component(bytes, ty, accessor.normalized()) as f32;
            }
        })?;
        Ok(vectors)
    }

    /// Gives `put` the index and bytes of each element, and then those of each sparse replacement.
    fn elements(&self, accessor: &Accessor<'_>, mut put: impl FnMut(usize, &[u8])) -> Result<()> {
        let outside = || Error::unreadable(self.path, format_args!("accessor {} overruns its data", accessor.index()));
        let element = |view: &View<'_>, offset: usize, size: usize, at: usize| {
            let bytes = self.buffers[view.buffer().index()].get(view.offset()..)?.get(..view.length())?;
            bytes.get(offset..)?.get(at.checked_mul(view.stride().unwrap_or(size))?..)?.get(..size)
        };
        if let Some(view) = accessor.view() {
            for at in 0..accessor.count() {
                put(at, element(&view, accessor.offset(), accessor.size(), at).ok_or_else(outside)?);
            }
        }
        let Some(sparse) = accessor.sparse() else { return Ok(()) };
        let (places, values) = (sparse.indices(), sparse.values());
        let index_type = match places.index_type() {
            IndexType::U8 => DataType::U8,
            IndexType::U16 => DataType::U16,
            IndexType::U32 => DataType::U32,
        };
        for at in 0..sparse.count() {
            let place = element(&places.view(), places.offset(), index_type.size(), at);
            let place = place.map(|it| component(it, index_type, false) as usize).filter(|&it| it < accessor.count());
            let value = element(&values.view(), values.offset(), accessor.size(), at);
            place.zip(value).map(|(place, value)| put(place, value)).ok_or_else(outside)?;
        }
        Ok(())
    }
}

fn read_uri(path: &Path, uri: &str) -> Result<Vec<u8>> {
    if let Some((_, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(";base64,")) {
        let decoded = base64::engine::general_purpose::STANDARD_NO_PAD.decode(data.trim_end_matches('='));
        return decoded.map_err(|error| Error::unreadable(path, format_args!("an embedded buffer is broken: {error}")));
    }
    let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
    files::read_bytes(&files::folder_of(path).join(&*name))
}

/// The first component of `bytes`.
fn component(bytes: &[u8], ty: DataType, normalized: bool) -> f64 {
    let bits = bytes[..ty.size()].iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
    let (value, largest): (f64, f64) = match ty {
        DataType::I8 => ((bits as i8).into(), i8::MAX.into()),
        DataType::U8 => (bits.into(), u8::MAX.into()),
        DataType::I16 => ((bits as i16).into(), i16::MAX.into()),
        DataType::U16 => (bits.into(), u16::MAX.into()),
        DataType::U32 => (bits.into(), u32::MAX.into()),
        DataType::F32 => return f32::from_bits(bits).into(),
    };
    if normalized { (value / largest).max(-1.0) } else { value }
}
