//! The generic types of chapter 8's prototypes, such as `genFType` and `mat`.

use crate::tree::Direction;
use crate::types::{Opaque, Scalar, Type};

/// A type in a prototype. All patterns of one prototype stand for one component type and one shape.
#[derive(Clone, Copy, Debug)]
pub(super) enum Pattern {
    Void,
    /// A scalar or a vector, as the specification's `genFType` and its kin.
    Gen,
    /// The same size with other components.
    GenOf(Scalar),
    /// A vector, never a scalar.
    Vector,
    /// A `bvec` of the prototype's size.
    BoolVector,
    /// This many of the prototype's components, whatever its shape.
    Sized(u8),
    /// This very scalar or vector type, whatever the prototype stands for.
    Fixed(Scalar, u8),
    /// A matrix of any shape.
    Matrix,
    /// A matrix with as many columns as rows.
    Square,
    /// The prototype's matrix with its columns and rows swapped.
    Transposed,
    /// A vector the size of the matrix's columns.
    Column,
    /// A vector the size of the matrix's rows.
    Row,
    /// `atomic_uint`.
    Counter,
    Out(&'static Pattern),
    InOut(&'static Pattern),
}

/// The size that a prototype's patterns stand for. A scalar or a vector has one column.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    columns: u8,
    rows: u8,
}

impl Shape {
    pub(super) fn all() -> impl Iterator<Item = Shape> {
        (1..=4).flat_map(|columns| (1..=4).map(move |rows| Shape { columns, rows }))
    }
}

impl Pattern {
    /// The type that the pattern stands for with these components and this shape, or `None` if it has none of that
    /// shape.
    pub(super) fn instantiate(self, scalar: Scalar, shape: Shape) -> Option<Type> {
        let Shape { columns, rows } = shape;
        let is_vector = columns == 1 && rows > 1;
        let is_matrix = columns > 1 && rows > 1;
        match self {
            Pattern::Void => Some(Type::Void),
            Pattern::Gen => (columns == 1).then(|| Type::vector(scalar, rows)),
            Pattern::GenOf(other) => Pattern::Gen.instantiate(other, shape),
            Pattern::Vector => is_vector.then_some(Type::Vector(scalar, rows)),
            Pattern::BoolVector => Pattern::Vector.instantiate(Scalar::Bool, shape),
            Pattern::Sized(size) => Some(Type::vector(scalar, size)),
            Pattern::Fixed(scalar, size) => Some(Type::vector(scalar, size)),
            Pattern::Matrix => is_matrix.then_some(Type::Matrix { scalar, columns, rows }),
            Pattern::Square => Pattern::Matrix.instantiate(scalar, shape).filter(|_| columns == rows),
            Pattern::Transposed => Pattern::Matrix.instantiate(scalar, Shape { columns: rows, rows: columns }),
            Pattern::Column => Some(Type::vector(scalar, rows)),
            Pattern::Row => Some(Type::vector(scalar, columns)),
            Pattern::Counter => Some(Type::Opaque(Opaque::AtomicCounter)),
            Pattern::Out(inner) | Pattern::InOut(inner) => inner.instantiate(scalar, shape),
        }
    }

    pub(super) fn direction(self) -> Direction {
        match self {
            Pattern::Out(_) => Direction::Out,
            Pattern::InOut(_) => Direction::InOut,
            _ => Direction::In,
        }
    }

    pub(super) fn depends_on_shape(self) -> bool {
        match self {
            Pattern::Void | Pattern::Sized(_) | Pattern::Fixed(..) | Pattern::Counter => false,
            Pattern::Out(inner) | Pattern::InOut(inner) => inner.depends_on_shape(),
            _ => true,
        }
    }
}
