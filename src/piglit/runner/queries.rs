//! Answers OpenGL's queries about a program from its reflection.

use softshade_frontend::program::{BlockKind, BlockMember, InterfaceBlock, InterfaceVariable, Reflection, Uniform};
use softshade_frontend::types::{Dimension, Opaque, Scalar, TextureType, Type};

use super::uniforms::element_named;
use crate::piglit::Stop;
use crate::piglit::script::Interface;

#[derive(Clone, Copy)]
enum Resource<'a> {
    Program(&'a Reflection),
    Uniform(&'a Uniform),
    Member(&'a BlockMember),
    Block(&'a InterfaceBlock),
    Variable(&'a InterfaceVariable),
}

pub(super) fn check(
    reflection: &Reflection,
    resource: Option<(Interface, &str)>,
    property: &str,
    expected: &str,
) -> Result<(), Stop> {
    let (resource, owner) = match resource {
        None => (Resource::Program(reflection), "the program".to_owned()),
        Some((interface, name)) => {
            let missing = || Stop::Fail(format!("the program has no such resource as `{name}`"));
            (find(reflection, interface, name).ok_or_else(missing)?, format!("`{name}`"))
        }
    };
    // `glGetActiveUniformsiv` has its own names for the same properties.
    let name = property.strip_prefix("GL_UNIFORM_").or(property.strip_prefix("GL_")).unwrap_or(property);
    let seen =
        resource.property(name).ok_or_else(|| Stop::Error(format!("{property} of {owner} cannot be queried")))?;
    if seen == expected || [("1", "GL_TRUE"), ("0", "GL_FALSE")].contains(&(&seen, expected)) {
        return Ok(());
    }
    Err(Stop::Fail(format!("{property} of {owner} is {seen}, expected {expected}")))
}

fn blocks(reflection: &Reflection, kind: BlockKind) -> impl Iterator<Item = &InterfaceBlock> {
    reflection.blocks.iter().filter(move |block| block.kind == kind)
}

fn find<'a>(reflection: &'a Reflection, interface: Interface, wanted: &str) -> Option<Resource<'a>> {
    let is_named = |name: &str, ty: &Type| element_named(wanted, name, ty) == Some(0);
    let block = |kind| blocks(reflection, kind).find(|block| block.name == wanted).map(Resource::Block);
    let member = |kind| {
        let mut members = blocks(reflection, kind).flat_map(|block| &block.members);
        members.find(|member| is_named(&member.name, &member.ty)).map(Resource::Member)
    };
    let variable =
        |all: &'a [InterfaceVariable]| all.iter().find(|it| is_named(&it.name, &it.ty)).map(Resource::Variable);
    match interface {
        Interface::Uniform => {
            let uniform = reflection.uniforms.iter().find(|uniform| is_named(&uniform.name, &uniform.ty));
            uniform.map(Resource::Uniform).or_else(|| member(BlockKind::Uniform))
        }
        Interface::BufferVariable => member(BlockKind::Storage),
        Interface::UniformBlock => block(BlockKind::Uniform),
        Interface::StorageBlock => block(BlockKind::Storage),
        Interface::Input => variable(&reflection.inputs),
        Interface::Output => variable(&reflection.outputs),
    }
}

impl<'a> Resource<'a> {
    fn property(self, name: &str) -> Option<String> {
        let number: i64 = match (self, name) {
            (_, "TYPE") => return type_name(self.ty()?.innermost()),
            (_, "SIZE" | "ARRAY_SIZE") => self.ty()?.elements().into(),
            (Resource::Program(_), "LINK_STATUS") => 1,
            (Resource::Program(all), "ACTIVE_ATTRIBUTES") => all.inputs.iter().filter(|it| it.active).count() as i64,
            (Resource::Program(all), "ACTIVE_UNIFORM_BLOCKS") => blocks(all, BlockKind::Uniform).count() as i64,
            (Resource::Program(all), "ACTIVE_UNIFORMS") => count_active_uniforms(all) as i64,
            (Resource::Uniform(uniform), "LOCATION") => uniform.location.map_or(-1, i64::from),
            (Resource::Uniform(_), "BLOCK_INDEX" | "OFFSET" | "ARRAY_STRIDE" | "MATRIX_STRIDE") => -1,
            (Resource::Uniform(_), "IS_ROW_MAJOR") => 0,
            (Resource::Member(member), "OFFSET") => member.offset.into(),
            (Resource::Member(member), "ARRAY_STRIDE") => member.array_stride.into(),
            (Resource::Member(member), "MATRIX_STRIDE") => member.matrix_stride.into(),
            (Resource::Member(member), "IS_ROW_MAJOR") => (member.row_major && member.matrix_stride > 0).into(),
            (Resource::Block(block), "BUFFER_BINDING") => block.binding.unwrap_or(0).into(),
            (Resource::Block(block), "BUFFER_DATA_SIZE") => block.size.into(),
            (Resource::Block(block), "NUM_ACTIVE_VARIABLES") => block.members.len() as i64,
            (Resource::Variable(variable), "LOCATION") => variable.location.into(),
            (Resource::Variable(variable), "LOCATION_COMPONENT") => variable.component.into(),
            _ => return None,
        };
        Some(number.to_string())
    }

    fn ty(self) -> Option<&'a Type> {
        match self {
            Resource::Uniform(Uniform { ty, .. })
            | Resource::Member(BlockMember { ty, .. })
            | Resource::Variable(InterfaceVariable { ty, .. }) => Some(ty),
            Resource::Program(_) | Resource::Block(_) => None,
        }
    }
}

/// The elements of an array of blocks share their members.
fn count_active_uniforms(reflection: &Reflection) -> usize {
    let members = blocks(reflection, BlockKind::Uniform).flat_map(|block| &block.members).map(|member| &member.name);
    let uniforms = reflection.uniforms.iter().filter(|uniform| uniform.active && uniform.subroutine_stage.is_none());
    members.chain(uniforms.map(|uniform| &uniform.name)).collect::<std::collections::BTreeSet<_>>().len()
}

/// The name of a type's enum, as in table 7.3 of OpenGL 4.6.
fn type_name(ty: &Type) -> Option<String> {
    Some(match *ty {
        Type::Scalar(scalar) => format!("GL_{}", scalar_name(scalar)),
        Type::Vector(scalar, size) => format!("GL_{}_VEC{size}", scalar_name(scalar)),
        Type::Matrix { scalar, columns, rows } if columns == rows => format!("GL_{}_MAT{rows}", scalar_name(scalar)),
        Type::Matrix { scalar, columns, rows } => format!("GL_{}_MAT{columns}x{rows}", scalar_name(scalar)),
        Type::Opaque(Opaque::Sampler(texture)) => texture_type_name("SAMPLER", texture),
        Type::Opaque(Opaque::Image(texture)) => texture_type_name("IMAGE", texture),
        Type::Opaque(Opaque::AtomicCounter) => "GL_UNSIGNED_INT_ATOMIC_COUNTER".to_owned(),
        _ => return None,
    })
}

fn scalar_name(scalar: Scalar) -> &'static str {
    match scalar {
        Scalar::Bool => "BOOL",
        Scalar::Int => "INT",
        Scalar::Uint => "UNSIGNED_INT",
        Scalar::Float => "FLOAT",
        Scalar::Double => "DOUBLE",
    }
}

fn texture_type_name(class: &str, texture: TextureType) -> String {
    let dimension = match texture.dimension {
        Dimension::D1 => "1D",
        Dimension::D2 => "2D",
        Dimension::D3 => "3D",
        Dimension::Cube if texture.arrayed => "CUBE_MAP",
        Dimension::Cube => "CUBE",
        Dimension::Rectangle => "2D_RECT",
        Dimension::Buffer => "BUFFER",
    };
    let parts = [
        ("GL", true),
        (scalar_name(texture.sampled), texture.sampled != Scalar::Float),
        (class, true),
        (dimension, true),
        ("MULTISAMPLE", texture.multisample),
        ("ARRAY", texture.arrayed),
        ("SHADOW", texture.shadow),
    ];
    parts.into_iter().filter_map(|(part, is_present)| is_present.then_some(part)).collect::<Vec<_>>().join("_")
}
