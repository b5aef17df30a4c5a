//! Reads Wavefront OBJ geometry. Materials, groups, lines and curves are passed over.
//!
//! The crates for it give no line numbers, refuse a comment after a vertex, and lend a corner without a normal that
//! of its neighbour.

mod polygon;
mod words;

use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use softshade_frontend::source::{Sources, Span};

use super::derived::smooth_normals;
use super::{COLOR, Mesh, NORMAL, POSITION, TEXCOORD};
use crate::error::Origin;
use crate::limits::{MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use crate::{Error, Result, files};

/// The most vertices of one position that a corner is compared with. If it is none of them, it becomes a new vertex.
const MAX_SEARCHED_VERTICES: usize = 16;

/// The most numbers that a statement has: a position and a colour with alpha.
const MAX_NUMBERS: usize = 7;

#[derive(Default)]
struct Reader {
    positions: Vec<Vec3>,
    /// The colour of each position, up to the last that has one.
    colors: Vec<[f32; 4]>,
    texcoords: Vec<Vec2>,
    normals: Vec<Vec3>,
    /// The distinct corners of the faces, which become the mesh's vertices.
    vertices: Vec<Corner>,
    /// For each position, the last vertex that was made from it.
    last_vertex: Vec<Option<u32>>,
    /// For each vertex, the one before it that was made from its position.
    earlier_vertex: Vec<Option<u32>>,
    indices: Vec<u32>,
    /// The vertices of the face that is being read. It is kept only to save allocations.
    polygon: Vec<u32>,
    /// The number of lines in the pieces of the file that have been read.
    lines_read: usize,
}

/// A corner of a face, as indices of the reader's lists.
#[derive(Clone, Copy, PartialEq)]
struct Corner {
    position: u32,
    texcoord: Option<u32>,
    normal: Option<u32>,
}

/// A mistake in a statement.
struct Fault<'a> {
    /// The text that is wrong, as a slice of the piece of the file that is being read.
    part: &'a str,
    message: String,
}

pub(super) fn load(path: &Path) -> Result<Mesh> {
    let mut reader = Reader::default();
    files::read_text_in_pieces(path, |piece| reader.read_piece(path, piece))?;
    if reader.indices.is_empty() {
        return Err(Error::unreadable(path, "it has no faces"));
    }
    Ok(reader.finish())
}

impl<'a> Fault<'a> {
    fn new(part: &'a str, message: impl Into<String>) -> Fault<'a> {
        Fault { part, message: message.into() }
    }

    /// Makes an error that shows the line. `piece` is the text that holds the fault, after so many lines of the file.
    fn into_error(self, path: &Path, piece: &str, lines_before: usize) -> Error {
        let Fault { part, message } = self;
        let offset = part.as_ptr().addr() - piece.as_ptr().addr();
        let line_start = piece[..offset].rfind('\n').map_or(0, |newline| newline + 1);
        let line = piece[line_start..].lines().next().unwrap_or_default();
        let line_number = (lines_before + piece[..line_start].matches('\n').count()) as u32 + 1;
        let column = |offset: usize| (offset - line_start).min(line.len()) as u32;

        let mut sources = Sources::default();
        let file = sources.add_excerpt(path.display().to_string(), line, line_number);
        let span = Span { file, start: column(offset), end: column(offset + part.len()) };
        let error = Origin::File(Arc::new(sources), span).locate(Error::unreadable(path, message));
        match files::lookalike(part) {
            Some(advice) => error.with_help(advice),
            None if part.contains(',') => error.with_help("a number takes a decimal point, and not a comma"),
            None => error,
        }
    }
}

impl Reader {
    /// Reads some whole statements of the file at `path`.
    fn read_piece(&mut self, path: &Path, piece: &str) -> Result<()> {
        let mut rest = piece;
        while !rest.is_empty() {
            let (statement, after) = words::split_statement(rest);
            self.read_statement(statement).map_err(|fault| fault.into_error(path, piece, self.lines_read))?;
            if self.is_too_large() {
                return Err(super::too_large(path));
            }
            rest = after;
        }
        self.lines_read += piece.matches('\n').count();
        Ok(())
    }

    fn is_too_large(&self) -> bool {
        let lengths = [self.vertices.len(), self.positions.len(), self.texcoords.len(), self.normals.len()];
        lengths.iter().any(|&length| length > MAX_MESH_VERTICES) || self.indices.len() / 3 > MAX_MESH_TRIANGLES
    }

