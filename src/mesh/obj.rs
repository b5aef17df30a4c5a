//! Reads Wavefront OBJ geometry. Materials, groups, lines and curves are passed over.
//!
//! The crates for it give no line numbers, refuse a comment after a vertex, and lend a corner without a normal that
//! of its neighbour.

use std::path::Path;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use softshade_frontend::source::{Sources, Span};

use super::derived::smooth_normals;
use super::{COLOR, Mesh, NORMAL, POSITION, TEXCOORD};
use crate::error::Origin;
use crate::limits::{MAX_MESH_TRIANGLES, MAX_MESH_VERTICES};
use crate::{Error, Result, files};

/// Ear clipping takes cubic time at worst, so a polygon with more corners than this becomes a fan.
const MAX_CLIPPED_CORNERS: usize = 256;

#[derive(Default)]
struct Reader {
    positions: Vec<Vec3>,
    /// Empty until a position has one.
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
    polygon: Vec<u32>,
    /// In the pieces so far.
    lines: usize,
}

#[derive(Clone, Copy, PartialEq)]
struct Corner {
    position: u32,
    texcoord: Option<u32>,
    normal: Option<u32>,
}

/// The part of a line that is wrong, and why.
type Fault<'a> = (&'a str, String);

pub(super) fn load(path: &Path) -> Result<Mesh> {
    let mut reader = Reader::default();
    files::read_text_in_pieces(path, |piece| reader.piece(path, piece))?;
    if reader.indices.is_empty() {
        return Err(Error::unreadable(path, "it has no faces"));
    }
    Ok(reader.finish())
}

