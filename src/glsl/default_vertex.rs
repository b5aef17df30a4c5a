//! Writes the vertex shader for a fragment shader that comes without one.

use std::fmt::Write;

use softshade_frontend::check::Global;
use softshade_frontend::language::Language;
use softshade_frontend::tree::{BuiltIn, Interpolation, Sampling, Storage, Variable};
use softshade_frontend::types::{Scalar, Type};

use super::names::standard_attribute;
use crate::mesh::{COLOR, NORMAL, POSITION, TANGENT, TEXCOORD};

/// Where the vertices go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Placing {
    /// They are in clip space already, and cover the image.
    Screen,
    /// They are a mesh's, seen through the camera.
    Camera,
}

const MATRICES: &str = "mat4 softshade_model, softshade_modelViewProjection, softshade_worldNormal;";

pub(super) struct DefaultVertex {
    /// The source of the vertex shader.
    pub text: String,
    /// The fragment shader's inputs that are named after no attribute, and so are zero.
    pub unfed_inputs: Vec<Variable>,
}

struct Writer<'a> {
    /// The fragment shader's language, which the vertex shader must share.
    language: &'a Language,
    placing: Placing,
    /// The declarations of the outputs.
    declarations: String,
    /// The statements that write the outputs.
    statements: String,
    /// The attributes that the statements read.
    attributes: Vec<&'static str>,
}

/// Writes a vertex shader that gives each input of a fragment shader the attribute that the input is named after.
pub(super) fn write(fragment: &softshade_frontend::Shader, placing: Placing) -> DefaultVertex {
    let mut writer = Writer {
        language: &fragment.language,
        placing,
        declarations: String::new(),
        statements: String::new(),
        attributes: Vec::new(),
    };
    let mut unfed_inputs = Vec::new();
    for global in &fragment.checked.globals {
        let variable = &fragment.checked.module[global.variable];
        if variable.storage != Storage::In || global.usage.used.is_none() {
            continue;
        }
        match variable.builtin {
            Some(BuiltIn::TexCoord) => writer.assign("gl_TexCoord[0]", &Type::Vector(Scalar::Float, 4), TEXCOORD),
            Some(BuiltIn::Color) => writer.assign("gl_FrontColor", &Type::Vector(Scalar::Float, 4), COLOR),
            None if global.members.is_none() => {
                writer.declare_output(global, variable);
                match attribute_for(variable, placing) {
                    Some(attribute) => writer.assign(&variable.name, &variable.ty, attribute),
                    None => unfed_inputs.push(variable.clone()),
                }
            }
            _ => {}
        }
    }
    DefaultVertex { text: writer.finish(), unfed_inputs }
}

fn attribute_for(input: &Variable, placing: Placing) -> Option<&'static str> {
    match (&input.ty, standard_attribute(&input.name)) {
        (Type::Vector(Scalar::Float, _), Some(attribute)) => Some(attribute),
        // Whatever a post-processing shader calls its `vec2`, it is the place on the screen.
        (Type::Vector(Scalar::Float, 2), None) if placing == Placing::Screen => Some(TEXCOORD),
        _ => None,
    }
}

