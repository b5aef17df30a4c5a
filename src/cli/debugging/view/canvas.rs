//! Fits the picture to the window, and zooms into it.

use glam::{UVec2, Vec2};

use crate::Image;

const BACKGROUND: u32 = 0x0020_2020;
const MAX_ZOOM: f32 = 256.0;

pub(super) struct Canvas {
    /// At a zoom of 1 the whole picture fits.
    zoom: f32,
    /// The point of the picture that is in the middle of the window, from 0 to 1 along each axis.
    center: Vec2,
    window_size: Vec2,
    picture_size: Vec2,
    /// The window's pixels as `0x00RRGGBB`, in rows from the top.
    words: Vec<u32>,
}

impl Default for Canvas {
    fn default() -> Canvas {
        Canvas {
            zoom: 1.0,
            center: Vec2::splat(0.5),
            window_size: Vec2::ONE,
            picture_size: Vec2::ZERO,
            words: Vec::new(),
        }
    }
}

impl Canvas {
    /// Turns the window's coordinates into the picture's.
    fn to_picture(&self, place: Vec2) -> Vec2 {
        let scale = self.zoom * (self.window_size / self.picture_size).min_element();
        self.center * self.picture_size + (place - 0.5 * self.window_size) / scale
    }

    pub(super) fn pixel_at(&self, pointer: Vec2) -> Option<[u32; 2]> {
        let place = self.to_picture(pointer + 0.5);
        (place.cmpge(Vec2::ZERO) & place.cmplt(self.picture_size)).all().then(|| place.as_uvec2().into())
    }

    /// Multiplies the zoom, and keeps what is under the pointer in its place.
    pub(super) fn zoom(&mut self, factor: f32, pointer: Option<Vec2>) {
        let anchor = pointer.map_or(0.5 * self.window_size, |pointer| pointer + 0.5);
        let before = self.to_picture(anchor);
        self.zoom = (self.zoom * factor).clamp(1.0, MAX_ZOOM);
        let center = self.center + (before - self.to_picture(anchor)) / self.picture_size.max(Vec2::ONE);
        self.center = if self.zoom == 1.0 { Vec2::splat(0.5) } else { center.clamp(Vec2::ZERO, Vec2::ONE) };
    }

    /// Gives the window's pixels. Each has the colour of the nearest pixel of the picture.
    pub(super) fn paint(&mut self, image: Option<&Image>, [width, height]: [usize; 2]) -> &[u32] {
        self.window_size = Vec2::new(width as f32, height as f32);
        self.words.clear();
        self.words.resize(width * height, BACKGROUND);
        let Some(image) = image else { return &self.words };
        self.picture_size = UVec2::from(image.size()).as_vec2();
        let columns = self.picture_coordinates(0, width);
        let rows = self.picture_coordinates(1, height);
        let pixels = image.to_rgba8();
        for (window_row, row) in self.words.chunks_mut(width).zip(rows) {
            let Some(row) = row else { continue };
            for (word, &column) in window_row.iter_mut().zip(&columns) {
                let Some(column) = column else { continue };
                let [red, green, blue, _] = pixels[row * image.width() as usize + column];
                *word = u32::from_be_bytes([0, red, green, blue]);
            }
        }
        &self.words
    }

    /// For each column or row of the window, the picture's column or row that shows there, if any does.
    fn picture_coordinates(&self, axis: usize, window_length: usize) -> Vec<Option<usize>> {
        let coordinates = (0..window_length).map(|index| self.to_picture(Vec2::splat(index as f32 + 0.5))[axis]);
        let inside = 0.0..self.picture_size[axis];
        coordinates.map(|coordinate| inside.contains(&coordinate).then_some(coordinate as usize)).collect()
    }
}

#[test]
fn zooming_keeps_the_pixel_under_the_pointer() {
    let image = Image::from_rgba8(4, 2, (0..8).map(|index| [0, 0, index, 255]).collect()).unwrap();
    let mut canvas = Canvas::default();
    let pointer = Vec2::new(6.0, 4.0);
    // Twice the size, with two rows of background above.
    assert_eq!(canvas.paint(Some(&image), [8, 8])[8..24], [[BACKGROUND; 8], [0, 0, 1, 1, 2, 2, 3, 3]].concat());
    assert_eq!([canvas.pixel_at(pointer), canvas.pixel_at(Vec2::ZERO)], [Some([3, 1]), None]);
    canvas.zoom(4.0, Some(pointer));
    assert_eq!([canvas.pixel_at(pointer), canvas.pixel_at(Vec2::ZERO)], [Some([3, 1]), Some([2, 0])]);
}
