//! The many forms of `glUniform`, `glProgramUniform` and `glGetUniform`, as tables. `uniforms` does their work.

use softshade_frontend::types::Scalar;

use super::uniforms::{Shape, UniformTarget, Words};
use crate::context::Context;
use crate::error::Result;
use crate::pointer::{Address, Pointer};

/// Writes the four functions that set a scalar or a vector: from arguments and from memory, each with and without
/// the name of a program.
macro_rules! vectors {
    ($($scalar:ident $type:ty [$($component:ident),+]: $plain:ident $array:ident $named:ident $named_array:ident;)*) => {$(
        pub(crate) fn $plain(&mut self, location: i32, $($component: $type),+) -> Result {
            self.set_vector(UniformTarget::InUse, location, Scalar::$scalar, &[$($component),+])
        }

        pub(crate) fn $named(&mut self, program: u32, location: i32, $($component: $type),+) -> Result {
            self.set_vector(UniformTarget::Named(program), location, Scalar::$scalar, &[$($component),+])
        }

        pub(crate) fn $array(&mut self, location: i32, count: usize, values: Pointer<$type>) -> Result {
            let shape = Shape::vector(Scalar::$scalar, [$(stringify!($component)),+].len() as u8);
            self.set_uniform(UniformTarget::InUse, location, shape, count, words_at(values))
        }

        pub(crate) fn $named_array(&mut self, program: u32, location: i32, count: usize, values: Pointer<$type>) -> Result {
            let shape = Shape::vector(Scalar::$scalar, [$(stringify!($component)),+].len() as u8);
            self.set_uniform(UniformTarget::Named(program), location, shape, count, words_at(values))
        }
    )*};
}

/// Writes the two functions that set a matrix of some columns and rows.
macro_rules! matrices {
    ($($scalar:ident $type:ty [$columns:literal, $rows:literal]: $plain:ident $named:ident;)*) => {$(
        pub(crate) fn $plain(&mut self, location: i32, count: usize, is_transposed: bool, values: Pointer<$type>) -> Result {
            let shape = Shape { scalar: Scalar::$scalar, columns: $columns, rows: $rows, is_transposed };
            self.set_uniform(UniformTarget::InUse, location, shape, count, words_at(values))
        }

        pub(crate) fn $named(
            &mut self,
            program: u32,
            location: i32,
            count: usize,
            is_transposed: bool,
            values: Pointer<$type>,
        ) -> Result {
            let shape = Shape { scalar: Scalar::$scalar, columns: $columns, rows: $rows, is_transposed };
            self.set_uniform(UniformTarget::Named(program), location, shape, count, words_at(values))
        }
    )*};
}

/// Writes the two functions that read a uniform as one type: without and with the size of the program's memory.
macro_rules! getters {
    ($($type:ty: $plain:ident $robust:ident;)*) => {$(
        pub(crate) fn $plain(&mut self, program: u32, location: i32, output: Pointer<$type>) -> Result {
            self.get_uniform(program, location, i32::MAX, output)
        }

        pub(crate) fn $robust(&mut self, program: u32, location: i32, capacity: i32, output: Pointer<$type>) -> Result {
            self.get_uniform(program, location, capacity, output)
        }
    )*};
}