    fn read_statement<'a>(&mut self, statement: &'a str) -> Result<(), Fault<'a>> {
        let mut words = words::words(statement);
        let Some(keyword) = words.next() else { return Ok(()) };
        match keyword {
            "v" => self.add_position(read_numbers(keyword, words, &[3, 4, 6, 7])?),
            "vt" => self.texcoords.push(Vec2::from_slice(&read_numbers(keyword, words, &[1, 2, 3])?.values)),
            "vn" => self.normals.push(Vec3::from_slice(&read_numbers(keyword, words, &[3])?.values)),
            "f" => self.read_face(keyword, words)?,
            _ => {}
        }
        Ok(())
    }

    /// A fourth number alone is a weight, which only curves use. Three or four more are a colour.
    fn add_position(&mut self, numbers: Numbers) {
        let [x, y, z, red, green, blue, alpha] = numbers.values;
        if numbers.count >= 6 {
            self.colors.resize(self.positions.len(), [1.0; 4]);
            self.colors.push([red, green, blue, if numbers.count == 7 { alpha } else { 1.0 }]);
        }
        self.positions.push(Vec3::new(x, y, z));
        self.last_vertex.push(None);
    }

    fn read_face<'a>(&mut self, keyword: &'a str, corners: impl Iterator<Item = &'a str>) -> Result<(), Fault<'a>> {
        self.polygon.clear();
        for word in corners {
            let corner = self.read_corner(word)?;
            let vertex = self.vertex_of(corner);
            self.polygon.push(vertex);
        }
        if self.polygon.len() < 3 {
            return Err(Fault::new(keyword, "a face needs at least three corners"));
        }
        let position = |vertex: u32| self.positions[self.vertices[vertex as usize].position as usize];
        polygon::triangulate(&mut self.polygon, position, &mut self.indices);
        Ok(())
    }

    /// Reads `1`, `1/2`, `1//3` or `1/2/3`.
    fn read_corner<'a>(&self, word: &'a str) -> Result<Corner, Fault<'a>> {
        let mut parts = word.splitn(3, '/');
        let mut next_index = |kind, count| match parts.next() {
            None | Some("") => Ok(None),
            Some(part) => read_index(part, kind, count).map(Some),
        };
        let position = next_index("position", self.positions.len())?;
        Ok(Corner {
            position: position.ok_or_else(|| Fault::new(word, "a corner has no position"))?,
            texcoord: next_index("texture coordinate", self.texcoords.len())?,
            normal: next_index("normal", self.normals.len())?,
        })
    }

    /// Finds the vertex that an equal corner made, or else makes one.
    fn vertex_of(&mut self, corner: Corner) -> u32 {
        let last = &mut self.last_vertex[corner.position as usize];
        let candidates = std::iter::successors(*last, |&vertex| self.earlier_vertex[vertex as usize]);
        let known = candidates.take(MAX_SEARCHED_VERTICES).find(|&vertex| self.vertices[vertex as usize] == corner);
        known.unwrap_or_else(|| {
            let vertex = self.vertices.len() as u32;
            self.earlier_vertex.push(last.replace(vertex));
            self.vertices.push(corner);
            vertex
        })
    }

    fn finish(self) -> Mesh {
        let computed_normals = self.computed_normals();
        let position = |corner: &Corner| self.positions[corner.position as usize];
        let normal = |corner: &Corner| match corner.normal {
            Some(index) => self.normals[index as usize],
            None => computed_normals[corner.position as usize],
        };
        let mut mesh = Mesh::new()
            .attribute::<3>(POSITION, self.vertices.iter().map(position))
            .attribute::<3>(NORMAL, self.vertices.iter().map(normal));
        if !self.texcoords.is_empty() {
            let texcoord = |corner: &Corner| corner.texcoord.map_or(Vec2::ZERO, |index| self.texcoords[index as usize]);
            mesh = mesh.attribute::<2>(TEXCOORD, self.vertices.iter().map(texcoord));
        }
        if !self.colors.is_empty() {
            mesh = mesh.attribute::<4>(COLOR, self.vertex_colors());
        }
        Mesh { indices: Some(self.indices), ..mesh }
    }

    /// A normal for each position, or none if every corner has its own. They are not for each vertex, so that a seam in
    /// the texture coordinates does not show in the shading.
    fn computed_normals(&self) -> Vec<Vec3> {
        if self.vertices.iter().all(|corner| corner.normal.is_some()) {
            return Vec::new();
        }
        let position_index = |vertex: u32| self.vertices[vertex as usize].position as usize;
        let triangles = self.indices.as_chunks().0.iter().map(|triangle| triangle.map(position_index));
        smooth_normals(self.positions.len(), |index| self.positions[index], triangles)
    }

    /// The colour of each vertex, from 0 to 1. It is white where the file gives none.
    fn vertex_colors(&self) -> impl Iterator<Item = [f32; 4]> {
        // Scanners write colours as bytes.
        let are_bytes = self.colors.iter().any(|color| color[..3].iter().any(|&channel| channel > 2.0));
        let scale = if are_bytes { 255.0 } else { 1.0 };
        let scaled = move |&[red, green, blue, alpha]: &[f32; 4]| {
            [red / scale, green / scale, blue / scale, if alpha > 1.0 { alpha / scale } else { alpha }]
        };
        self.vertices.iter().map(move |corner| self.colors.get(corner.position as usize).map_or([1.0; 4], scaled))
    }
}

