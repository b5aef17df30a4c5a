//! Fits the picture to the window, and zooms into it.

use glam::{UVec2, Vec2};

use crate::Image;

const BACKGROUND: u32 = 0x0020_2020;
const MAX_ZOOM: f32 = 256.0;

pub(super) struct Canvas {
    /// At 1 the whole picture fits.
    zoom: f32,
    /// The place in the middle of the window, as a share of the picture.
    center: Vec2,
    window: Vec2,
    picture: Vec2,
    /// `0x00RRGGBB`, in rows from the top.
    words: Vec<u32>,
}

impl Default for Canvas {
    fn default() -> Canvas {
        Canvas { zoom: 1.0, center: Vec2::splat(0.5), window: Vec2::ONE, picture: Vec2::ZERO, words: Vec::new() }
    }
}

impl Canvas {
    /// From a place in the window to one in the picture.
    fn locate(&self, place: Vec2) -> Vec2 {
        let scale = self.zoom * (self.window / self.picture).min_element();
        self.center * self.picture + (place - 0.5 * self.window) / scale
    }

    pub(super) fn pixel_at(&self, pointer: Vec2) -> Option<[u32; 2]> {
        let place = self.locate(pointer + 0.5);
        (place.cmpge(Vec2::ZERO) & place.cmplt(self.picture)).all().then(|| place.as_uvec2().into())
    }

    /// What is under the pointer stays there.
    pub(super) fn zoom(&mut self, factor: f32, pointer: Option<Vec2>) {
        let anchor = pointer.map_or(0.5 * self.window, |pointer| pointer + 0.5);
        let before = self.locate(anchor);
        self.zoom = (self.zoom * factor).clamp(1.0, MAX_ZOOM);
        let center = self.center + (before - self.locate(anchor)) / self.picture.max(Vec2::ONE);
        self.center = if self.zoom == 1.0 { Vec2::splat(0.5) } else { center.clamp(Vec2::ZERO, Vec2::ONE) };
    }

    /// Each pixel of the window gets the nearest of the picture.
    pub(super) fn paint(&mut self, image: Option<&Image>, [width, height]: [usize; 2]) -> &[u32] {
        self.window = Vec2::new(width as f32, height as f32);
        self.words.clear();
        self.words.resize(width * height, BACKGROUND);
        let Some(image) = image else { return &self.words };
        self.picture = UVec2::from(image.size()).as_vec2();
        let [columns, rows] = [(0, width), (1, height)].map(|(axis, count)| {
            let place = |at: usize| self.locate(Vec2::splat(at as f32 + 0.5))[axis];
            let inside = |place: f32| (0.0..self.picture[axis]).contains(&place).then_some(place as usize);
            (0..count).map(place).map(inside).collect::<Vec<_>>()
        });
        let pixels = image.to_rgba8();
        for (line, row) in self.words.chunks_mut(width).zip(rows).filter_map(|(line, row)| Some((line, row?))) {
            for (word, column) in line.iter_mut().zip(&columns).filter_map(|(word, column)| Some((word, (*column)?))) {
                let [red, green, blue, _] = pixels[row * image.width() as usize + column];
                *word = u32::from_be_bytes([0, red, green, blue]);
            }
        }
        &self.words
    }
}

#[test]
fn zooming_keeps_the_pixel_under_the_pointer() {
    let image = Image::from_rgba8(4, 2, (0..8).map(|index| [0, 0, index, 255]).collect()).unwrap();
    let (mut canvas, pointer) = (Canvas::default(), Vec2::new(6.0, 4.0));
    // Twice the size, with two rows of background above.
    assert_eq!(canvas.paint(Some(&image), [8, 8])[8..24], [[BACKGROUND; 8], [0, 0, 1, 1, 2, 2, 3, 3]].concat());
    assert_eq!([canvas.pixel_at(pointer), canvas.pixel_at(Vec2::ZERO)], [Some([3, 1]), None]);
    canvas.zoom(4.0, Some(pointer));
    assert_eq!([canvas.pixel_at(pointer), canvas.pixel_at(Vec2::ZERO)], [Some([3, 1]), Some([2, 0])]);
}
