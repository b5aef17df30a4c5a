//! `softshade view`: a live window.

mod canvas;
mod playback;

use std::sync::Arc;

use clap::Args;
use glam::Vec2;
use minifb::{Key, KeyRepeat, MouseButton, MouseMode, Window, WindowOptions};
use softshade_debug::trace::{Purpose, Trace};
use softshade_debug::{Choice, Subject};

use super::command_line::{Alternatives, debug_command};
use crate::cli::console::{self, Outcome, Stop, Verdict};
use crate::cli::input::InputFlags;
use crate::trace::SceneWorkload;
use crate::{Error, Result, Scene};
use canvas::Canvas;
use playback::Playback;

/// `T` prints this many events of a pixel. `softshade trace` prints them all.
const MAX_TRACED_EVENTS: usize = 200;

/// A smaller picture is scaled up by a whole number, until the window's longer side has at least this many pixels.
const MIN_WINDOW_SIDE: u32 = 512;
/// A larger picture is scaled down likewise.
const MAX_WINDOW_SIDE: u32 = 1920;

/// How far a drag turns the camera.
const RADIANS_PER_PIXEL: f32 = 0.01;
/// What a key press multiplies or divides the camera's distance by.
const DOLLY_FACTOR: f32 = 1.1;

const KEYS: &str = "\
Keys:
  Space          Pause or go on
  Right, Left    A frame on or back
  Home           The first frame
  +, -, wheel    Zoom at the pointer; 0 shows all again
  Left button    iMouse and u_mouse; with a mesh it also orbits, and Up and Down move in and out
  T              Trace the pixel under the pointer
  Q, Escape      Quit

Example:
  softshade view clouds.glsl --size 1280x720";

#[derive(Args)]
#[command(after_help = KEYS)]
pub(in crate::cli) struct Arguments {
    /// Start paused
    #[arg(long)]
    paused: bool,
    #[command(flatten)]
    input: InputFlags,
}

struct Viewer<'a> {
    playback: Playback<'a>,
    window: Window,
    canvas: Canvas,
    title: String,
    /// Where the pointer was at the last tick, if the button was down.
    dragged_from: Option<Vec2>,
}

impl Arguments {
    pub(super) fn run(self) -> Outcome {
        let playback = Playback::new(&self.input, self.paused)?;
        let [width, height] = initial_window_size(playback.size());
        let options = WindowOptions { resize: true, ..WindowOptions::default() };
        let mut window = Window::new("softshade", width, height, options).map_err(no_window)?;
        window.set_target_fps(playback.fps().clamp(10.0, 240.0) as usize);
        let mut viewer =
            Viewer { playback, window, canvas: Canvas::default(), title: String::new(), dragged_from: None };
        while viewer.window.is_open() && viewer.handle_keys()? {
            viewer.handle_mouse();
            viewer.playback.tick();
            viewer.present()?;
        }
        Ok(Verdict::Well)
    }
}

fn initial_window_size(picture: [u32; 2]) -> [usize; 2] {
    let longer_side = picture[0].max(picture[1]);
    let magnification = MIN_WINDOW_SIDE.div_ceil(longer_side);
    let reduction = longer_side.div_ceil(MAX_WINDOW_SIDE);
    picture.map(|side| (side * magnification / reduction).max(1) as usize)
}

fn no_window(error: minifb::Error) -> Error {
    let cause = match error {
        minifb::Error::WindowCreate(cause) if cause.starts_with("XOpenDisplay") => {
            "there is no display, or the one that `DISPLAY` names does not answer".to_owned()
        }
        minifb::Error::WindowCreate(cause) => cause,
        other => other.to_string(),
    };
    Error::usage(format_args!("cannot open a window: {cause}"))
        .with_help("`softshade render INPUT -o FILE` draws without one")
}

