//! Lists the uniforms of the default block, the atomic counter buffers and the subroutines.

use std::collections::BTreeMap;

use softshade_frontend::program::{LinkedStage, Placement, Program, Uniform};
use softshade_frontend::stage::Stage;
use softshade_frontend::types::{Opaque, Type};

use super::{Binding, BufferLayout, Interface, Place, Resource, Resources, UniformElement};

impl Resources {
    pub(super) fn add_uniforms(&mut self, program: &Program) {
        let reflection = &program.reflection;
        let mut counter_buffers: BTreeMap<u32, Resource> = BTreeMap::new();
        for (index, uniform) in reflection.uniforms.iter().enumerate() {
            self.add_locations(index, uniform);
            if !uniform.active || uniform.subroutine_stage.is_some() {
                continue;
            }
            let resource = uniform_resource(program, uniform);
            let stages = resource.stages.clone();
            let resource_index = self.add(Interface::Uniform, resource);
            if *uniform.ty.innermost() == Type::Opaque(Opaque::AtomicCounter) {
                // A counter's value is its binding point in the top byte, above its offset.
                let value = reflection.uniform_defaults[uniform.word as usize];
                let offset = value & 0xFF_FFFF;
                let buffer = counter_buffers.entry(value >> 24).or_default();
                buffer.size = buffer.size.max(offset + 4 * uniform.ty.elements());
                buffer.stages.extend(stages);
                buffer.members.push(resource_index);
                let array_stride = if uniform.ty.is_array() { 4 } else { 0 };
                let layout = BufferLayout { is_atomic_counter: true, offset, array_stride, ..BufferLayout::default() };
                self.lists.entry(Interface::Uniform).or_default()[resource_index as usize].storage = Some(layout);
            }
        }
        for (owner, (binding_point, buffer)) in (0..).zip(counter_buffers) {
            let uniforms = self.lists.entry(Interface::Uniform).or_default();
            for &member in &buffer.members {
                uniforms[member as usize].storage.get_or_insert_default().owner = owner;
            }
            self.add(
                Interface::AtomicCounterBuffer,
                Resource { binding: Some(Binding::Fixed(binding_point)), ..buffer },
            );
        }
    }

    /// An inactive uniform with a `layout(location)` has its locations too, so setting it is no error.
    fn add_locations(&mut self, index: usize, uniform: &Uniform) {
        let Some(first) = uniform.location else { return };
        let table = self.locations.entry(uniform.subroutine_stage).or_default();
        table.resize(table.len().max((first + uniform.ty.elements()) as usize), None);
        for element in 0..uniform.ty.elements() {
            table[(first + element) as usize] = Some(UniformElement { uniform: index, element });
        }
    }

    /// A subroutine's place in its list is its index, so a gap between explicit indices has nameless entries.
    pub(super) fn add_subroutines(&mut self, program: &Program) {
        for subroutine in &program.reflection.subroutines {
            let list = self.lists.entry(Interface::Subroutine(subroutine.stage)).or_default();
            list.resize(list.len().max(subroutine.index as usize + 1), Resource::default());
            list[subroutine.index as usize].name = subroutine.name.clone();
        }
        for uniform in program.reflection.uniforms.iter().filter(|uniform| uniform.location.is_some()) {
            let Some(stage) = uniform.subroutine_stage.and_then(|stage| program.stage(stage)) else { continue };
            let resource =
                Resource { members: compatible_subroutines(stage, uniform), ..uniform_resource(program, uniform) };
            self.add(Interface::SubroutineUniform(stage.module.stage), resource);
        }
    }
}

fn uniform_resource(program: &Program, uniform: &Uniform) -> Resource {
    let holds_uniform = |placement: &Placement, ty: &Type| match *placement {
        Placement::Uniform { word } => (word..word + ty.words()).contains(&uniform.word),
        _ => false,
    };
    Resource {
        place: uniform.location.map(|location| Place { location, stride: 1, ..Place::default() }),
        stages: stages_using(program, holds_uniform),
        ..Resource::variable(&uniform.name, &uniform.ty)
    }
}

/// The stages that have an active variable whose placement and type pass a test.
pub(super) fn stages_using(program: &Program, test: impl Fn(&Placement, &Type) -> bool) -> Vec<Stage> {
    let is_used_by = |stage: &&LinkedStage| {
        let mut variables = stage.module.variables.iter().zip(&stage.placements).zip(&stage.active);
        variables.any(|((variable, placement), &is_active)| is_active && test(placement, &variable.ty))
    };
    program.stages.iter().filter(is_used_by).map(|stage| stage.module.stage).collect()
}

fn compatible_subroutines(stage: &LinkedStage, uniform: &Uniform) -> Vec<u32> {
    let Type::Opaque(Opaque::Subroutine(subroutine_type)) = uniform.ty.innermost() else { return Vec::new() };
    let subroutines = stage.module.functions.iter().filter_map(|function| function.subroutine.as_ref());
    let compatible = subroutines.filter(|subroutine| subroutine.types.contains(subroutine_type));
    compatible.filter_map(|subroutine| subroutine.index).collect()
}
