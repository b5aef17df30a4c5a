//! Sections 8.13, 8.14 and 8.23 of the OpenGL 4.6 specification, one lookup at a time, in 64 bits.

use softshade_raster::texture::{CompareFunction, Filter, Sampler, Texture, TextureKind, Wrap};

pub(crate) type Color = [f64; 4];

/// One lookup in an RGBA or depth texture whose values are from 0 to 1.
#[derive(Clone, Copy)]
pub(crate) struct Model<'a> {
    pub texture: &'a Texture,
    pub sampler: Sampler,
    pub base_level: u32,
    pub last_level: u32,
    pub offset: [i64; 3],
    pub reference: Option<f64>,
}

/// The coordinates within a layer or face, and its number.
pub(crate) type Point = ([f64; 3], u32);

fn weighted(terms: impl IntoIterator<Item = (f64, Color)>) -> Color {
    terms.into_iter().fold([0.0; 4], |sum, (weight, color)| [0, 1, 2, 3].map(|c| sum[c] + weight * color[c]))
}

/// Table 8.19: sc, tc and ma.
fn on_face(face: u32, [x, y, z]: [f64; 3]) -> [f64; 3] {
    [[-z, -y, x], [z, -y, x], [x, z, y], [x, -z, y], [x, -y, z], [-x, -y, z]][face as usize]
}

fn face_coordinates(face: u32, direction: [f64; 3]) -> [f64; 3] {
    let [sc, tc, ma] = on_face(face, direction);
    [0.5 * (sc / ma.abs() + 1.0), 0.5 * (tc / ma.abs() + 1.0), 0.0]
}

fn face_of(direction: [f64; 3]) -> u32 {
    let axis = (0..3).max_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs())).expect("there are three");
    2 * axis as u32 + u32::from(direction[axis] < 0.0)
}

fn direction_of(face: u32, s: f64, t: f64) -> [f64; 3] {
    let (s, t) = (2.0 * s - 1.0, 2.0 * t - 1.0);
    [[1.0, -t, -s], [-1.0, -t, s], [s, 1.0, t], [s, -1.0, -t], [s, -t, 1.0], [-s, -t, -1.0]][face as usize]
}

/// Table 8.20.
fn wrap(mode: Wrap, filter: Filter, texel: i64, size: i64) -> i64 {
    let mirror = |a: i64| if a >= 0 { a } else { -(1 + a) };
    match (mode, filter) {
        (Wrap::Repeat, _) => texel.rem_euclid(size),
        (Wrap::MirroredRepeat, _) => size - 1 - mirror(texel.rem_euclid(2 * size) - size),
        (Wrap::MirrorClampToEdge, _) => mirror(texel).clamp(0, size - 1),
        (Wrap::ClampToEdge, _) | (Wrap::Clamp, Filter::Nearest) => texel.clamp(0, size - 1),
        (Wrap::ClampToBorder | Wrap::Clamp, _) => texel.clamp(-1, size),
    }
}