impl Writer<'_> {
    fn finish(mut self) -> String {
        let position = self.read(POSITION);
        let transform = if self.placing == Placing::Camera { "softshade_modelViewProjection * " } else { "" };
        let head = [self.version_lines(), self.attribute_declarations(), self.matrix_declarations()].concat();
        let Writer { declarations, statements, .. } = self;
        format!("{head}{declarations}void main() {{\n{statements}    gl_Position = {transform}{position};\n}}\n")
    }

    /// Whether the language says `attribute` and `varying`, and has no `in` and `out`.
    fn has_old_keywords(&self) -> bool {
        !self.language.at_least(130, 300)
    }

    /// The `#version` line, and the `#extension` line that an output's `location` needs in older versions.
    fn version_lines(&self) -> String {
        let language = self.language;
        if language.lenient {
            return String::new();
        }
        let profile = if language.is_compatibility() && language.version.number >= 150 { " compatibility" } else { "" };
        let mut lines = format!("{}{profile}\n", language.version.directive());
        if self.declarations.contains("layout") && !language.at_least(410, 310) {
            let vendor = if language.is_es() { "EXT" } else { "ARB" };
            let _ = writeln!(lines, "#extension GL_{vendor}_separate_shader_objects : enable");
        }
        lines
    }

    fn attribute_declarations(&self) -> String {
        let keyword = if self.has_old_keywords() { "attribute" } else { "in" };
        let mut lines = String::new();
        for (location, attribute) in self.attributes.iter().enumerate() {
            let layout = if self.language.vulkan { format!("layout(location = {location}) ") } else { String::new() };
            let _ = writeln!(lines, "{layout}{keyword} vec4 softshade_{attribute};");
        }
        lines
    }

    fn matrix_declarations(&self) -> String {
        match self.placing {
            Placing::Camera if self.language.vulkan => {
                format!("layout(set = 7, binding = 0) uniform softshade {{ {MATRICES} }};\n")
            }
            Placing::Camera => format!("uniform {MATRICES}\n"),
            Placing::Screen => String::new(),
        }
    }

    /// Declares the output that matches one of the fragment shader's inputs.
    fn declare_output(&mut self, global: &Global, input: &Variable) {
        let keyword = if self.has_old_keywords() { "varying" } else { "out" };
        let qualifiers = &global.qualifiers;
        let layout = match (qualifiers.layout.location, qualifiers.layout.component) {
            (Some(location), Some(component)) => format!("layout(location = {location}, component = {component}) "),
            (Some(location), None) => format!("layout(location = {location}) "),
            (None, _) => String::new(),
        };
        let invariant = if qualifiers.invariant { "invariant " } else { "" };
        let interpolation = match qualifiers.interpolation {
            Some(Interpolation::Flat) => "flat ",
            Some(Interpolation::NoPerspective) => "noperspective ",
            Some(Interpolation::Smooth) | None => "",
        };
        let centroid = if qualifiers.sampling == Sampling::Centroid { "centroid " } else { "" };
        let element = input.ty.innermost();
        let name = &input.name;
        let lengths = input.ty.to_string().split_off(element.to_string().len());
        let _ = writeln!(
            self.declarations,
            "{layout}{invariant}{interpolation}{centroid}{keyword} {element} {name}{lengths};"
        );
    }

    /// Writes an attribute to an output. With a camera, positions and directions are taken into world space.
    fn assign(&mut self, output: &str, ty: &Type, attribute: &'static str) {
        let value = match (self.placing, attribute) {
            (Placing::Screen, NORMAL) => "vec4(0.0, 0.0, 1.0, 0.0)".to_owned(),
            (Placing::Screen, TANGENT) => "vec4(1.0, 0.0, 0.0, 1.0)".to_owned(),
            (Placing::Camera, POSITION) => format!("softshade_model * {}", self.read(POSITION)),
            (Placing::Camera, NORMAL) => {
                format!("vec4(normalize((softshade_worldNormal * vec4({}.xyz, 0.0)).xyz), 0.0)", self.read(NORMAL))
            }
            (Placing::Camera, TANGENT) => {
                format!("vec4(normalize((softshade_model * vec4({0}.xyz, 0.0)).xyz), {0}.w)", self.read(TANGENT))
            }
            _ => self.read(attribute),
        };
        let _ = writeln!(self.statements, "    {output} = {ty}({value});");
    }

    /// Gives the name of an attribute's input, and notes that it has to be declared.
    fn read(&mut self, attribute: &'static str) -> String {
        if !self.attributes.contains(&attribute) {
            self.attributes.push(attribute);
        }
        format!("softshade_{attribute}")
    }
}
