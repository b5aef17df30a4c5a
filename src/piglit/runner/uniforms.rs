//! Setting uniforms by name, in the default block and in uniform blocks.

use std::collections::BTreeMap;
use std::sync::Arc;

use softshade_frontend::program::{BlockKind, BlockMember, Reflection, Uniform};
use softshade_frontend::stage::Stage;
use softshade_frontend::types::{Opaque, Scalar, Type};
use softshade_raster::resources::Buffer;

use crate::piglit::Stop;
use crate::piglit::program::Runnable;
use crate::piglit::script::{Requirements, UniformCommand};

#[derive(Default)]
pub(super) struct Uniforms {
    pub words: Vec<u32>,
    /// A buffer for each uniform block, by its index in the reflection.
    pub blocks: BTreeMap<u32, Arc<Buffer>>,
    block_array_index: u32,
    /// If each stage has a program of its own, the stage whose uniforms the script is setting.
    active_stage: Option<Stage>,
}

impl Uniforms {
    pub(super) fn new(reflection: &Reflection) -> Result<Uniforms, Stop> {
        let uniform_blocks = (0..).zip(&reflection.blocks).filter(|(_, block)| block.kind == BlockKind::Uniform);
        let blocks = uniform_blocks
            .map(|(index, block)| Buffer::new(block.size as usize).map(|buffer| (index, Arc::new(buffer))));
        let blocks = blocks.collect::<Result<_, _>>().map_err(Stop::error)?;
        Ok(Uniforms { words: reflection.uniform_defaults.clone(), blocks, ..Uniforms::default() })
    }

    pub(super) fn apply(
        &mut self,
        command: &UniformCommand<'_>,
        runnable: &Runnable,
        requirements: &Requirements<'_>,
    ) -> Result<(), Stop> {
        let reflection = runnable.reflection();
        match *command {
            UniformCommand::Set { name, ref ty, ref words } => {
                if let Some((uniform, element)) = find_uniform(runnable.uniforms_of(self.active_stage), name, None) {
                    self.store(uniform, element, &convert(name, ty, words, uniform.ty.innermost())?);
                } else if let Some((block, member, element)) = find_member(reflection, name) {
                    self.store_in_block(block, member, element, ty, words)?;
                } else if !requirements.ignore_missing_uniforms {
                    return Err(Stop::Fail(format!("the program has no uniform `{name}`")));
                }
            }
            UniformCommand::Subroutine { stage, uniform, function } => {
                let missing = |what, name| Stop::Fail(format!("the {stage} shader has no {what} `{name}`"));
                let found = find_uniform(&reflection.uniforms, uniform, Some(stage));
                let (uniform, element) = found.ok_or_else(|| missing("subroutine uniform", uniform))?;
                let found = reflection.subroutines.iter().find(|it| it.stage == stage && it.name == function);
                self.store(uniform, element, &[found.ok_or_else(|| missing("subroutine", function))?.index]);
            }
            UniformCommand::ActiveProgram(stage) => self.active_stage = Some(stage),
            UniformCommand::BlockArrayIndex(index) => self.block_array_index = index,
        }
        Ok(())
    }

    fn store(&mut self, uniform: &Uniform, element: u32, value: &[u32]) {
        let start = uniform.word as usize + element as usize * value.len();
        self.words[start..][..value.len()].copy_from_slice(value);
    }

