//! What the passes of one frame run in.

use softshade_debug::{DrawPosition, Player};
use softshade_raster::Command;

use super::built_in::Moment;
use crate::error::Origin;
use crate::{Error, Result};

/// Takes the commands of one frame, in order.
pub(super) struct Frame<'a> {
    /// What the built-in uniforms follow.
    pub moment: Moment<'a>,
    player: Player<'a>,
    /// The position of the next draw or dispatch.
    position: DrawPosition,
}

impl<'a> Frame<'a> {
    pub(super) fn new(moment: Moment<'a>, player: Player<'a>) -> Frame<'a> {
        let position = DrawPosition { frame: moment.frame, ..DrawPosition::default() };
        Frame { moment, player, position }
    }

    /// Starts the scene's pass with this index.
    pub(super) fn begin_pass(&mut self, index: usize) {
        self.position = DrawPosition { pass: index, draw: 0, ..self.position };
    }

    /// Submits a command that runs no shader. An error is blamed on `origin`.
    pub(super) fn submit(&mut self, command: Command, origin: &Origin) -> Result<()> {
        self.player.play(command).map_err(|error| explain(error, origin))
    }

    /// Submits the pass's next draw or dispatch, whose targets have this `size`.
    pub(super) fn submit_draw(&mut self, command: Command, size: [u32; 2], origin: &Origin) -> Result<()> {
        self.player.play_at(command, self.position, size).map_err(|error| explain(error, origin))?;
        self.position.draw += 1;
        Ok(())
    }

    /// Runs the draws that still wait.
    pub(super) fn finish(mut self) -> Result<()> {
        self.player.flush().map_err(|error| explain(error, &Origin::Caller))
    }
}

fn explain(error: softshade_raster::Error, origin: &Origin) -> Error {
    match error {
        softshade_raster::Error::Budget { exceeded, program } => {
            Error::limit(program.sources(), exceeded.span, exceeded)
                .with_help("if it does end, raise the limit with `--budget`")
        }
        other => origin.locate(Error::input(other)),
    }
}
