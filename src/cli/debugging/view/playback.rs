//! Plays a scene frame by frame, and reloads it when one of its files is saved.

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

pub(super) struct Playback<'a> {
    pub input: &'a InputFlags,
    /// The last good picture.
    pub image: Option<Image>,
    pub is_paused: bool,
    /// The pixel that the mouse button is down at.
    pub pressed_pixel: Option<[u32; 2]>,
    /// Whether the mouse or the camera have been moved.
    pub is_steered: bool,
    /// It draws the last version of the files that compiled.
    renderer: Option<Renderer>,
    /// Where the user has moved the camera to. It outlasts a reload.
    camera: Option<Camera>,
    frame: u32,
    /// Whether the frame has yet to be drawn.
    needs_draw: bool,
    failure: Option<Failure>,
    watched: Vec<(PathBuf, Stamp)>,
    last_poll: Instant,
}

/// Why the picture is an old one.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Failure {
    /// The files did not load or compile. That lasts until they are saved again.
    Load,
    /// The frame could not be drawn. Another frame may yet be.
    Draw,
}

/// When a file was last changed, and its length. It is `None` if the file is missing.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

impl<'a> Playback<'a> {
    /// A shader that does not compile may yet be mended, so that is no error.
    pub(super) fn new(input: &'a InputFlags, is_paused: bool) -> Result<Playback<'a>> {
        if input.script().is_some() {
            return Err(Error::usage("a script has no frames to play").with_help("`softshade render` draws its window"));
        }
        let mut playback = Playback {
            input,
            image: None,
            is_paused,
            pressed_pixel: None,
            is_steered: false,
            renderer: None,
            camera: None,
            frame: 0,
            needs_draw: true,
            failure: None,
            watched: Vec::new(),
            last_poll: Instant::now(),
        };
        match playback.load() {
            Err(error) if error.kind() != ErrorKind::Input => return Err(error),
            loaded => playback.report_load(loaded),
        }
        Ok(playback)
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
        self.renderer = Some(renderer);
        self.needs_draw = true;
        Ok(())
    }

    fn report_load(&mut self, loaded: Result<()>) {
        self.failure = None;
        if let Err(error) = loaded {
            console::report(error.diagnostics());
            self.failure = Some(Failure::Load);
        }
    }

    /// Reloads if a file has changed, and draws if there is anything new to show.
    pub(super) fn tick(&mut self) {
        if self.have_files_changed() {
            let loaded = self.load().inspect(|()| console::note("reloaded"));
            self.report_load(loaded);
        }
        if !self.is_paused && self.failure.is_none() && !self.needs_draw {
            self.frame = (self.frame + 1) % MAX_FRAMES;
            self.needs_draw = true;
        }
        self.record_button_press();
        self.draw_if_needed();
    }

    fn draw_if_needed(&mut self) {
        let Some(renderer) = &mut self.renderer else { return };
        if !std::mem::take(&mut self.needs_draw) {
            return;
        }
        renderer.scene.camera = self.camera.or(renderer.scene.camera);
        match renderer.draw(self.frame).and_then(|()| renderer.image()) {
            Ok(image) => {
                self.image = Some(image);
                self.failure.take_if(|failure| *failure == Failure::Draw);
            }
            Err(error) => {
                console::report(error.diagnostics());
                self.failure.get_or_insert(Failure::Draw);
            }
        }
    }

    fn have_files_changed(&mut self) -> bool {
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

    /// Presses are added to the scene's own controls, so that a frame can be drawn again, or traced, just as it was.
    fn record_button_press(&mut self) {
        let Some([x, y]) = self.pressed_pixel else { return };
        let Some(Renderer { scene, .. }) = &mut self.renderer else { return };
        let frame = self.frame;
        // Shaders count the mouse's rows from the bottom.
        let position = [x as f32, scene.size[1].saturating_sub(y + 1) as f32];
        let presses = &mut scene.controls.mouse;
        if presses.last().is_some_and(|last| last.what == position && last.frames.contains(&frame)) {
            return;
        }
        presses.retain(|press| press.frames.start < frame);
        match presses.last_mut().filter(|last| last.what == position && last.frames.end == frame) {
            Some(last) => last.frames.end += 1,
            None => presses.push(Held { what: position, frames: frame..frame + 1 }),
        }
        self.needs_draw = true;
        self.is_steered = true;
    }

    /// Pauses, and goes some frames forwards or back.
    pub(super) fn step(&mut self, frames: i32) {
        self.frame = self.frame.saturating_add_signed(frames) % MAX_FRAMES;
        self.is_paused = true;
        self.needs_draw = true;
    }

    pub(super) fn rewind(&mut self) {
        self.frame = 0;
        self.needs_draw = true;
    }

    /// Turns the camera of a scene with meshes about its target, by angles across and up, and scales its distance.
    pub(super) fn orbit(&mut self, angles: Vec2, scale: f32) {
        let Some(scene) = self.scene().filter(|scene| scene.draws().any(|draw| draw.mesh.is_some())) else { return };
        let camera = self.camera.or(scene.camera).unwrap_or_else(|| Camera::framing(scene));
        self.camera = Some(orbited(camera, angles, scale));
        self.needs_draw = true;
        self.is_steered = true;
    }

    fn scene(&self) -> Option<&Scene> {
        self.renderer.as_ref().map(|renderer| &renderer.scene)
    }

    /// A copy of the scene whose last frame is the one in the window.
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
        let state = match (self.failure.is_some(), self.is_paused) {
            (true, _) => " (error: see the terminal)",
            (false, true) => " (paused)",
            (false, false) => "",
        };
        format!("frame {}{state}", self.frame)
    }
}

/// The camera never passes over the top or the bottom, where the picture would turn upside down.
fn orbited(camera: Camera, angles: Vec2, scale: f32) -> Camera {
    let up = camera.up.normalize();
    let offset = camera.eye - camera.target;
    let from_pole = offset.angle_between(up);
    let tilt = (from_pole - angles.y).clamp(POLE_MARGIN, std::f32::consts::PI - POLE_MARGIN) - from_pole;
    let rotation = Quat::from_axis_angle(up, -angles.x) * Quat::from_axis_angle(up.cross(offset).normalize(), tilt);
    let eye = camera.target + scale * (rotation * offset);
    Camera { eye, height: camera.height.map(|height| scale * height), ..camera }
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
    let mut playback = Playback::new(&flags.input, false).unwrap();
    (0..3).for_each(|_| playback.tick());
    assert_eq!(playback.status(), "frame 1 (error: see the terminal)");
    playback.step(1);
    playback.is_paused = false;
    (0..2).for_each(|_| playback.tick());
    assert_eq!(playback.status(), "frame 3");
}
