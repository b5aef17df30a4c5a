//! What a draw works out from the context's state, kept for the draws after it.

use std::sync::Arc;

use softshade_raster::resources::Bindings;
use softshade_raster::state::State;
use softshade_raster::{Framebuffer, Program, VertexAttribute};

use crate::objects::{Object, VertexBinding};

/// The parts of a draw command that do not depend on the call's arguments or on the values of uniforms.
pub(crate) struct DrawState {
    pub framebuffer: Arc<Framebuffer>,
    /// The framebuffer's number of samples.
    pub samples: u32,
    pub state: Arc<State>,
    /// `None` if no program has a vertex shader, and then draws do nothing.
    pub executable: Option<Executable>,
    pub bindings: Arc<Bindings>,
    /// Whether the program can change a bound uniform buffer between draws, without a call.
    pub has_mapped_blocks: bool,
    /// The attributes that the vertex shader reads, but for the client arrays.
    pub attributes: Arc<[VertexAttribute]>,
    pub client_arrays: Vec<ClientArray>,
}

/// The shaders that draws or dispatches run: those of the current program, or of the bound program pipeline.
pub(crate) struct Executable {
    pub program: Arc<Program>,
    /// The program objects that it is made of, in pipeline order. Their default blocks follow one another.
    pub parts: Vec<Object<crate::objects::Program>>,
    /// The words of the default block that hold the context's choice of subroutines, with their values.
    pub subroutine_words: Vec<(usize, u32)>,
    /// The binding point of each of the program's uniform and storage blocks, by `BlockId`.
    pub block_bindings: Vec<u32>,
    /// The name of the program object that has the last stage before the rasterizer, whose outputs can be captured.
    pub capturing_program: u32,
}

/// A vertex array in the program's memory. Each draw copies the elements that it uses.
pub(crate) struct ClientArray {
    pub location: u16,
    pub format: crate::objects::AttributeFormat,
    /// Its offset is the address of the first element.
    pub binding: VertexBinding,
}