/// The arguments of a statement.
struct Numbers {
    /// The numbers, padded with zeros.
    values: [f32; MAX_NUMBERS],
    count: usize,
}

fn read_numbers<'a>(
    keyword: &'a str,
    words: impl Iterator<Item = &'a str>,
    allowed_counts: &[usize],
) -> Result<Numbers, Fault<'a>> {
    let mut numbers = Numbers { values: [0.0; MAX_NUMBERS], count: 0 };
    for word in words {
        let value = words::parse_number(word).ok_or_else(|| Fault::new(word, format!("`{word}` is not a number")))?;
        if let Some(slot) = numbers.values.get_mut(numbers.count) {
            *slot = value;
        }
        numbers.count += 1;
    }
    if !allowed_counts.contains(&numbers.count) {
        return Err(Fault::new(keyword, format!("`{keyword}` has {} numbers", numbers.count)));
    }
    Ok(numbers)
}

/// Reads an index into a list that has `count` items so far. It counts from 1, or back from the last if it is negative.
fn read_index<'a>(word: &'a str, kind: &str, count: usize) -> Result<u32, Fault<'a>> {
    let written: i64 = word.parse().map_err(|_| Fault::new(word, format!("`{word}` is not an index")))?;
    let index = if written < 0 { count as i64 + written } else { written - 1 };
    if !(0..count as i64).contains(&index) {
        return Err(Fault::new(word, format!("there is no {kind} {written}: so far the file has {count}")));
    }
    Ok(index as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mesh(text: &str) -> Mesh {
        let mut reader = Reader::default();
        reader.read_piece(Path::new("test.obj"), text).unwrap();
        reader.finish()
    }

    fn corners(mesh: &Mesh, name: &str) -> Vec<Vec3> {
        mesh.indices.iter().flatten().map(|&vertex| mesh.find(name).unwrap().vector(vertex as usize)).collect()
    }

    #[test]
    fn negative_indices_comments_and_joined_lines_change_nothing() {
        let plain = mesh("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
        let odd = mesh("mtllib gone.mtl\no a # C:\\\nv 0 0 0 1 # first\nv\u{a0}1 0 \\\n 0\ng b\nv 0 1e0 0\nf -3 -2 -1");
        assert_eq!(corners(&plain, POSITION), corners(&odd, POSITION));
    }

    #[test]
    fn a_concave_polygon_keeps_its_area() {
        // An arrowhead, of area 1, which a fan about the first corner would cover wrongly.
        let points = corners(&mesh("v 0 0 0\nv 1 1 0\nv 2 0 0\nv 1 2 0\nf 1 2 3 4\n"), POSITION);
        let areas = points.chunks(3).map(|corners| 0.5 * (corners[1] - corners[0]).cross(corners[2] - corners[0]).z);
        assert_eq!(areas.collect::<Vec<_>>(), [0.5, 0.5]);
    }

    #[test]
    fn only_missing_normals_are_computed() {
        let mesh = mesh("v 0 0 0\nv 1 0 0\nv 0 1 0\nvn 1 0 0\nf 1//1 2//1 3//1\nf 1 2 3\n");
        assert_eq!(corners(&mesh, NORMAL), [Vec3::X, Vec3::X, Vec3::X, Vec3::Z, Vec3::Z, Vec3::Z]);
    }

    #[test]
    fn colors_are_floats_or_bytes() {
        for text in
            ["v 0 0 0 1 0 0\nv 1 0 0 0 1 0\nv 0 1 0\nf 1 2 3", "v 0 0 0 255 0 0\nv 1 0 0 0 255 0\nv 0 1 0\nf 1 2 3"]
        {
            assert_eq!(corners(&mesh(text), COLOR), [Vec3::X, Vec3::Y, Vec3::ONE]);
        }
    }

    #[test]
    fn a_fault_has_its_line() {
        let mut reader = Reader::default();
        let path = Path::new("test.obj");
        reader.read_piece(path, "# first\n").unwrap();
        let error = reader.read_piece(path, "v 0 0 0\nv \u{2212}1 0 0\n").unwrap_err();
        assert_eq!(error.diagnostics()[0].line(), Some(3));
        assert!(error.to_string().contains("typographic minus"), "{error}");
    }
}
