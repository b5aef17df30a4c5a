//! The parameters of framebuffers and of their attachments (OpenGL 4.6, sections 9.2.1, 9.2.3 and 14.3.1).

use softshade_frontend::language::limits::{MAX_ARRAY_TEXTURE_LAYERS, MAX_FRAMEBUFFER_SIZE, MAX_SAMPLES};
use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::texture::TextureKind;

use super::attaching::attachment_points;
use super::selection::color_point;
use super::{FramebufferTarget, FramebufferUse};
use crate::api::Apis;
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::functions::value::Value;
use crate::objects::{Attached, AttachmentPoint, DefaultExtent, name_of};
use crate::pixels::{Component, InternalFormat, PixelLayout, supported_samples};
use crate::pointer::Pointer;

/// The field of a parameter of `glFramebufferParameteri`, and its largest value.
fn default_field(defaults: &mut DefaultExtent, parameter: u32) -> Option<(&mut u32, u32)> {
    Some(match parameter {
        FRAMEBUFFER_DEFAULT_WIDTH => (&mut defaults.width, MAX_FRAMEBUFFER_SIZE),
        FRAMEBUFFER_DEFAULT_HEIGHT => (&mut defaults.height, MAX_FRAMEBUFFER_SIZE),
        FRAMEBUFFER_DEFAULT_LAYERS => (&mut defaults.layers, MAX_ARRAY_TEXTURE_LAYERS),
        FRAMEBUFFER_DEFAULT_SAMPLES => (&mut defaults.samples, MAX_SAMPLES),
        FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS => (&mut defaults.fixed_sample_locations, 1),
        _ => return None,
    })
}

impl Context {
    pub(crate) fn framebuffer_parameteri(&mut self, target: FramebufferTarget, parameter: u32, value: i32) -> Result {
        set_default(&self.bound_framebuffer(target), parameter, value)
    }

    pub(crate) fn named_framebuffer_parameteri(&mut self, name: u32, parameter: u32, value: i32) -> Result {
        set_default(&self.named_framebuffer(name)?, parameter, value)
    }

    pub(crate) fn get_framebuffer_parameteriv(
        &mut self,
        target: FramebufferTarget,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        self.framebuffer_parameter(&self.bound_framebuffer(target), parameter)?.write(output)
    }

    pub(crate) fn get_named_framebuffer_parameteriv(
        &mut self,
        name: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        self.framebuffer_parameter(&self.named_framebuffer(name)?, parameter)?.write(output)
    }

    fn framebuffer_parameter(&self, framebuffer: &FramebufferUse, parameter: u32) -> Result<Value> {
        let mut defaults = framebuffer.object.lock().defaults;
        if let Some((&mut value, _)) = default_field(&mut defaults, parameter) {
            require!(!framebuffer.is_default(), InvalidOperation, "the default framebuffer has no default size");
            return Ok(value.into());
        }
        let value = self.derived_state(framebuffer, parameter).filter(|_| !self.api.is_es());
        value.ok_or_else(|| Error::unknown_enum("pname", parameter))?
    }

    /// What follows from a framebuffer's images (table 23.73). It is `None` for any other name.
    fn derived_state(&self, framebuffer: &FramebufferUse, name: u32) -> Option<Result<Value>> {
        Some(match name {
            DOUBLEBUFFER => Ok(framebuffer.is_default().into()),
            STEREO => Ok(false.into()),
            SAMPLES => Ok(self.sample_count(framebuffer).into()),
            SAMPLE_BUFFERS => Ok((self.sample_count(framebuffer) > 0).into()),
            IMPLEMENTATION_COLOR_READ_FORMAT => {
                self.read_layout(framebuffer).map(|layout| layout.format.to_gl().into())
            }
            IMPLEMENTATION_COLOR_READ_TYPE => self.read_layout(framebuffer).map(|layout| layout.ty.to_gl().into()),
            _ => return None,
        })
    }

    /// It is zero unless the framebuffer is multisampled.
    fn sample_count(&self, framebuffer: &FramebufferUse) -> u32 {
        let first_point = framebuffer.object.lock().attachments.keys().next().copied();
        let image = self.image_at(framebuffer, first_point.unwrap_or(AttachmentPoint::Color(0)));
        image.map_or_else(|| supported_samples(framebuffer.object.lock().defaults.samples), |image| image.samples)
    }

    fn read_layout(&self, framebuffer: &FramebufferUse) -> Result<PixelLayout> {
        let read_buffer = framebuffer.object.lock().read_buffer;
        let point = color_point(read_buffer).filter(|_| self.check_complete(framebuffer).is_ok());
        let image = point.and_then(|point| self.image_at(framebuffer, point));
        let image = image.ok_or_else(|| error!(InvalidOperation, "the framebuffer has no complete read buffer"))?;
        Ok(PixelLayout::natural_for(image.format))
    }

