//! A scene that plays, and follows its files.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use glam::{Quat, Vec2};

use crate::cli::console;
use crate::cli::input::InputFlags;
use crate::limits::MAX_FRAMES;
use crate::scene::{Camera, Held};
use crate::{Error, ErrorKind, Image, Renderer, Result, Scene, files};

/// Looking at a few files this often costs nothing, and works alike on every system and with every way of saving.
const POLL_INTERVAL: Duration = Duration::from_millis(100);

/// The least angle between the line of sight and the camera's up, in radians.
const POLE_MARGIN: f32 = 0.05;

pub(super) struct Live<'a> {
    pub input: &'a InputFlags,
    /// The last good picture.
    pub image: Option<Image>,
    pub is_paused: bool,
    /// The pixel that the mouse button is down at.
    pub button: Option<[u32; 2]>,
    /// Whether the mouse or the camera have been moved.
    pub is_steered: bool,
    /// Of the last files that compiled.
    renderer: Option<Renderer>,
    camera: Option<Camera>,
    frame: u32,
    /// Whether the frame has yet to be drawn.
    is_stale: bool,
    trouble: Option<Trouble>,
    watched: Vec<(PathBuf, Stamp)>,
    last_poll: Instant,
}

/// Why the picture is an old one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trouble {
    /// It lasts until they are saved again.
    Files,
    /// Another frame may yet be drawn.
    Frame,
}

