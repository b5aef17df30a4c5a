//! A linked program's active resources, as OpenGL lists, names and numbers them (OpenGL 4.6, section 7.3.1).
//!
//! Every query about a program's variables and blocks, old or new, is answered from these lists.

mod blocks;
mod types;
mod uniforms;
mod variables;

use std::collections::BTreeMap;

use softshade_frontend::program::{BlockId, Program};
use softshade_frontend::stage::Stage;
use softshade_frontend::types::Type;

pub(crate) use self::types::type_enum;

/// One of a program's lists of resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Interface {
    Uniform,
    UniformBlock,
    AtomicCounterBuffer,
    Input,
    Output,
    FeedbackVarying,
    FeedbackBuffer,
    BufferVariable,
    StorageBlock,
    Subroutine(Stage),
    SubroutineUniform(Stage),
}

/// A variable, a block, a buffer or a subroutine. What does not apply to its kind has the default value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Resource {
    /// The name of an array ends in `[0]`.
    pub name: String,
    /// `GL_FLOAT_VEC4` and the like.
    pub type_enum: u32,
    /// One if it is not an array, and zero if its size is only known at run time.
    pub array_size: u32,
    pub place: Option<Place>,
    pub is_patch: bool,
    /// The stages that use it.
    pub stages: Vec<Stage>,
    /// Where it lies in a buffer.
    pub storage: Option<BufferLayout>,
    /// What a block or a buffer is bound to.
    pub binding: Option<Binding>,
    /// The bytes of a block or a counter buffer, or of one vertex in a transform feedback buffer.
    pub size: u32,
    /// The variables of a block or a buffer, or the subroutines that suit a subroutine uniform, by index.
    pub members: Vec<u32>,
}

/// The locations of a variable.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub location: u32,
    /// The locations that each element of an array takes.
    pub stride: u32,
    pub component: u32,
    /// 1 for the second source of dual-source blending.
    pub index: u32,
}

/// Where a variable lies in its block or its buffer, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BufferLayout {
    /// The index of the block or the buffer in its own interface.
    pub owner: u32,
    pub is_atomic_counter: bool,
    pub offset: u32,
    pub array_stride: u32,
    pub matrix_stride: u32,
    pub is_row_major: bool,
    pub top_level_array_size: u32,
    pub top_level_array_stride: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Binding {
    /// The shader says it, and nothing can change it.
    Fixed(u32),
    /// The program object holds it.
    OfBlock(BlockId),
}

/// The element of a uniform that a location stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UniformElement {
    /// An index into the reflection's uniforms.
    pub uniform: usize,
    pub element: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Resources {
    lists: BTreeMap<Interface, Vec<Resource>>,
    /// What each location stands for: those of the program, and those of each stage's subroutine uniforms.
    locations: BTreeMap<Option<Stage>, Vec<Option<UniformElement>>>,
}

impl Resource {
    /// A variable of a type that holds no structure, and at most one array dimension.
    fn variable(name: &str, ty: &Type) -> Resource {
        let (name, array_size) = match ty {
            Type::Array(_, length) => (format!("{name}[0]"), length.unwrap_or(0)),
            _ => (name.to_owned(), 1),
        };
        Resource { name, type_enum: type_enum(ty.innermost()), array_size, ..Resource::default() }
    }

    /// The element of this variable that a name stands for: `a` and `a[0]` are the first, and `a[2]` is the third.
    fn element_named(&self, name: &str) -> Option<u32> {
        if name == self.name {
            return Some(0);
        }
        let subscript = name.strip_prefix(self.name.strip_suffix("[0]")?)?;
        if subscript.is_empty() {
            return Some(0);
        }
        let digits = subscript.strip_prefix('[')?.strip_suffix(']')?;
        let is_plain_number = digits.starts_with(|first| matches!(first, '1'..='9'));
        digits.parse().ok().filter(|&element| is_plain_number && element < self.array_size)
    }
}

impl Resources {
    pub(crate) fn of(program: &Program) -> Resources {
        let mut resources = Resources::default();
        resources.add_uniforms(program);
        resources.add_subroutines(program);
        resources.add_blocks(program);
        resources.add_inputs_and_outputs(program);
        resources.add_feedback(&program.reflection);
        resources
    }

    pub(crate) fn list(&self, interface: Interface) -> &[Resource] {
        self.lists.get(&interface).map_or(&[], Vec::as_slice)
    }

    /// Adds a resource to a list, and gives its index.
    fn add(&mut self, interface: Interface, resource: Resource) -> u32 {
        let list = self.lists.entry(interface).or_default();
        list.push(resource);
        list.len() as u32 - 1
    }

    /// The index of the resource that has this name, with or without a last `[0]`.
    pub(crate) fn index_of(&self, interface: Interface, name: &str) -> Option<u32> {
        let is_named = |own: &str| !name.is_empty() && (own == name || own.strip_suffix("[0]") == Some(name));
        self.list(interface).iter().position(|resource| is_named(&resource.name)).map(|index| index as u32)
    }

    /// The place of a variable, or of one of its elements.
    pub(crate) fn place_of(&self, interface: Interface, name: &str) -> Option<Place> {
        self.list(interface).iter().find_map(|resource| {
            let element = resource.element_named(name)?;
            resource.place.map(|place| Place { location: place.location + element * place.stride, ..place })
        })
    }

    /// What each uniform location stands for. With a stage, these are the locations of its subroutine uniforms.
    pub(crate) fn uniform_locations(&self, subroutine_stage: Option<Stage>) -> &[Option<UniformElement>] {
        self.locations.get(&subroutine_stage).map_or(&[], Vec::as_slice)
    }
}
