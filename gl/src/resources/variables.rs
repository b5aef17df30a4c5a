//! Lists a program's inputs, its outputs, and what transform feedback captures.

use softshade_frontend::location_count;
use softshade_frontend::program::{FeedbackVarying, InterfaceVariable, Program, Reflection};
use softshade_frontend::stage::Stage;
use softshade_frontend::types::{Scalar, Type};

use super::{Binding, BufferLayout, Interface, Place, Resource, Resources};

/// One input or output while its structures and outer arrays are being spelt out.
struct SpeltVariable<'a> {
    interface: Interface,
    stage: Stage,
    variable: &'a InterfaceVariable,
    has_location: bool,
}

impl Resources {
    pub(super) fn add_inputs_and_outputs(&mut self, program: &Program) {
        let reflection = &program.reflection;
        let sides = [
            (Interface::Input, program.stages.first(), &reflection.inputs, &reflection.built_in_inputs),
            (Interface::Output, program.stages.last(), &reflection.outputs, &reflection.built_in_outputs),
        ];
        for (interface, stage, users, built_ins) in sides {
            let Some(stage) = stage.map(|linked| linked.module.stage) else { continue };
            let faces_application =
                matches!((interface, stage), (Interface::Input, Stage::Vertex) | (Interface::Output, Stage::Fragment));
            for variable in users.iter().chain(built_ins).filter(|variable| variable.active) {
                let is_built_in = variable.name.starts_with("gl_");
                let has_location = !is_built_in && (faces_application || variable.has_explicit_location);
                let ty = match variable.vertex_count {
                    Some(count) => Type::array(variable.ty.clone(), Some(count)),
                    None => variable.ty.clone(),
                };
                let spelt = SpeltVariable { interface, stage, variable, has_location };
                let picks_vertex = variable.vertex_count.is_some();
                self.add_parts(&spelt, &without_block_subscripts(&variable.name), &ty, variable.location, picks_vertex);
            }
        }
    }

    /// All elements of an array that picks a vertex have the same location.
    fn add_parts(&mut self, spelt: &SpeltVariable<'_>, name: &str, ty: &Type, location: u32, picks_vertex: bool) {
        let stride_of = |element: &Type| if picks_vertex { 0 } else { spelt.location_count(element) };
        match ty {
            Type::Struct(structure) => {
                let mut location = location;
                for member in &structure.members {
                    self.add_parts(spelt, &format!("{name}.{}", member.name), &member.ty, location, false);
                    location += spelt.location_count(&member.ty);
                }
            }
            Type::Array(element, length) if matches!(**element, Type::Array(..) | Type::Struct(_)) => {
                for index in 0..length.unwrap_or(1) {
                    let location = location + index * stride_of(element);
                    self.add_parts(spelt, &format!("{name}[{index}]"), element, location, false);
                }
            }
            _ => {
                let InterfaceVariable { component, index, is_patch, .. } = *spelt.variable;
                let place = Place { location, stride: stride_of(ty.innermost()), component, index };
                let resource = Resource {
                    place: spelt.has_location.then_some(place),
                    is_patch,
                    stages: vec![spelt.stage],
                    ..Resource::variable(name, ty)
                };
                if self.index_of(spelt.interface, &resource.name).is_none() {
                    self.add(spelt.interface, resource);
                }
            }
        }
    }

    pub(super) fn add_feedback(&mut self, reflection: &Reflection) {
        for buffer in reflection.feedback.iter().filter(|buffer| !buffer.words.is_empty()) {
            let is_member = |varying: &FeedbackVarying| varying.binding == buffer.binding && !is_gap(varying);
            let members = (0..).zip(&reflection.feedback_varyings).filter(|(_, varying)| is_member(varying));
            let resource = Resource {
                binding: Some(Binding::Fixed(buffer.binding)),
                size: buffer.stride,
                members: members.map(|(index, _)| index).collect(),
                ..Resource::default()
            };
            self.add(Interface::FeedbackBuffer, resource);
        }
        for (index, varying) in (0..).zip(&reflection.feedback_varyings) {
            let buffers = self.list(Interface::FeedbackBuffer);
            let owner = buffers.iter().position(|buffer| buffer.members.contains(&index));
            let layout =
                |owner| BufferLayout { owner: owner as u32, offset: varying.offset, ..BufferLayout::default() };
            let resource = Resource {
                name: varying.name.clone(),
                array_size: varying.ty.elements(),
                storage: owner.map(layout),
                ..Resource::variable(&varying.name, &varying.ty)
            };
            self.add(Interface::FeedbackVarying, resource);
        }
    }
}

impl SpeltVariable<'_> {
    /// A vertex input of three or four doubles has one attribute number, though it is two locations wide.
    fn location_count(&self, ty: &Type) -> u32 {
        let is_attribute = (self.interface, self.stage) == (Interface::Input, Stage::Vertex);
        if is_attribute {
            ty.elements() * location_count(&ty.innermost().with_scalar(Scalar::Float))
        } else {
            location_count(ty)
        }
    }
}

fn is_gap(varying: &FeedbackVarying) -> bool {
    *varying.ty.innermost() == Type::Void
}

/// The members of an array of blocks are listed once, as `Block.member`.
fn without_block_subscripts(name: &str) -> String {
    match (name.split_once('['), name.split_once('.')) {
        (Some((block, _)), Some((_, member))) => format!("{block}.{member}"),
        _ => name.to_owned(),
    }
}