/// `text` is a piece of the file that has so many lines before it.
fn locate(path: &Path, text: &str, lines_before: usize, (part, message): Fault<'_>) -> Error {
    let offset = part.as_ptr().addr() - text.as_ptr().addr();
    let line_start = text[..offset].rfind('\n').map_or(0, |at| at + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let mut sources = Sources::default();
    let number = (lines_before + text[..line_start].matches('\n').count()) as u32 + 1;
    let file = sources.add_excerpt(path.display().to_string(), line, number);
    let [start, end] = [offset, offset + part.len()].map(|at| (at - line_start).min(line.len()) as u32);
    let error = Origin::File(Arc::new(sources), Span { file, start, end }).locate(Error::unreadable(path, message));
    match files::lookalike(part) {
        Some(advice) => error.with_help(advice),
        None if part.contains(',') => error.with_help("a number takes a decimal point, and not a comma"),
        None => error,
    }
}

/// A backslash joins two lines; but at the end of a comment, it is that of a Windows folder.
fn is_continued(text: &str) -> bool {
    text.ends_with('\\') && !text.rsplit('\n').next().is_some_and(|line| line.contains('#'))
}

impl Reader {
    fn piece(&mut self, path: &Path, text: &str) -> Result<()> {
        let mut rest = text;
        while !rest.is_empty() {
            let end = rest.match_indices('\n').map(|(at, _)| at).find(|&at| !is_continued(&rest[..at]));
            let (line, after) = rest.split_at(end.map_or(rest.len(), |end| end + 1));
            self.line(line).map_err(|fault| locate(path, text, self.lines, fault))?;
            let elements = [self.vertices.len(), self.positions.len(), self.texcoords.len(), self.normals.len()];
            if elements.iter().any(|&count| count > MAX_MESH_VERTICES) || self.indices.len() / 3 > MAX_MESH_TRIANGLES {
                return Err(super::too_large(path));
            }
            rest = after;
        }
        self.lines += text.matches('\n').count();
        Ok(())
    }

    fn line<'a>(&mut self, line: &'a str) -> Result<(), Fault<'a>> {
        let content = line.split('#').next().unwrap_or_default();
        let mut words = content.split(|it: char| it.is_whitespace() || it == '\\').filter(|word| !word.is_empty());
        let Some(keyword) = words.next() else { return Ok(()) };
        match keyword {
            "v" => {
                let ([x, y, z, red, green, blue, alpha], count) = numbers(keyword, words, &[3, 4, 6, 7])?;
                if count >= 6 {
                    self.colors.resize(self.positions.len(), [1.0; 4]);
                    self.colors.push([red, green, blue, if count == 7 { alpha } else { 1.0 }]);
                }
                self.positions.push(Vec3::new(x, y, z));
                self.last_vertex.push(None);
            }
            "vt" => self.texcoords.push(Vec2::from_slice(&numbers(keyword, words, &[1, 2, 3])?.0)),
            "vn" => self.normals.push(Vec3::from_slice(&numbers(keyword, words, &[3])?.0)),
            "f" => self.face(keyword, words)?,
            _ => {}
        }
        Ok(())
    }

    fn face<'a>(&mut self, keyword: &'a str, corners: impl Iterator<Item = &'a str>) -> Result<(), Fault<'a>> {
        self.polygon.clear();
        for word in corners {
            let mut parts = word.splitn(3, '/');
            let mut next = |what, count| parts.next().filter(|it| !it.is_empty()).map(|it| index(it, what, count));
            let position =
                next("position", self.positions.len()).ok_or((word, "a corner has no position".into()))??;
            let texcoord = next("texture coordinate", self.texcoords.len()).transpose()?;
            let normal = next("normal", self.normals.len()).transpose()?;
            let vertex = self.vertex(Corner { position, texcoord, normal });
            self.polygon.push(vertex);
        }
        match self.polygon[..] {
            [] | [_] | [_, _] => return Err((keyword, "a face needs at least three corners".to_owned())),
            [a, b, c] => self.indices.extend([a, b, c]),
            _ => self.triangulate(),
        }
        Ok(())
    }

    fn vertex(&mut self, corner: Corner) -> u32 {
        /// Past this, a corner that many faces share with different normals gets a new vertex without a search.
        const MAX_SEARCHED: usize = 16;
        let last = &mut self.last_vertex[corner.position as usize];
        let mut known = std::iter::successors(*last, |&vertex| self.earlier_vertex[vertex as usize]).take(MAX_SEARCHED);
        if let Some(vertex) = known.find(|&vertex| self.vertices[vertex as usize] == corner) {
            return vertex;
        }
        self.earlier_vertex.push(last.replace(self.vertices.len() as u32));
        self.vertices.push(corner);
        self.vertices.len() as u32 - 1
    }

    /// Clips ears, so that a concave polygon is right too. A convex one becomes a fan about its first corner.
    fn triangulate(&mut self) {
        let polygon = &mut self.polygon;
        let point = |vertex: u32| self.positions[self.vertices[vertex as usize].position as usize];
        let from_first = |vertex: u32| point(vertex) - point(polygon[0]);
        let normal: Vec3 = polygon.windows(2).map(|edge| from_first(edge[0]).cross(from_first(edge[1]))).sum();
        let turns_left = |a, b, c| (point(b) - point(a)).cross(point(c) - point(a)).dot(normal) > 0.0;
        while (4..=MAX_CLIPPED_CORNERS).contains(&polygon.len()) {
            let ear = |tip: usize| [tip - 1, tip, tip + 1].map(|at| polygon[at % polygon.len()]);
            let is_ear = |[a, b, c]: [u32; 3]| {
                let inside = |&p: &u32| {
                    [a, b, c].iter().all(|&corner| point(corner) != point(p))
                        && [(b, a), (c, b), (a, c)].iter().all(|&(from, to)| !turns_left(from, to, p))
                };
                turns_left(a, b, c) && !polygon.iter().any(inside)
            };
            let Some(tip) = (1..=polygon.len()).find(|&tip| is_ear(ear(tip))) else { break };
            self.indices.extend(ear(tip));
            polygon.remove(tip % polygon.len());
        }
        self.indices.extend(polygon[1..].windows(2).flat_map(|edge| [polygon[0], edge[0], edge[1]]));
    }

    fn finish(self) -> Mesh {
        let Reader { positions, colors, texcoords, normals, vertices, indices, .. } = self;
        // By position, so that a seam in the texture coordinates does not show in the shading.
        let computed = vertices.iter().any(|corner| corner.normal.is_none()).then(|| {
            let by_position = |triangle: &[u32; 3]| triangle.map(|vertex| vertices[vertex as usize].position as usize);
            smooth_normals(positions.len(), |at| positions[at], indices.as_chunks().0.iter().map(by_position))
        });
        let computed = computed.unwrap_or_default();
        let normal = |it: &Corner| it.normal.map_or_else(|| computed[it.position as usize], |at| normals[at as usize]);
        let mut mesh = Mesh { indices: Some(indices), ..Mesh::new() }
            .attribute::<3>(POSITION, vertices.iter().map(|corner| positions[corner.position as usize]))
            .attribute::<3>(NORMAL, vertices.iter().map(normal));
        if !texcoords.is_empty() {
            let texcoord = |corner: &Corner| corner.texcoord.map_or(Vec2::ZERO, |at| texcoords[at as usize]);
            mesh = mesh.attribute::<2>(TEXCOORD, vertices.iter().map(texcoord));
        }
        if !colors.is_empty() {
            // Scanners write colours as bytes.
            let scale = if colors.iter().any(|color| color[..3].iter().any(|&it| it > 2.0)) { 255.0 } else { 1.0 };
            let scaled = |&[red, green, blue, alpha]: &[f32; 4]| {
                [red / scale, green / scale, blue / scale, if alpha > 1.0 { alpha / scale } else { alpha }]
            };
            let color = |corner: &Corner| colors.get(corner.position as usize).map_or([1.0; 4], scaled);
            mesh = mesh.attribute::<4>(COLOR, vertices.iter().map(color));
        }
        mesh
    }
}