    /// Writes a block's member as if through a mapped buffer: the command's type counts, and the member's does not.
    fn store_in_block(
        &self,
        block: u32,
        member: &BlockMember,
        element: u32,
        ty: &Type,
        words: &[u32],
    ) -> Result<(), Stop> {
        let buffer = block.checked_add(self.block_array_index).and_then(|block| self.blocks.get(&block));
        let buffer = buffer.ok_or_else(|| Stop::error("the block array index is past the last block"))?;
        let component_words = ty.scalar().map_or(1, Scalar::words);
        let component_size = 4 * component_words;
        let rows = if let Type::Matrix { rows, .. } = *ty { u32::from(rows) } else { ty.components() };
        let (column_stride, row_stride) = match ty {
            Type::Matrix { .. } if member.row_major => (component_size, member.matrix_stride),
            _ => (member.matrix_stride, component_size),
        };
        for (index, component) in (0..).zip(words.chunks(component_words as usize)) {
            let offset = element * member.array_stride + index / rows * column_stride + index % rows * row_stride;
            let bytes: Vec<u8> = component.iter().flat_map(|word| word.to_le_bytes()).collect();
            buffer.write_bytes((member.offset + offset) as usize, &bytes).map_err(Stop::error)?;
        }
        Ok(())
    }

    /// Each unit that the program's active samplers or images name, with their type.
    pub(super) fn units<'a>(&'a self, reflection: &'a Reflection) -> impl Iterator<Item = (u32, Opaque)> {
        let opaque = reflection.uniforms.iter().filter_map(|uniform| match uniform.ty.innermost() {
            Type::Opaque(opaque) if uniform.active => Some((uniform, *opaque)),
            _ => None,
        });
        opaque.flat_map(|(uniform, opaque)| {
            self.words[uniform.word as usize..][..uniform.ty.words() as usize].iter().map(move |&unit| (unit, opaque))
        })
    }
}

/// Which element of a variable `wanted` names: `a[2]` gives 2 for the array `a`, and `a` gives 0.
pub(super) fn element_named(wanted: &str, name: &str, ty: &Type) -> Option<u32> {
    match (wanted.strip_prefix(name)?, ty) {
        ("", _) => Some(0),
        (subscripts, Type::Array(element, length)) => {
            let (index, rest) = subscripts.strip_prefix('[')?.split_once(']')?;
            let index = index.parse::<u32>().ok().filter(|&index| index < length.unwrap_or(1))?;
            Some(index * element.elements() + element_named(rest, "", element)?)
        }
        _ => None,
    }
}

/// Finds a uniform and its element by name or by location. `stage` is that of a subroutine uniform.
fn find_uniform<'a>(uniforms: &'a [Uniform], name: &str, stage: Option<Stage>) -> Option<(&'a Uniform, u32)> {
    let location = name.parse::<u32>().ok();
    uniforms.iter().filter(|uniform| uniform.subroutine_stage == stage).find_map(|uniform| {
        let element = match location {
            Some(location) => location.checked_sub(uniform.location?).filter(|&it| it < uniform.ty.elements()),
            None => element_named(name, &uniform.name, &uniform.ty),
        };
        Some((uniform, element?))
    })
}

fn find_member<'a>(reflection: &'a Reflection, name: &str) -> Option<(u32, &'a BlockMember, u32)> {
    let blocks = (0..).zip(&reflection.blocks).filter(|(_, block)| block.kind == BlockKind::Uniform);
    let mut members = blocks.flat_map(|(index, block)| block.members.iter().map(move |member| (index, member)));
    members.find_map(|(block, member)| Some((block, member, element_named(name, &member.name, &member.ty)?)))
}

/// What `glUniform` takes: the uniform's own type, any 32-bit numbers for booleans, and an `int` for a unit.
fn convert(name: &str, given: &Type, words: &[u32], declared: &Type) -> Result<Vec<u32>, Stop> {
    let is_true =
        |&word: &u32| if given.scalar() == Some(Scalar::Float) { f32::from_bits(word) != 0.0 } else { word != 0 };
    match declared {
        _ if declared == given => Ok(words.to_vec()),
        Type::Opaque(Opaque::Sampler(_) | Opaque::Image(_)) if *given == Type::INT => Ok(words.to_vec()),
        _ if *declared == given.with_scalar(Scalar::Bool) && words.len() == declared.words() as usize => {
            Ok(words.iter().map(|word| is_true(word).into()).collect())
        }
        _ => Err(Stop::Error(format!("`{name}` is of type {declared}, but is set as {given}"))),
    }
}
