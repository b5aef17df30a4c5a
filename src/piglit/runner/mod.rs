//! Carries out a script's commands.

mod buffers;
mod compatibility;
mod draw;
mod framebuffers;
mod patterns;
mod probes;
mod queries;
mod state;
mod textures;
mod uniforms;

use std::sync::Arc;

use softshade_debug::{Player, RowOrder};
use softshade_raster::Statistics;
use softshade_raster::texture::Texture;

use super::program::{Runnable, ScriptProgram, link_failure};
use super::script::{Check, Color, Command, Counter, ListCommand, Script, Step};
use super::{Backend, Stop};
use buffers::Buffers;
use compatibility::Compatibility;
use framebuffers::Framebuffers;
use state::DrawState;
use textures::Textures;
use uniforms::Uniforms;

const DEFAULT_TOLERANCE: f32 = 0.01;
/// The most bytes that the textures of one script may take. Its buffers may take as many again.
const MAX_MEMORY: u64 = 128 << 20;

/// What an OpenGL context would hold.
pub(super) struct Runner<'a> {
    script: &'a Script<'a>,
    program: &'a ScriptProgram,
    /// It is flushed after each command, so that an error has its own line and a probe sees every draw.
    player: Player<'a>,
    /// The draws and dispatches so far.
    submissions: usize,
    state: DrawState,
    compatibility: Compatibility,
    uniforms: Uniforms,
    buffers: Buffers,
    textures: Textures,
    framebuffers: Framebuffers,
    tolerance: Color,
    /// What the last draw with transform feedback counted.
    statistics: Option<Statistics>,
    list: DisplayList<'a>,
}

#[derive(Default)]
struct DisplayList<'a> {
    commands: Vec<&'a Command<'a>>,
    /// While it is being recorded: whether the commands also run.
    recording: Option<bool>,
}

impl<'a> Runner<'a> {
    pub(super) fn new(
        script: &'a Script<'a>,
        program: &'a ScriptProgram,
        backend: Backend<'a>,
    ) -> Result<Runner<'a>, Stop> {
        let requirements = &script.requirements;
        let mut textures = Textures::new(requirements.profile());
        let uniforms = program.runnable.as_ref().map(|runnable| Uniforms::new(runnable.reflection()));
        Ok(Runner {
            script,
            program,
            player: Player::new(backend.device, backend.inspector, RowOrder::BottomUp),
            submissions: 0,
            state: DrawState::new(requirements),
            compatibility: Compatibility::default(),
            uniforms: uniforms.ok().transpose()?.unwrap_or_default(),
            buffers: Buffers::default(),
            framebuffers: Framebuffers::new(requirements, &mut textures)?,
            textures,
            tolerance: [DEFAULT_TOLERANCE; 4],
            statistics: None,
            list: DisplayList::default(),
        })
    }

    /// Goes on after a check that fails, so that the window is complete, and reports the first.
    pub(super) fn run(&mut self) -> Result<(), Stop> {
        let mut outcome = Ok(());
        for Step { line, command } in &self.script.steps {
            match (self.record_or_execute(command), command) {
                (Ok(()), _) => {}
                (Err(stop @ Stop::Fail(_)), Command::Check(_)) => outcome = outcome.and(Err(stop.at_line(*line))),
                (Err(stop), _) => return outcome.and(Err(stop.at_line(*line))),
            }
        }
        let expects_link_error = self.script.has_command(|command| *command == Command::Check(Check::Linked(false)));
        outcome.and_then(|()| self.check(&Check::Linked(!expects_link_error)))
    }

    pub(super) fn into_window(self) -> Arc<Texture> {
        self.framebuffers.window_color().read()
    }

    fn record_or_execute(&mut self, command: &'a Command<'a>) -> Result<(), Stop> {
        let is_listable = !matches!(command, Command::DisplayList(_) | Command::Check(_) | Command::Tolerance(_));
        match self.list.recording.filter(|_| is_listable) {
            Some(execute) => {
                self.list.commands.push(command);
                if execute { self.execute(command) } else { Ok(()) }
            }
            None => self.execute(command),
        }
    }

    fn execute(&mut self, command: &Command<'_>) -> Result<(), Stop> {
        match command {
            Command::State(change) => self.state.apply(*change),
            Command::Compatibility(change) => {
                self.compatibility.apply(change, framebuffers::size(&self.framebuffers.draw));
            }
            Command::Uniform(command) => {
                self.uniforms.apply(command, self.runnable()?, &self.script.requirements)?;
            }
            Command::Buffer(command) => self.buffers.apply(command)?,
            Command::Texture(command) => self.textures.apply(command)?,
            Command::Framebuffer(command) => self.framebuffers.apply(command, &mut self.textures, &mut self.player)?,
            Command::Draw(command) => self.draw(command)?,
            Command::Dispatch(groups) => self.dispatch(*groups)?,
            Command::DisplayList(command) => self.apply_to_list(*command)?,
            Command::Tolerance(tolerance) => self.tolerance = *tolerance,
            Command::Check(check) => self.check(check)?,
            Command::NoEffect => {}
        }
        Ok(())
    }

    fn apply_to_list(&mut self, command: ListCommand) -> Result<(), Stop> {
        match command {
            ListCommand::Begin { execute } => {
                self.list = DisplayList { commands: Vec::new(), recording: Some(execute) }
            }
            ListCommand::End => self.list.recording = None,
            ListCommand::Call => self.list.commands.clone().into_iter().try_for_each(|it| self.execute(it))?,
            ListCommand::Delete => self.list.commands.clear(),
        }
        Ok(())
    }

    fn check(&self, check: &Check<'_>) -> Result<(), Stop> {
        let reflection = || self.program.linked.as_ref().map_err(|errors| link_failure(errors));
        match *check {
            Check::Linked(true) => reflection().map(|_| ()),
            Check::Linked(false) if self.program.linked.is_err() => Ok(()),
            Check::Linked(false) => Err(Stop::Fail("the program links, but a link error is expected".to_owned())),
            Check::Pixels(region, expected) => {
                probes::check_pixels(&self.framebuffers.read, region, expected, self.tolerance)
            }
            Check::Buffer { buffer, offset, comparison, value } => {
                self.buffers.check(buffer, offset, comparison, value)
            }
            Check::Captured { binding, index, value } => {
                self.buffers.check_captured(binding, index, value, self.tolerance[0])
            }
            Check::Counter(counter, expected) => self.check_counter(counter, expected),
            Check::Query { resource, property, answer } => queries::check(reflection()?, resource, property, answer),
        }
    }

    fn check_counter(&self, counter: Counter, expected: i64) -> Result<(), Stop> {
        let statistics = self.statistics.ok_or_else(|| Stop::error("no `xfb draw arrays` came before this query"))?;
        let (seen, what) = match counter {
            Counter::PrimitivesGenerated => (statistics.primitives_generated[0], "generated"),
            Counter::PrimitivesWritten => (statistics.primitives_written[0], "written"),
        };
        if i64::try_from(seen) == Ok(expected) {
            return Ok(());
        }
        Err(Stop::Fail(format!("{seen} primitives were {what}, expected {expected}")))
    }

    fn runnable(&self) -> Result<&'a Runnable, Stop> {
        self.program.runnable.as_ref().map_err(Stop::clone)
    }
}

fn check_memory(what: &str, bytes: u64) -> Result<(), Stop> {
    if bytes > MAX_MEMORY {
        return Err(Stop::Error(format!("the script's {what} take more than {} MiB", MAX_MEMORY >> 20)));
    }
    Ok(())
}