/// The numbers of a line, padded with zeros, and how many there were.
fn numbers<'a>(
    keyword: &'a str,
    words: impl Iterator<Item = &'a str>,
    counts: &[usize],
) -> Result<([f32; 7], usize), Fault<'a>> {
    let (mut values, mut count) = ([0.0; 7], 0);
    for word in words {
        let value = word.parse().map_err(|_| (word, format!("`{word}` is not a number")))?;
        values.get_mut(count).into_iter().for_each(|slot| *slot = value);
        count += 1;
    }
    if counts.contains(&count) {
        Ok((values, count))
    } else {
        Err((keyword, format!("`{keyword}` has {count} numbers")))
    }
}

/// An index counts from 1, or back from the latest if it is negative.
fn index<'a>(word: &'a str, what: &str, count: usize) -> Result<u32, Fault<'a>> {
    let written: i64 = word.parse().map_err(|_| (word, format!("`{word}` is not an index")))?;
    match if written < 0 { count as i64 + written } else { written - 1 } {
        index if (0..count as i64).contains(&index) => Ok(index as u32),
        _ => Err((word, format!("there is no {what} {written}: so far the file has {count}"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mesh(text: &str) -> Mesh {
        let mut reader = Reader::default();
        reader.piece(Path::new("test.obj"), text).unwrap();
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
        let areas = points.chunks(3).map(|it| 0.5 * (it[1] - it[0]).cross(it[2] - it[0]).z);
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
        let (mut reader, path) = (Reader::default(), Path::new("test.obj"));
        reader.piece(path, "# first\n").unwrap();
        let error = reader.piece(path, "v 0 0 0\nv \u{2212}1 0 0\n").unwrap_err();
        assert_eq!(error.diagnostics()[0].line(), Some(3));
        assert!(error.to_string().contains("typographic minus"), "{error}");
    }
}