/// When a file was changed, and its length; or `None` if it is missing.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl<'a> Live<'a> {
    /// A shader that does not compile may yet be mended, so that is no error.
    pub(super) fn new(input: &'a InputFlags, is_paused: bool) -> Result<Live<'a>> {
        if input.script().is_some() {
            return Err(Error::usage("a script has no frames to play").with_help("`softshade render` draws its window"));
        }
        let mut live = Live {
            input,
            image: None,
            is_paused,
            button: None,
            is_steered: false,
            renderer: None,
            camera: None,
            frame: 0,
            is_stale: true,
            trouble: None,
            watched: Vec::new(),
            last_poll: Instant::now(),
        };
        match live.load() {
            Err(error) if error.kind() != ErrorKind::Input => return Err(error),
            loaded => live.note(loaded),
        }
        Ok(live)
    }

    fn load(&mut self) -> Result<()> {
        let (renderer, paths) = files::noting(|| self.input.renderer(self.input.scene()?));
        // A file that is saved again while it is read keeps its old stamp, and so is read once more.
        let known = |path: &PathBuf| self.watched.iter().find(|(known, _)| known == path).map(|(_, stamp)| *stamp);
        self.watched =
            paths.into_iter().map(|path| (path.clone(), known(&path).unwrap_or_else(|| stamp(&path)))).collect();
        let mut renderer = renderer?;
        match self.renderer.take().filter(|_| !renderer.has_memory()) {
            Some(old) => renderer.scene.controls.mouse = old.scene.controls.mouse,
            // To go on from here, it would have to run all earlier frames again.
            None => self.frame = renderer.scene.timeline.frames.start,
        }
        (self.renderer, self.is_stale) = (Some(renderer), true);
        Ok(())
    }

    fn note(&mut self, loaded: Result<()>) {
        self.trouble = loaded.inspect_err(|error| console::report(error.diagnostics())).err().and(Some(Trouble::Files));
    }

    /// Reloads if a file has changed, and draws if there is anything new to show.
    pub(super) fn tick(&mut self) {
        if self.has_changed() {
            let loaded = self.load().inspect(|()| console::note("reloaded"));
            self.note(loaded);
        }
        if !self.is_paused && self.trouble.is_none() && !self.is_stale {
            (self.frame, self.is_stale) = ((self.frame + 1) % MAX_FRAMES, true);
        }
        self.press_button();
        if let Some(renderer) = self.renderer.as_mut().filter(|_| std::mem::take(&mut self.is_stale)) {
            renderer.scene.camera = self.camera.or(renderer.scene.camera);
            match renderer.draw(self.frame).and_then(|()| renderer.image()) {
                Ok(image) => {
                    self.image = Some(image);
                    self.trouble.take_if(|trouble| *trouble == Trouble::Frame);
                }
                Err(error) => {
                    console::report(error.diagnostics());
                    self.trouble.get_or_insert(Trouble::Frame);
                }
            }
        }
    }

    fn has_changed(&mut self) -> bool {
        if self.last_poll.elapsed() < POLL_INTERVAL {
            return false;
        }
        self.last_poll = Instant::now();
        let mut has_changed = false;
        for (path, known) in &mut self.watched {
            has_changed |= std::mem::replace(known, stamp(path)) != *known;
        }
        has_changed
    }

    /// The mouse is kept as a script, so that a frame can be drawn again, or traced, just as it was.
    fn press_button(&mut self) {
        let (Some([x, y]), Some(Renderer { scene, .. }), frame) = (self.button, &mut self.renderer, self.frame) else {
            return;
        };
        let (what, presses) = ([x as f32, scene.size[1].saturating_sub(y + 1) as f32], &mut scene.controls.mouse);
        if presses.last().is_some_and(|last| last.what == what && last.frames.contains(&frame)) {
            return;
        }
        presses.retain(|press| press.frames.start < frame);
        match presses.last_mut().filter(|last| last.what == what && last.frames.end == frame) {
            Some(last) => last.frames.end += 1,
            None => presses.push(Held { what, frames: frame..frame + 1 }),
        }
        (self.is_stale, self.is_steered) = (true, true);
    }

    pub(super) fn step(&mut self, frames: i32) {
        self.frame = self.frame.saturating_add_signed(frames) % MAX_FRAMES;
        (self.is_paused, self.is_stale) = (true, true);
    }

    pub(super) fn rewind(&mut self) {
        (self.frame, self.is_stale) = (0, true);
    }

    /// Turns the camera of a scene with meshes about its target, by angles across and up, and scales its distance.
    pub(super) fn orbit(&mut self, angles: Vec2, scale: f32) {
        let Some(scene) = self.scene().filter(|scene| scene.draws().any(|draw| draw.mesh.is_some())) else { return };
        let camera = self.camera.or(scene.camera).unwrap_or_else(|| Camera::framing(scene));
        let (up, offset) = (camera.up.normalize(), camera.eye - camera.target);
        let from_pole = offset.angle_between(up);
        let tilt = (from_pole - angles.y).clamp(POLE_MARGIN, std::f32::consts::PI - POLE_MARGIN) - from_pole;
        let turn = Quat::from_axis_angle(up, -angles.x) * Quat::from_axis_angle(up.cross(offset).normalize(), tilt);
        let (eye, height) = (camera.target + scale * (turn * offset), camera.height.map(|height| scale * height));
        (self.camera, self.is_stale, self.is_steered) = (Some(Camera { eye, height, ..camera }), true, true);
    }

    fn scene(&self) -> Option<&Scene> {
        self.renderer.as_ref().map(|renderer| &renderer.scene)
    }

    /// With the frame in the window as its last.
    pub(super) fn scene_as_shown(&self) -> Option<Scene> {
        let mut scene = self.scene()?.clone();
        scene.timeline.frames = self.frame..self.frame + 1;
        Some(scene)
    }

    pub(super) fn size(&self) -> [u32; 2] {
        self.scene().map_or(Scene::empty().size, |scene| scene.size)
    }

    pub(super) fn fps(&self) -> f64 {
        self.scene().map_or(Scene::empty().timeline.fps, |scene| scene.timeline.fps)
    }

    pub(super) fn status(&self) -> String {
        let state = match (self.trouble.is_some(), self.is_paused) {
            (true, _) => " (error: see the terminal)",
            (false, true) => " (paused)",
            (false, false) => "",
        };
        format!("frame {}{state}", self.frame)
    }
}

#[test]
fn playing_goes_on_after_leaving_a_frame_that_fails() {
    #[derive(clap::Parser)]
    struct Flags {
        #[command(flatten)]
        input: InputFlags,
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.frag");
    let text = "uniform int u_frame; void main() { while (u_frame == 1) {} gl_FragColor = vec4(1); }";
    std::fs::write(&path, text).unwrap();
    let flags: Flags = clap::Parser::parse_from(["view", path.to_str().unwrap(), "--size=1x1", "--budget=100"]);
    let mut live = Live::new(&flags.input, false).unwrap();
    (0..3).for_each(|_| live.tick());
    assert_eq!(live.status(), "frame 1 (error: see the terminal)");
    live.step(1);
    live.is_paused = false;
    (0..2).for_each(|_| live.tick());
    assert_eq!(live.status(), "frame 3");
}
