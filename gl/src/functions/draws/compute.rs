//! Dispatches (OpenGL 4.6, chapter 19).

use std::sync::Arc;

use softshade_frontend::language::limits::MAX_COMPUTE_WORK_GROUP_COUNT;
use softshade_raster::{Command, Dispatch, Shading};

use super::indirect::read_words;
use crate::context::{BufferTarget, Context};
use crate::error::Result;
use crate::functions::programs::Work;

impl Context {
    pub(crate) fn dispatch_compute(&mut self, x: u32, y: u32, z: u32) -> Result {
        let shading = self.compute_shading()?;
        self.dispatch(shading, [x, y, z])
    }

    /// A count over the limit is undefined here, and not an error. Nothing runs then.
    pub(crate) fn dispatch_compute_indirect(&mut self, offset: usize) -> Result {
        let groups: [u32; 3] = read_words(&self.parameter_range(BufferTarget::DispatchIndirect, offset, 12)?, 0)?;
        let shading = self.compute_shading()?;
        let is_within_limit = groups.iter().zip(MAX_COMPUTE_WORK_GROUP_COUNT).all(|(&count, limit)| count <= limit);
        if is_within_limit { self.dispatch(shading, groups) } else { Ok(()) }
    }

    fn compute_shading(&mut self) -> Result<Shading> {
        let executable = self.executable(Work::Dispatch)?;
        let executable =
            executable.ok_or_else(|| error!(InvalidOperation, "no program with a compute shader is in use"))?;
        let uniforms = self.default_block(&executable);
        let bindings = Arc::new(self.bindings_for(&executable, &uniforms)?);
        Ok(Shading { program: executable.program, uniforms, bindings })
    }

    fn dispatch(&mut self, shading: Shading, groups: [u32; 3]) -> Result {
        if self.queries.allows_rendering() {
            self.submit(Command::Dispatch(Dispatch { shading, groups }))
        } else {
            Ok(())
        }
    }
}