impl Model<'_> {
    fn kind(&self) -> TextureKind {
        self.texture.descriptor().kind
    }

    fn is_seamless(&self) -> bool {
        self.kind().is_cube() && self.sampler.seamless_cube
    }

    fn size(&self, level: u32) -> [i64; 3] {
        let size = self.texture.descriptor().size;
        [0, 1, 2].map(|axis| if axis < self.kind().axes() { (i64::from(size[axis]) >> level).max(1) } else { 1 })
    }

    fn scale(&self, level: u32) -> [f64; 3] {
        if self.kind() == TextureKind::Rectangle { [1.0; 3] } else { self.size(level).map(|size| size as f64) }
    }

    pub(crate) fn point(&self, [s, t, r, q]: [f64; 4]) -> Point {
        let layers = f64::from(self.texture.descriptor().size[2]);
        let layer = |value: f64, count: f64| value.round_ties_even().clamp(0.0, count - 1.0) as u32;
        let face = face_of([s, t, r]);
        match self.kind() {
            TextureKind::D1Array => ([s, 0.0, 0.0], layer(t, layers)),
            TextureKind::D2Array => ([s, t, 0.0], layer(r, layers)),
            TextureKind::Cube | TextureKind::CubeArray => {
                (face_coordinates(face, [s, t, r]), 6 * layer(q, layers / 6.0) + face)
            }
            _ => ([s, t, r], 0),
        }
    }

    /// How the coordinates within a layer or face change.
    pub(crate) fn derivative(&self, [x, y, z, _]: [f64; 4], change: [f64; 3]) -> [f64; 3] {
        if !self.kind().is_cube() {
            return [0, 1, 2].map(|axis| if axis < self.kind().axes() { change[axis] } else { 0.0 });
        }
        let moved = |by: f64| {
            face_coordinates(face_of([x, y, z]), [x + by * change[0], y + by * change[1], z + by * change[2]])
        };
        [0, 1, 2].map(|axis| (moved(1e-6)[axis] - moved(-1e-6)[axis]) / 2e-6)
    }

    /// In texels of the base level.
    pub(crate) fn length(&self, derivative: [f64; 3]) -> f64 {
        (0..3).map(|axis| (derivative[axis] * self.scale(self.base_level)[axis]).powi(2)).sum::<f64>().sqrt()
    }

    /// Equations 8.4 to 8.6 and 8.12 to 8.14, from a level of detail that has its bias.
    pub(crate) fn sample(&self, point: Point, lambda: f64) -> Color {
        let Sampler { min_filter, min_lod, max_lod, .. } = self.sampler;
        let lambda = lambda.clamp(min_lod.into(), max_lod.into());
        let level = |above: f64| (f64::from(self.base_level) + above).min(self.last_level.into()) as u32;
        match self.sampler.mipmap_filter {
            _ if lambda <= 0.0 => self.filter(point, self.base_level, self.sampler.mag_filter),
            None => self.filter(point, self.base_level, min_filter),
            Some(Filter::Nearest) => self.filter(point, level((lambda + 0.5).ceil() - 1.0), min_filter),
            Some(Filter::Linear) => weighted([
                (1.0 - lambda.fract(), self.filter(point, level(lambda.floor()), min_filter)),
                (lambda.fract(), self.filter(point, level(lambda.floor() + 1.0), min_filter)),
            ]),
        }
    }

    fn filter(&self, point: Point, level: u32, filter: Filter) -> Color {
        weighted(self.taps(point, level, filter))
    }

    /// With x changing fastest, then y.
    pub(crate) fn taps(&self, (coordinates, layer): Point, level: u32, filter: Filter) -> Vec<(f64, Color)> {
        let mut taps = vec![(1.0, [0; 3])];
        for (axis, coordinate) in coordinates.into_iter().enumerate().take(self.kind().axes()) {
            let size = self.size(level)[axis];
            let mode = if self.is_seamless() { Wrap::Clamp } else { self.sampler.wrap[axis] };
            let u = coordinate * self.scale(level)[axis];
            let u = if mode == Wrap::Clamp { u.clamp(0.0, size as f64) } else { u } + self.offset[axis] as f64;
            let (lower, alpha) = ((u - 0.5).floor(), (u - 0.5) - (u - 0.5).floor());
            let texels = match filter {
                Filter::Nearest => vec![(1.0, u.floor())],
                Filter::Linear => vec![(1.0 - alpha, lower), (alpha, lower + 1.0)],
            };
            let extend = |(share, texel): (f64, f64)| {
                taps.iter().map(move |&(weight, mut position): &(f64, [i64; 3])| {
                    position[axis] = wrap(mode, filter, texel as i64, size);
                    (weight * share, position)
                })
            };
            taps = texels.into_iter().flat_map(extend).collect();
        }
        taps.into_iter().map(|(weight, position)| (weight, self.compare(self.texel(level, position, layer)))).collect()
    }

    fn texel(&self, level: u32, [i, j, k]: [i64; 3], layer: u32) -> Color {
        let size = self.size(level);
        let outside = [0, 1, 2].map(|axis| !(0..size[axis]).contains(&[i, j, k][axis]));
        match outside {
            [false, false, false] => {
                let texel = self.texture.texel(level, [i as u32, j as u32, k as u32 + layer], 0).expect("it is inside");
                texel.map(|bits| f64::from(f32::from_bits(bits)))
            }
            _ if !self.is_seamless() => self.sampler.border.map(|bits| f64::from(f32::from_bits(bits))),
            [true, true, _] => {
                let (near_i, near_j) = (i.clamp(0, size[0] - 1), j.clamp(0, size[1] - 1));
                weighted(
                    [[near_i, near_j, 0], [i, near_j, 0], [near_i, j, 0]]
                        .map(|at| (1.0 / 3.0, self.texel(level, at, layer))),
                )
            }
            _ => {
                // Look just over the edge, level with the texel's centre.
                let [s, t] = [i, j].map(|texel| ((texel as f64 + 0.5) / size[0] as f64).clamp(-1e-9, 1.0 + 1e-9));
                let direction = direction_of(layer % 6, s, t);
                let face = face_of(direction);
                let at = face_coordinates(face, direction).map(|coordinate| (coordinate * size[0] as f64) as i64);
                self.texel(level, at, layer / 6 * 6 + face)
            }
        }
    }

    /// Table 8.25.
    fn compare(&self, texel: Color) -> Color {
        let (Some(function), Some(reference)) = (self.sampler.compare, self.reference) else { return texel };
        let passes = match function {
            CompareFunction::Never => false,
            CompareFunction::Less => reference < texel[0],
            CompareFunction::Equal => reference == texel[0],
            CompareFunction::LessOrEqual => reference <= texel[0],
            CompareFunction::Greater => reference > texel[0],
            CompareFunction::NotEqual => reference != texel[0],
            CompareFunction::GreaterOrEqual => reference >= texel[0],
            CompareFunction::Always => true,
        };
        [f64::from(passes), 0.0, 0.0, 1.0]
    }
}