    /// The names of `glGet` that fail unless there is a read buffer.
    pub(in crate::functions) fn read_buffer_state(&self, name: u32) -> Option<Result<Value>> {
        let is_about_reading = matches!(name, IMPLEMENTATION_COLOR_READ_FORMAT | IMPLEMENTATION_COLOR_READ_TYPE);
        is_about_reading.then(|| self.derived_state(&self.bound_framebuffer(FramebufferTarget::Read), name))?
    }

    pub(in crate::functions) fn framebuffer_state(&self, name: u32) -> Option<Value> {
        let state = &self.framebuffers;
        let draw = self.bound_framebuffer(FramebufferTarget::Draw);
        let format_at = |point: Option<AttachmentPoint>| Some(self.image_at(&draw, point?)?.format);
        let first_color = || color_point(state.draw.lock().draw_buffers[0]);
        let bits = |point, component| format_at(point).map_or(0, |format| format.bits(component)).into();
        let is_desktop = !self.api.is_es();
        let has_bits = self.api.is_in(Apis::NOT_CORE);
        Some(match name {
            DRAW_FRAMEBUFFER_BINDING => state.draw.name().into(),
            READ_FRAMEBUFFER_BINDING if self.api.is_in(Apis::ES30) => state.read.name().into(),
            RENDERBUFFER_BINDING => name_of(&state.renderbuffer).into(),
            READ_BUFFER if self.api.is_in(Apis::ES30) => state.read.lock().read_buffer.into(),
            DRAW_BUFFER if is_desktop => state.draw.lock().draw_buffers[0].into(),
            _ if (DRAW_BUFFER0..DRAW_BUFFER0 + MAX_DRAW_BUFFERS as u32).contains(&name) => {
                state.draw.lock().draw_buffers[(name - DRAW_BUFFER0) as usize].into()
            }
            CLAMP_READ_COLOR if is_desktop => state.clamp_read_color.into(),
            FRAMEBUFFER_SRGB_CAPABLE_EXT if is_desktop => {
                format_at(first_color()).is_some_and(InternalFormat::is_srgb).into()
            }
            RGBA_INTEGER_MODE_EXT if is_desktop => {
                let draw_buffers = state.draw.lock().draw_buffers;
                draw_buffers
                    .iter()
                    .filter_map(|&buffer| format_at(color_point(buffer)))
                    .any(InternalFormat::is_integer)
                    .into()
            }
            RGBA_SIGNED_COMPONENTS_EXT if is_desktop => signed_components(format_at(first_color())),
            RED_BITS if has_bits => bits(first_color(), Component::Red),
            GREEN_BITS if has_bits => bits(first_color(), Component::Green),
            BLUE_BITS if has_bits => bits(first_color(), Component::Blue),
            ALPHA_BITS if has_bits => bits(first_color(), Component::Alpha),
            DEPTH_BITS if has_bits => bits(Some(AttachmentPoint::Depth), Component::Depth),
            STENCIL_BITS if has_bits => bits(Some(AttachmentPoint::Stencil), Component::Stencil),
            DOUBLEBUFFER | STEREO if !is_desktop => return None,
            _ => return self.derived_state(&draw, name)?.ok(),
        })
    }

    pub(crate) fn get_multisamplefv(&mut self, parameter: u32, index: u32, output: Pointer<f32>) -> Result {
        if parameter != SAMPLE_POSITION {
            return Err(Error::unknown_enum("pname", parameter));
        }
        let samples = self.sample_count(&self.bound_framebuffer(FramebufferTarget::Draw));
        let position = softshade_raster::sample_position(samples, index);
        output.write(
            &position.ok_or_else(|| error!(InvalidValue, "`index` is {index}, and there are {samples} samples"))?,
        )
    }

    pub(crate) fn get_framebuffer_attachment_parameteriv(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        Value::from(self.attachment_parameter(&self.bound_framebuffer(target), point, parameter)?).write(output)
    }

    pub(crate) fn get_named_framebuffer_attachment_parameteriv(
        &mut self,
        name: u32,
        point: u32,
        parameter: u32,
        output: Pointer<i32>,
    ) -> Result {
        Value::from(self.attachment_parameter(&self.named_framebuffer(name)?, point, parameter)?).write(output)
    }

    fn attachment_parameter(&self, framebuffer: &FramebufferUse, point_name: u32, parameter: u32) -> Result<u32> {
        let point = self.queried_point(framebuffer, point_name)?;
        let attached = framebuffer.object.lock().attachments.get(&point).cloned();
        let format = self.image_at(framebuffer, point).map(|image| image.format);
        let object_type = match &attached {
            Some(Attached::Renderbuffer(_)) => RENDERBUFFER,
            Some(Attached::Texture { .. }) => TEXTURE,
            None => format.map_or(NONE, |_| FRAMEBUFFER_DEFAULT),
        };
        let is_es_2 = !self.api.is_in(Apis::ES30);
        let value = match (parameter, &attached) {
            (FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, _) => Some(object_type),
            (FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Some(Attached::Renderbuffer(renderbuffer))) => {
                Some(renderbuffer.name())
            }
            (FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Some(Attached::Texture { texture, .. })) => Some(texture.name()),
            _ if object_type == NONE && is_es_2 => None,
            (FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, None) => (object_type == NONE).then_some(0),
            _ if object_type == NONE => {
                return Err(error!(InvalidOperation, "nothing is attached at {}", enums::Named(point_name)));
            }
            (FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE, _) if point_name == DEPTH_STENCIL_ATTACHMENT => {
                return Err(error!(InvalidOperation, "depth and stencil have no one type"));
            }
            _ => attached
                .and_then(|attached| texture_parameter(&attached, parameter))
                .or(format_parameter(format, point, parameter)),
        };
        value.ok_or_else(|| Error::unknown_enum("pname", parameter))
    }

