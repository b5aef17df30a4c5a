//! Compiles a shader again with an expression after it, for the debugger.

use softshade_debug::workload::ShaderSource;
use softshade_frontend::tree::Module;
use softshade_frontend::types::{Dimension, Opaque, Type};
use softshade_raster::texture::TextureKind;

use crate::glsl::{Build, CHANNELS, Channels, Dialect, Text};
use crate::{Error, Shader};

/// A shader, and how it was read when it was first compiled.
pub(crate) struct Source {
    shader: Shader,
    dialect: Dialect,
    channels: Channels,
}

impl Source {
    /// `linked` is the stage that the shader was linked into.
    pub(crate) fn boxed(shader: Shader, dialect: Dialect, linked: &Module) -> Box<dyn ShaderSource> {
        Box::new(Source { shader, dialect, channels: declared_channels(linked) })
    }
}

impl ShaderSource for Source {
    fn check_with(&self, before: &str, expression: &str, after: &str) -> softshade_debug::Result<Option<Module>> {
        let mut shader = self.shader.clone();
        shader.texts.extend([Text::generated(before), Text::new("<expression>", expression), Text::generated(after)]);
        let mut build = Build::new(&self.dialect);
        build.add(&shader, self.channels);
        let module = build.compiled().first().map(|compiled| compiled.checked.module.clone());
        build.finish().map_err(|error| without_warnings(&error).into_tool_error())?;
        Ok(module)
    }
}

/// The user has seen the shader's own warnings already.
fn without_warnings(error: &Error) -> Error {
    Error::compilation(error.diagnostics().iter().filter(|diagnostic| diagnostic.is_error()).cloned().collect())
}

/// The kind of texture that each of Shadertoy's channels was declared with.
fn declared_channels(module: &Module) -> Channels {
    CHANNELS.map(|name| {
        let channel = module.variables.iter().find(|variable| variable.name == name);
        match channel.map(|channel| &channel.ty) {
            Some(Type::Opaque(Opaque::Sampler(texture))) if texture.dimension == Dimension::Cube => TextureKind::Cube,
            Some(Type::Opaque(Opaque::Sampler(texture))) if texture.dimension == Dimension::D3 => TextureKind::D3,
            _ => TextureKind::D2,
        }
    })
}