impl Viewer<'_> {
    /// Where the pointer is, in the window's pixels, unless it is outside the window.
    fn pointer(&self) -> Option<Vec2> {
        self.window.get_unscaled_mouse_pos(MouseMode::Discard).map(Vec2::from)
    }

    fn pixel_under_pointer(&self) -> Option<[u32; 2]> {
        self.canvas.pixel_at(self.pointer()?)
    }

    /// Gives `false` if the user has asked to quit.
    fn handle_keys(&mut self) -> Result<bool, Stop> {
        let just_pressed = self.window.get_keys_pressed(KeyRepeat::No);
        for key in self.window.get_keys_pressed(KeyRepeat::Yes) {
            match key {
                Key::Q | Key::Escape => return Ok(false),
                Key::Space if just_pressed.contains(&key) => self.playback.is_paused ^= true,
                Key::T if just_pressed.contains(&key) => self.trace_pixel_under_pointer()?,
                Key::Right | Key::Period => self.playback.step(1),
                Key::Left | Key::Comma => self.playback.step(-1),
                Key::Home => self.playback.rewind(),
                Key::Equal | Key::NumPadPlus => self.canvas.zoom(2.0, self.pointer()),
                Key::Minus | Key::NumPadMinus => self.canvas.zoom(0.5, self.pointer()),
                Key::Key0 | Key::NumPad0 => self.canvas.zoom(0.0, None),
                Key::Up => self.playback.orbit(Vec2::ZERO, 1.0 / DOLLY_FACTOR),
                Key::Down => self.playback.orbit(Vec2::ZERO, DOLLY_FACTOR),
                _ => {}
            }
        }
        Ok(true)
    }

    fn handle_mouse(&mut self) {
        if let Some((_, turn)) = self.window.get_scroll_wheel().filter(|&(_, turn)| turn != 0.0) {
            self.canvas.zoom(if turn > 0.0 { 2.0 } else { 0.5 }, self.pointer());
        }
        let pointer = self.pointer().filter(|_| self.window.get_mouse_down(MouseButton::Left));
        let previous = std::mem::replace(&mut self.dragged_from, pointer);
        if let Some((from, to)) = previous.zip(pointer)
            && from != to
        {
            self.playback.orbit((to - from) * RADIANS_PER_PIXEL, 1.0);
        }
        self.playback.pressed_pixel = pointer.and_then(|pointer| self.canvas.pixel_at(pointer));
    }

    fn trace_pixel_under_pointer(&mut self) -> Result<(), Stop> {
        let (Some(pixel), Some(scene)) = (self.pixel_under_pointer(), self.playback.scene_as_shown()) else {
            return Ok(());
        };
        self.playback.is_paused = true;
        let subject = Subject::at_pixel(pixel);
        let workload = Arc::new(SceneWorkload { scene, options: self.playback.input.options() });
        match Trace::record(workload.clone(), &Choice::of(subject), Purpose::Tracing) {
            Ok(trace) => super::trace::print(&trace, MAX_TRACED_EVENTS)
                .and_then(|()| self.print_command(&workload.scene, &trace)),
            Err(error) => {
                console::report(Error::from(error).diagnostics());
                Ok(())
            }
        }
    }

    /// No flag says what the mouse has done in the window, so then no command gives the same pixel.
    fn print_command(&self, scene: &Scene, trace: &Trace) -> Result<(), Stop> {
        let Some(recording) = trace.recording().ok().filter(|_| !self.playback.is_steered) else { return Ok(()) };
        let command =
            debug_command(recording.position, trace.subject, &Alternatives::in_scene(scene, recording.position));
        console::line(format_args!("to step through it: {command}\n"))
    }

    fn present(&mut self) -> Result<()> {
        let (width, height) = self.window.get_size();
        let words = self.canvas.paint(self.playback.image.as_ref(), [width.max(1), height.max(1)]);
        self.window.update_with_buffer(words, width.max(1), height.max(1)).map_err(Error::usage)?;
        self.update_title();
        Ok(())
    }

    fn update_title(&mut self) {
        let under_pointer = self.pixel_under_pointer().zip(self.playback.image.as_ref());
        let pixel = under_pointer.map(|([x, y], image)| format!(" - {x},{y} {}", image.describe_pixel([x, y])));
        let title = format!("softshade - {}{}", self.playback.status(), pixel.unwrap_or_default());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_that_cannot_open_gives_its_own_cause() {
        let said = |cause: &str| no_window(minifb::Error::WindowCreate(cause.to_owned())).to_string();
        assert!(said("XOpenDisplay failed").contains("there is no display"));
        assert!(said("failed to load XCursor").contains("cannot open a window: failed to load XCursor"));
    }
}