    /// The point that the `attachment` of a query names. The right buffers of the default framebuffer hold nothing.
    fn queried_point(&self, framebuffer: &FramebufferUse, name: u32) -> Result<AttachmentPoint> {
        let is_desktop = !self.api.is_es();
        if !framebuffer.is_default() {
            let is_default_name = matches!(name, BACK | DEPTH | STENCIL) && self.api.is_in(Apis::ES30) && !is_desktop;
            require!(!is_default_name, InvalidOperation, "only the default framebuffer has {}", enums::Named(name));
            let points = attachment_points(name, self.api)?;
            let attachments = &framebuffer.object.lock().attachments;
            let is_one_image = points.iter().all(|point| attachments.get(point) == attachments.get(&points[0]));
            require!(is_one_image, InvalidOperation, "depth and stencil are not one image");
            return Ok(points[0]);
        }
        require!(self.api.is_in(Apis::ES30), InvalidOperation, "the default framebuffer is bound");
        match name {
            BACK => Ok(AttachmentPoint::Color(0)),
            FRONT | FRONT_LEFT | BACK_LEFT if is_desktop => Ok(AttachmentPoint::Color(0)),
            FRONT_RIGHT | BACK_RIGHT if is_desktop => Ok(AttachmentPoint::Color(1)),
            DEPTH => Ok(AttachmentPoint::Depth),
            STENCIL => Ok(AttachmentPoint::Stencil),
            _ => Err(Error::unknown_enum("attachment", name)),
        }
    }
}

fn set_default(framebuffer: &FramebufferUse, parameter: u32, value: i32) -> Result {
    let defaults = &mut framebuffer.object.lock().defaults;
    let (field, limit) = default_field(defaults, parameter).ok_or_else(|| Error::unknown_enum("pname", parameter))?;
    require!(!framebuffer.is_default(), InvalidOperation, "the default framebuffer has no default size");
    let value = if parameter == FRAMEBUFFER_DEFAULT_FIXED_SAMPLE_LOCATIONS {
        (value != 0).into()
    } else {
        value.cast_unsigned()
    };
    require!(value <= limit, InvalidValue, "{} must be from 0 to {limit}", enums::Named(parameter));
    *field = value;
    Ok(())
}

fn texture_parameter(attached: &Attached, parameter: u32) -> Option<u32> {
    let Attached::Texture { texture, level, layer } = attached else { return None };
    let is_cube = texture.lock().kind == TextureKind::Cube;
    Some(match parameter {
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL => *level,
        FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE if is_cube => TEXTURE_CUBE_MAP_POSITIVE_X + layer.unwrap_or(0),
        FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE => NONE,
        FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER => layer.filter(|_| !is_cube).unwrap_or(0),
        FRAMEBUFFER_ATTACHMENT_LAYERED => layer.is_none().into(),
        _ => return None,
    })
}

/// `format` is `None` if the attached image is not defined.
fn format_parameter(format: Option<InternalFormat>, point: AttachmentPoint, parameter: u32) -> Option<u32> {
    let bits = |component| format.map_or(0, |format| format.bits(component));
    Some(match parameter {
        FRAMEBUFFER_ATTACHMENT_RED_SIZE => bits(Component::Red),
        FRAMEBUFFER_ATTACHMENT_GREEN_SIZE => bits(Component::Green),
        FRAMEBUFFER_ATTACHMENT_BLUE_SIZE => bits(Component::Blue),
        FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE => bits(Component::Alpha),
        FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE => bits(Component::Depth),
        FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits(Component::Stencil),
        FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE if point == AttachmentPoint::Stencil => UNSIGNED_INT,
        FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => format.map_or(NONE, InternalFormat::number_type),
        FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING if format.is_some_and(InternalFormat::is_srgb) => SRGB,
        FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => LINEAR,
        _ => return None,
    })
}

/// Whether each of red, green, blue and alpha can be negative in a format (`GL_EXT_packed_float`).
fn signed_components(format: Option<InternalFormat>) -> Value {
    let signed = format.filter(|format| {
        matches!(format.number_type(), SIGNED_NORMALIZED | INT | FLOAT) && format.sized != R11F_G11F_B10F
    });
    let components = [Component::Red, Component::Green, Component::Blue, Component::Alpha];
    Value::integers(components.map(|component| signed.is_some_and(|format| format.bits(component) > 0)))
}
