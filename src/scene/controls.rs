//! The mouse and the keyboard, as a script. What they read in a frame depends on nothing but its number.

use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub(crate) struct Controls {
    /// Where the button is held, in pixels from the lower left. Presses that follow one another without a gap are one drag.
    pub mouse: Vec<Held<[f32; 2]>>,
    /// The keys that are held, by JavaScript's key codes.
    pub keys: Vec<Held<u8>>,
}

/// One press: a key, or the place of the mouse, and the frames for which it is held.
#[derive(Clone, Debug)]
pub(crate) struct Held<T> {
    pub what: T,
    pub frames: Range<u32>,
}

const KEY_NAMES: [(&str, u8); 11] = [
    ("backspace", 8),
    ("tab", 9),
    ("enter", 13),
    ("shift", 16),
    ("control", 17),
    ("escape", 27),
    ("space", 32),
    ("left", 37),
    ("up", 38),
    ("right", 39),
    ("down", 40),
];

impl Controls {
    /// Shadertoy's `iMouse`: the last place while pressed, and that of the click. The sign of z says whether the
    /// button is held, and that of w whether it went down in this frame.
    pub(crate) fn mouse(&self, frame: u32) -> [f32; 4] {
        let started = self.mouse.iter().filter(|press| press.frames.start <= frame);
        let Some(latest) = started.max_by_key(|press| press.frames.start) else { return [0.0; 4] };
        let mut click = latest;
        while let Some(earlier) = self.mouse.iter().find(|press| press.continues_into(click)) {
            click = earlier;
        }
        let signed = |value: f32, positive: bool| if positive { value } else { -value };
        let is_held = latest.frames.contains(&frame);
        let is_new = click.frames.start == frame;
        [latest.what[0], latest.what[1], signed(click.what[0], is_held), signed(click.what[1], is_new)]
    }

    pub(crate) fn is_button_held(&self, frame: u32) -> bool {
        self.mouse.iter().any(|press| press.frames.contains(&frame))
    }

    /// The rows of the keyboard texture, with a byte for each key: whether it is held, was pressed in this frame, is
    /// toggled, and was released in this frame.
    pub(crate) fn keyboard(&self, frame: u32) -> [[u8; 256]; 4] {
        let mut rows = [[0; 256]; 4];
        let [held, pressed, toggled, released] = &mut rows;
        for press in self.keys.iter().filter(|press| press.frames.start <= frame) {
            let key = usize::from(press.what);
            held[key] |= u8::MAX * u8::from(press.frames.contains(&frame));
            pressed[key] |= u8::MAX * u8::from(press.frames.start == frame);
            toggled[key] ^= u8::MAX;
            released[key] |= u8::MAX * u8::from(press.frames.end == frame);
        }
        rows
    }

    /// Reads a letter, a digit, a name such as `space`, or a code of two or more digits.
    pub(crate) fn parse_key(name: &str) -> Result<u8, String> {
        let named = KEY_NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, code)| *code);
        match name.as_bytes() {
            [only] if only.is_ascii_alphanumeric() => Ok(only.to_ascii_uppercase()),
            _ => named.or_else(|| name.parse().ok()).ok_or_else(|| {
                let names = KEY_NAMES.map(|(name, _)| name).join(", ");
                format!("a key is a letter, a digit, a code up to 255, or one of {names}")
            }),
        }
    }
}

impl<T> Held<T> {
    /// Whether a later press starts before this one is over, or just as it is.
    fn continues_into(&self, next: &Held<T>) -> bool {
        self.frames.start < next.frames.start && next.frames.start <= self.frames.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drag_keeps_its_click() {
        let mouse = vec![Held { what: [1.0, 2.0], frames: 1..3 }, Held { what: [5.0, 6.0], frames: 3..4 }];
        let controls = Controls { mouse, keys: Vec::new() };
        let expected =
            [[0.0; 4], [1.0, 2.0, 1.0, 2.0], [1.0, 2.0, 1.0, -2.0], [5.0, 6.0, 1.0, -2.0], [5.0, 6.0, -1.0, -2.0]];
        assert_eq!([0, 1, 2, 3, 4].map(|frame| controls.mouse(frame)), expected);
    }

    #[test]
    fn a_second_press_toggles_a_key_back() {
        let keys = vec![Held { what: 65, frames: 0..2 }, Held { what: 65, frames: 3..4 }];
        let controls = Controls { mouse: Vec::new(), keys };
        let column = |frame| controls.keyboard(frame).map(|row| row[65] / 255);
        assert_eq!([0, 1, 2, 3, 4].map(column), [[1, 1, 1, 0], [1, 0, 1, 0], [0, 0, 1, 1], [1, 1, 0, 0], [0, 0, 0, 1]]);
    }
}