impl Context {
    vectors! {
        Float f32 [x]: uniform_1f uniform_1fv program_uniform_1f program_uniform_1fv;
        Float f32 [x, y]: uniform_2f uniform_2fv program_uniform_2f program_uniform_2fv;
        Float f32 [x, y, z]: uniform_3f uniform_3fv program_uniform_3f program_uniform_3fv;
        Float f32 [x, y, z, w]: uniform_4f uniform_4fv program_uniform_4f program_uniform_4fv;
        Int i32 [x]: uniform_1i uniform_1iv program_uniform_1i program_uniform_1iv;
        Int i32 [x, y]: uniform_2i uniform_2iv program_uniform_2i program_uniform_2iv;
        Int i32 [x, y, z]: uniform_3i uniform_3iv program_uniform_3i program_uniform_3iv;
        Int i32 [x, y, z, w]: uniform_4i uniform_4iv program_uniform_4i program_uniform_4iv;
        Uint u32 [x]: uniform_1ui uniform_1uiv program_uniform_1ui program_uniform_1uiv;
        Uint u32 [x, y]: uniform_2ui uniform_2uiv program_uniform_2ui program_uniform_2uiv;
        Uint u32 [x, y, z]: uniform_3ui uniform_3uiv program_uniform_3ui program_uniform_3uiv;
        Uint u32 [x, y, z, w]: uniform_4ui uniform_4uiv program_uniform_4ui program_uniform_4uiv;
        Double f64 [x]: uniform_1d uniform_1dv program_uniform_1d program_uniform_1dv;
        Double f64 [x, y]: uniform_2d uniform_2dv program_uniform_2d program_uniform_2dv;
        Double f64 [x, y, z]: uniform_3d uniform_3dv program_uniform_3d program_uniform_3dv;
        Double f64 [x, y, z, w]: uniform_4d uniform_4dv program_uniform_4d program_uniform_4dv;
    }

    matrices! {
        Float f32 [2, 2]: uniform_matrix_2fv program_uniform_matrix_2fv;
        Float f32 [2, 3]: uniform_matrix_2x3fv program_uniform_matrix_2x3fv;
        Float f32 [2, 4]: uniform_matrix_2x4fv program_uniform_matrix_2x4fv;
        Float f32 [3, 2]: uniform_matrix_3x2fv program_uniform_matrix_3x2fv;
        Float f32 [3, 3]: uniform_matrix_3fv program_uniform_matrix_3fv;
        Float f32 [3, 4]: uniform_matrix_3x4fv program_uniform_matrix_3x4fv;
        Float f32 [4, 2]: uniform_matrix_4x2fv program_uniform_matrix_4x2fv;
        Float f32 [4, 3]: uniform_matrix_4x3fv program_uniform_matrix_4x3fv;
        Float f32 [4, 4]: uniform_matrix_4fv program_uniform_matrix_4fv;
        Double f64 [2, 2]: uniform_matrix_2dv program_uniform_matrix_2dv;
        Double f64 [2, 3]: uniform_matrix_2x3dv program_uniform_matrix_2x3dv;
        Double f64 [2, 4]: uniform_matrix_2x4dv program_uniform_matrix_2x4dv;
        Double f64 [3, 2]: uniform_matrix_3x2dv program_uniform_matrix_3x2dv;
        Double f64 [3, 3]: uniform_matrix_3dv program_uniform_matrix_3dv;
        Double f64 [3, 4]: uniform_matrix_3x4dv program_uniform_matrix_3x4dv;
        Double f64 [4, 2]: uniform_matrix_4x2dv program_uniform_matrix_4x2dv;
        Double f64 [4, 3]: uniform_matrix_4x3dv program_uniform_matrix_4x3dv;
        Double f64 [4, 4]: uniform_matrix_4dv program_uniform_matrix_4dv;
    }

    getters! {
        f32: get_uniformfv getn_uniformfv;
        i32: get_uniformiv getn_uniformiv;
        u32: get_uniformuiv getn_uniformuiv;
        f64: get_uniformdv getn_uniformdv;
    }

    fn set_vector<T: bytemuck::Pod>(
        &mut self,
        target: UniformTarget,
        location: i32,
        scalar: Scalar,
        components: &[T],
    ) -> Result {
        let shape = Shape::vector(scalar, components.len() as u8);
        self.set_uniform(target, location, shape, 1, Words::Arguments(bytemuck::cast_slice(components)))
    }
}

fn words_at<T: bytemuck::Pod>(values: Pointer<T>) -> Words<'static> {
    Words::InMemory(values.follow(Address::new(values.address())))
}
