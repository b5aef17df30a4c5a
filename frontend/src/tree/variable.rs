//! Variables and their qualifiers (sections 4.3 to 4.10).

use super::{BuiltIn, Constant};
use crate::source::Span;
use crate::types::{Precision, Type};

/// A variable. An interface block is one variable of a structure type (or an array of it), whether or not it has an
/// instance name.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Empty for a block without an instance name, and for an unnamed parameter.
    pub name: String,
    pub ty: Type,
    pub storage: Storage,
    pub precision: Option<Precision>,
    pub builtin: Option<BuiltIn>,
    /// The value of a constant, or a uniform's initializer.
    pub constant: Option<Constant>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Local,
    Parameter(Direction),
    /// A global with no storage qualifier, or a global constant.
    Private,
    In,
    Out,
    Uniform,
    Buffer,
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Interpolation {
    #[default]
    Smooth,
    NoPerspective,
    Flat,
}

/// Where in a pixel an input is evaluated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Sampling {
    #[default]
    Center,
    Centroid,
    Sample,
}
