//! Where the tools get between whatever makes commands and the queue that runs them.

use std::sync::Arc;

use softshade_frontend::program::Program as LinkedProgram;
use softshade_frontend::source::Sources;
use softshade_raster::probe::Probe;
use softshade_raster::{Command, Device, Error, Program, Queue, Shading};

/// A tool that decides how each draw and dispatch is run.
pub trait Inspector: Send + Sync {
    /// Submits the command as it is, or with other bytecode and a probe, or not at all.
    fn intercept(&self, submission: &Submission<'_>, submit: &mut Submit<'_>) -> Submitted;
}

/// Runs commands in order, and shows each draw and dispatch to an inspector if there is one. It does not know where
/// the commands came from.
pub struct Player<'a> {
    queue: Queue,
    inspector: Option<&'a dyn Inspector>,
    rows: RowOrder,
}

/// The ways in which an [`Inspector`] can have a draw or a dispatch run.
pub struct Submit<'a> {
    queue: &'a mut Queue,
    command: &'a Command,
}

/// What became of submitting a command.
pub type Submitted = Result<(), Error>;

/// A draw or a dispatch that is about to run.
pub struct Submission<'a> {
    /// The text of the program's shaders.
    pub sources: &'a Sources,
    /// The checked shaders, and their reflection.
    pub program: &'a LinkedProgram,
    /// The bytecode, the uniforms and the bindings.
    pub shading: &'a Shading,
    /// Which draw of which pass and frame it is.
    pub position: DrawPosition,
    /// The width and height of the pass's targets, in pixels.
    pub size: [u32; 2],
    /// Which way up those targets are shown.
    pub rows: RowOrder,
}

/// Names a draw or a dispatch among all that a workload makes. Everything counts from zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct DrawPosition {
    /// The frame that it belongs to.
    pub frame: u32,
    /// The place of its pass in the frame.
    pub pass: usize,
    /// Its place among the draws and dispatches of that pass.
    pub draw: usize,
}

/// Which way up a target is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RowOrder {
    /// Row 0 is the lowest, as in OpenGL.
    #[default]
    BottomUp,
    /// Row 0 is the highest, as in Vulkan.
    TopDown,
}

impl<'a> Player<'a> {
    /// A player with an empty queue on this device. `rows` tells the inspector how users count a target's rows.
    pub fn new(device: &Device, inspector: Option<&'a dyn Inspector>, rows: RowOrder) -> Player<'a> {
        Player { queue: Queue::new(device), inspector, rows }
    }

    /// Submits a command that runs no shader.
    pub fn play(&mut self, command: Command) -> Submitted {
        debug_assert!(command.shading().is_none(), "an inspector must be told the position of a draw");
        self.queue.submit(command)
    }

    /// Submits a draw or a dispatch of a pass whose targets have this `size`.
    pub fn play_at(&mut self, command: Command, position: DrawPosition, size: [u32; 2]) -> Submitted {
        let Some((inspector, shading)) = self.inspector.zip(command.shading()) else {
            return self.queue.submit(command);
        };
        let program = &shading.program;
        let submission = Submission {
            sources: program.sources(),
            program: program.linked(),
            shading,
            position,
            size,
            rows: self.rows,
        };
        inspector.intercept(&submission, &mut Submit { queue: &mut self.queue, command: &command })
    }

    /// Runs the draws that still wait, so that their results can be read.
    pub fn flush(&mut self) -> Submitted {
        self.queue.flush()
    }
}

impl Submit<'_> {
    /// Submits the command as it is. A draw may then wait in the queue.
    pub fn unchanged(&mut self) -> Submitted {
        self.queue.submit(self.command.clone())
    }

    /// Runs the draws before this command, so that its textures hold what it is going to read.
    pub fn flush(&mut self) -> Submitted {
        self.queue.flush()
    }

    /// Runs the command to its end under a probe. `program` is the command's own, or a recompilation of it.
    pub fn probed(&mut self, program: &Arc<Program>, probe: &dyn Probe) -> Submitted {
        let mut command = self.command.clone();
        if let Some(shading) = command.shading_mut() {
            shading.program = program.clone();
        }
        self.queue.submit_probed(command, Some(probe))
    }
}
