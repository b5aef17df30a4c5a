//! Writes the vertex shader for a fragment shader that comes without one.

use std::fmt::Write;

use softshade_frontend::check::Global;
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

struct Writer {
    placing: Placing,
    declarations: String,
    statements: String,
    /// The attributes that the statements read.
    attributes: Vec<&'static str>,
}

/// It has the fragment shader's version, and gives each of its inputs the attribute that the input is named after.
/// Also returns the inputs that are named after none, and so are zero.
pub(super) fn write(fragment: &softshade_frontend::Shader, placing: Placing) -> (String, Vec<Variable>) {
    let language = &fragment.language;
    let is_old = !language.at_least(130, 300);
    let mut writer = Writer { placing, declarations: String::new(), statements: String::new(), attributes: Vec::new() };
    let mut unknown = Vec::new();
    for global in &fragment.checked.globals {
        let variable = &fragment.checked.module[global.variable];
        if variable.storage != Storage::In || global.usage.used.is_none() {
            continue;
        }
        match variable.builtin {
            Some(BuiltIn::TexCoord) => writer.assign("gl_TexCoord[0]", &Type::Vector(Scalar::Float, 4), TEXCOORD),
            Some(BuiltIn::Color) => writer.assign("gl_FrontColor", &Type::Vector(Scalar::Float, 4), COLOR),
            None if global.members.is_none() => {
                writer.declare(global, variable, if is_old { "varying" } else { "out" });
                match meaning(variable, placing) {
                    Some(attribute) => writer.assign(&variable.name, &variable.ty, attribute),
                    None => unknown.push(variable.clone()),
                }
            }
            _ => {}
        }
    }

    let mut text = String::new();
    if !language.lenient {
        let profile = if language.is_compatibility() && language.version.number >= 150 { " compatibility" } else { "" };
        let _ = writeln!(text, "{}{profile}", language.version.directive());
        if writer.declarations.contains("layout") && !language.at_least(410, 310) {
            let vendor = if language.is_es() { "EXT" } else { "ARB" };
            let _ = writeln!(text, "#extension GL_{vendor}_separate_shader_objects : enable");
        }
    }
    let position = writer.read(POSITION);
    for (location, attribute) in writer.attributes.iter().enumerate() {
        let layout = if language.vulkan { format!("layout(location = {location}) ") } else { String::new() };
        let _ = writeln!(text, "{layout}{} vec4 softshade_{attribute};", if is_old { "attribute" } else { "in" });
    }
    let _ = match placing {
        Placing::Camera if language.vulkan => {
            writeln!(text, "layout(set = 7, binding = 0) uniform softshade {{ {MATRICES} }};")
        }
        Placing::Camera => writeln!(text, "uniform {MATRICES}"),
        Placing::Screen => Ok(()),
    };
    let transform = if placing == Placing::Camera { "softshade_modelViewProjection * " } else { "" };
    let Writer { declarations, statements, .. } = writer;
    let _ = writeln!(text, "{declarations}void main() {{\n{statements}    gl_Position = {transform}{position};\n}}");
    (text, unknown)
}

fn meaning(input: &Variable, placing: Placing) -> Option<&'static str> {
    match (&input.ty, standard_attribute(&input.name)) {
        (Type::Vector(Scalar::Float, _), Some(attribute)) => Some(attribute),
        // Whatever a post-processing shader calls its `vec2`, it is the place on the screen.
        (Type::Vector(Scalar::Float, 2), None) if placing == Placing::Screen => Some(TEXCOORD),
        _ => None,
    }
}

impl Writer {
    fn declare(&mut self, global: &Global, input: &Variable, keyword: &str) {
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
        let (element, name) = (input.ty.innermost(), &input.name);
        let lengths = input.ty.to_string().split_off(element.to_string().len());
        let _ = writeln!(
            self.declarations,
            "{layout}{invariant}{interpolation}{centroid}{keyword} {element} {name}{lengths};"
        );
    }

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

    fn read(&mut self, attribute: &'static str) -> String {
        if !self.attributes.contains(&attribute) {
            self.attributes.push(attribute);
        }
        format!("softshade_{attribute}")
    }
}
