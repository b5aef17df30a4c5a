//! The enums that OpenGL has for GLSL's types (OpenGL 4.6, table 7.3).

use softshade_frontend::types::{Dimension, Opaque, Scalar, TextureType, Type};

use crate::enums::*;

/// The enum of a type that is not an array. It is `GL_NONE` for a type that has none.
pub(crate) fn type_enum(ty: &Type) -> u32 {
    match *ty {
        Type::Scalar(scalar) => vectors_of(scalar)[0],
        Type::Vector(scalar, size) => vectors_of(scalar)[usize::from(size) - 1],
        Type::Matrix { scalar, columns, rows } => {
            let matrices = if scalar == Scalar::Double { DOUBLE_MATRICES } else { FLOAT_MATRICES };
            matrices[usize::from(columns) - 2][usize::from(rows) - 2]
        }
        Type::Opaque(Opaque::Sampler(texture)) if texture.shadow => shadow_sampler(texture),
        Type::Opaque(Opaque::Sampler(texture)) => SAMPLERS[shape_row(texture)][scalar_column(texture)],
        Type::Opaque(Opaque::Image(texture)) => IMAGES[shape_row(texture)][scalar_column(texture)],
        Type::Opaque(Opaque::AtomicCounter) => UNSIGNED_INT_ATOMIC_COUNTER,
        _ => NONE,
    }
}

fn vectors_of(scalar: Scalar) -> [u32; 4] {
    match scalar {
        Scalar::Bool => [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4],
        Scalar::Int => [INT, INT_VEC2, INT_VEC3, INT_VEC4],
        Scalar::Uint => [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4],
        Scalar::Float => [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
        Scalar::Double => [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
    }
}

fn shadow_sampler(texture: TextureType) -> u32 {
    match (texture.dimension, texture.arrayed) {
        (Dimension::D1, false) => SAMPLER_1D_SHADOW,
        (Dimension::D1, true) => SAMPLER_1D_ARRAY_SHADOW,
        (Dimension::Cube, false) => SAMPLER_CUBE_SHADOW,
        (Dimension::Cube, true) => SAMPLER_CUBE_MAP_ARRAY_SHADOW,
        (Dimension::Rectangle, _) => SAMPLER_2D_RECT_SHADOW,
        (_, false) => SAMPLER_2D_SHADOW,
        (_, true) => SAMPLER_2D_ARRAY_SHADOW,
    }
}

/// The row of [`SAMPLERS`] and of [`IMAGES`]. That of an array follows that of its plain shape.
fn shape_row(texture: TextureType) -> usize {
    let array_step = usize::from(texture.arrayed);
    match texture.dimension {
        Dimension::D1 => array_step,
        Dimension::D2 if texture.multisample => 4 + array_step,
        Dimension::D2 => 2 + array_step,
        Dimension::Cube => 6 + array_step,
        Dimension::D3 => 8,
        Dimension::Rectangle => 9,
        Dimension::Buffer => 10,
    }
}

fn scalar_column(texture: TextureType) -> usize {
    match texture.sampled {
        Scalar::Int => 1,
        Scalar::Uint => 2,
        _ => 0,
    }
}

/// By columns and then by rows, from two to four.
const FLOAT_MATRICES: [[u32; 3]; 3] = [
    [FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
    [FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
    [FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
];

/// By columns and then by rows, from two to four.
const DOUBLE_MATRICES: [[u32; 3]; 3] = [
    [DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
    [DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
    [DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
];

const SAMPLERS: [[u32; 3]; 11] = [
    [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D],
    [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY],
    [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D],
    [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY],
    [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE],
    [SAMPLER_2D_MULTISAMPLE_ARRAY, INT_SAMPLER_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY],
    [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE],
    [SAMPLER_CUBE_MAP_ARRAY, INT_SAMPLER_CUBE_MAP_ARRAY, UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY],
    [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D],
    [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT],
    [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER],
];

const IMAGES: [[u32; 3]; 11] = [
    [IMAGE_1D, INT_IMAGE_1D, UNSIGNED_INT_IMAGE_1D],
    [IMAGE_1D_ARRAY, INT_IMAGE_1D_ARRAY, UNSIGNED_INT_IMAGE_1D_ARRAY],
    [IMAGE_2D, INT_IMAGE_2D, UNSIGNED_INT_IMAGE_2D],
    [IMAGE_2D_ARRAY, INT_IMAGE_2D_ARRAY, UNSIGNED_INT_IMAGE_2D_ARRAY],
    [IMAGE_2D_MULTISAMPLE, INT_IMAGE_2D_MULTISAMPLE, UNSIGNED_INT_IMAGE_2D_MULTISAMPLE],
    [IMAGE_2D_MULTISAMPLE_ARRAY, INT_IMAGE_2D_MULTISAMPLE_ARRAY, UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY],
    [IMAGE_CUBE, INT_IMAGE_CUBE, UNSIGNED_INT_IMAGE_CUBE],
    [IMAGE_CUBE_MAP_ARRAY, INT_IMAGE_CUBE_MAP_ARRAY, UNSIGNED_INT_IMAGE_CUBE_MAP_ARRAY],
    [IMAGE_3D, INT_IMAGE_3D, UNSIGNED_INT_IMAGE_3D],
    [IMAGE_2D_RECT, INT_IMAGE_2D_RECT, UNSIGNED_INT_IMAGE_2D_RECT],
    [IMAGE_BUFFER, INT_IMAGE_BUFFER, UNSIGNED_INT_IMAGE_BUFFER],
];
