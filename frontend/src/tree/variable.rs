//! Variables and their qualifiers (sections 4.3 to 4.10).

use super::{BuiltIn, Constant};
use crate::source::Span;
use crate::types::{Precision, Type};

/// A variable. An interface block is one variable of a structure type (or an array of it), whether or not it has an
/// instance name.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name, which is empty for a block without an instance name and for an unnamed parameter.
    pub name: String,
    /// Its type. The linker gives a length to a global array that has none.
    pub ty: Type,
    /// Where it lives, and who can see it.
    pub storage: Storage,
    /// The precision that is written or is the default. It is `None` for a type that has none.
    pub precision: Option<Precision>,
    /// Which built-in input or output it is, if it is one.
    pub builtin: Option<BuiltIn>,
    /// The value of a constant, or a uniform's initializer.
    pub constant: Option<Constant>,
    /// Its name where it is declared or, if it is built in, where it is first mentioned.
    pub span: Span,
}

/// Where a variable lives, by its scope and its storage qualifier (section 4.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// A variable that is declared within a function.
    Local,
    /// A function's parameter.
    Parameter(Direction),
    /// A global with no storage qualifier, or a global constant.
    Private,
    /// An input of the stage, which `attribute` and `varying` can also declare.
    In,
    /// An output of the stage, which `varying` can also declare.
    Out,
    /// A uniform or a uniform block, which is read-only and the same for a whole draw.
    Uniform,
    /// A shader storage block.
    Buffer,
    /// A variable that the invocations of a work group have in common.
    Shared,
}

/// Which way a parameter's value is copied (section 6.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// The argument is copied in at the call.
    In,
    /// The parameter is copied out to the argument at the return.
    Out,
    /// The argument is copied in at the call, and the parameter out at the return.
    InOut,
}

/// How a fragment shader's input is made from the values at the vertices (section 4.5).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interpolation {
    /// It is interpolated with perspective correction.
    #[default]
    Smooth,
    /// It is interpolated linearly in the window.
    NoPerspective,
    /// It is the value at the provoking vertex.
    Flat,
}

/// Where in a pixel an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sampling {
    /// It is evaluated at the middle of the pixel, even if the primitive does not cover that.
    #[default]
    Center,
    /// It is evaluated at a point that the primitive covers.
    Centroid,
    /// It is evaluated at each sample, so the shader runs once for each.
    Sample,
}
