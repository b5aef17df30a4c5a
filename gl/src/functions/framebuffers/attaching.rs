//! Attaching renderbuffers and the images of textures to framebuffers (OpenGL 4.6, sections 9.2.7 and 9.2.8).

use softshade_raster::state::MAX_DRAW_BUFFERS;
use softshade_raster::texture::TextureKind;

use super::renderbuffers::RenderbufferTarget;
use super::{FramebufferTarget, FramebufferUse};
use crate::api::Api;
use crate::argument::GlEnum;
use crate::context::Context;
use crate::enums::*;
use crate::error::{Error, Result};
use crate::objects::{Attached, AttachmentPoint, ImageTarget, Object, TargetRules, Texture};

/// Which images of a texture's level a call attaches.
#[derive(Clone, Copy)]
enum Selection {
    /// Every layer, if the texture has layers.
    Whole,
    Layer(i32),
    /// What `glFramebufferTexture1D` and its kin name with a `textarget`, and in a 3D texture a slice.
    ByTarget {
        dimensions: usize,
        target: u32,
        slice: i32,
    },
}

/// The number of a `GL_COLOR_ATTACHMENTi`, which may be past the last that there is.
pub(super) fn color_attachment_number(name: u32) -> Option<usize> {
    (COLOR_ATTACHMENT0..=COLOR_ATTACHMENT31).contains(&name).then(|| (name - COLOR_ATTACHMENT0) as usize)
}

/// The one or two points of a framebuffer object that an `attachment` argument names.
pub(super) fn attachment_points(name: u32, api: Api) -> Result<Vec<AttachmentPoint>> {
    let is_es_2 = api.is_es() && api.version.major == 2;
    match (name, color_attachment_number(name)) {
        (DEPTH_ATTACHMENT, _) => Ok(vec![AttachmentPoint::Depth]),
        (STENCIL_ATTACHMENT, _) => Ok(vec![AttachmentPoint::Stencil]),
        (DEPTH_STENCIL_ATTACHMENT, _) if !is_es_2 => Ok(vec![AttachmentPoint::Depth, AttachmentPoint::Stencil]),
        (_, Some(number)) if number < MAX_DRAW_BUFFERS => Ok(vec![AttachmentPoint::Color(number)]),
        (_, Some(_)) if !is_es_2 => {
            Err(error!(InvalidOperation, "there are only {MAX_DRAW_BUFFERS} colour attachments"))
        }
        _ => Err(Error::unknown_enum("attachment", name)),
    }
}

impl Context {
    pub(crate) fn framebuffer_renderbuffer(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        _: RenderbufferTarget,
        renderbuffer: u32,
    ) -> Result {
        self.attach_renderbuffer(&self.bound_framebuffer(target), point, renderbuffer)
    }

    pub(crate) fn named_framebuffer_renderbuffer(
        &mut self,
        name: u32,
        point: u32,
        _: RenderbufferTarget,
        renderbuffer: u32,
    ) -> Result {
        self.attach_renderbuffer(&self.named_framebuffer(name)?, point, renderbuffer)
    }

    pub(crate) fn framebuffer_texture(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        texture: u32,
        level: i32,
    ) -> Result {
        self.attach_texture(&self.bound_framebuffer(target), point, texture, level, Selection::Whole)
    }

    pub(crate) fn named_framebuffer_texture(&mut self, name: u32, point: u32, texture: u32, level: i32) -> Result {
        self.attach_texture(&self.named_framebuffer(name)?, point, texture, level, Selection::Whole)
    }

    pub(crate) fn framebuffer_texture_layer(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        self.attach_texture(&self.bound_framebuffer(target), point, texture, level, Selection::Layer(layer))
    }

    pub(crate) fn named_framebuffer_texture_layer(
        &mut self,
        name: u32,
        point: u32,
        texture: u32,
        level: i32,
        layer: i32,
    ) -> Result {
        self.attach_texture(&self.named_framebuffer(name)?, point, texture, level, Selection::Layer(layer))
    }

    pub(crate) fn framebuffer_texture_1d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image_target: u32,
        texture: u32,
        level: i32,
    ) -> Result {
        let selection = Selection::ByTarget { dimensions: 1, target: image_target, slice: 0 };
        self.attach_texture(&self.bound_framebuffer(target), point, texture, level, selection)
    }

    pub(crate) fn framebuffer_texture_2d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image_target: u32,
        texture: u32,
        level: i32,
    ) -> Result {
        let selection = Selection::ByTarget { dimensions: 2, target: image_target, slice: 0 };
        self.attach_texture(&self.bound_framebuffer(target), point, texture, level, selection)
    }

    pub(crate) fn framebuffer_texture_3d(
        &mut self,
        target: FramebufferTarget,
        point: u32,
        image_target: u32,
        texture: u32,
        level: i32,
        slice: i32,
    ) -> Result {
        let selection = Selection::ByTarget { dimensions: 3, target: image_target, slice };
        self.attach_texture(&self.bound_framebuffer(target), point, texture, level, selection)
    }

    fn attach_renderbuffer(&self, framebuffer: &FramebufferUse, point: u32, name: u32) -> Result {
        let points = attachment_points(point, self.api)?;
        let renderbuffer = (name != 0).then(|| self.shared.renderbuffers.find(name)).transpose()?;
        attach(framebuffer, &points, renderbuffer.map(Attached::Renderbuffer))
    }

    /// With the name zero this detaches, and then the level and the selection do not count.
    fn attach_texture(
        &self,
        framebuffer: &FramebufferUse,
        point: u32,
        name: u32,
        level: i32,
        selection: Selection,
    ) -> Result {
        let points = attachment_points(point, self.api)?;
        if name == 0 {
            if let Selection::ByTarget { dimensions, target, .. } = selection
                && self.api.is_es()
            {
                image_target(dimensions, target, self.api)?;
            }
            return attach(framebuffer, &points, None);
        }
        let texture = self.texture_to_attach(name, selection)?;
        let kind = texture.lock().kind;
        let layer = selection.layer_in(kind, self.api)?;
        let level = u32::try_from(level).map_err(|_| error!(InvalidValue, "`level` must not be negative"))?;
        kind.check_level(level)?;
        let level_count =
            texture.lock().immutable.filter(|_| !self.api.is_es()).map_or(u32::MAX, |range| range.level_count);
        require!(level < level_count, InvalidValue, "the texture has only {level_count} levels");
        attach(framebuffer, &points, Some(Attached::Texture { texture, level, layer }))
    }

    /// The specifications give `glFramebufferTexture` another error for a wrong name than its kin.
    fn texture_to_attach(&self, name: u32, selection: Selection) -> Result<Object<Texture>> {
        self.shared.textures.find(name).map_err(|error| match selection {
            Selection::Whole => error!(InvalidValue, "{}", error.message),
            _ => error,
        })
    }
}

impl Selection {
    /// The layer that it selects in a texture of a kind, or `None` for all layers.
    fn layer_in(self, kind: TextureKind, api: Api) -> Result<Option<u32>> {
        use TextureKind::*;
        require!(kind != Buffer, InvalidOperation, "a buffer texture cannot be attached");
        let has_layers = !matches!(kind, D1 | D2 | Rectangle | D2Multisample);
        let layer = match self {
            Selection::Whole => return Ok((!has_layers).then_some(0)),
            Selection::Layer(layer) => {
                require!(has_layers && !(kind == Cube && api.is_es()), InvalidOperation, "the texture has no layers");
                layer
            }
            Selection::ByTarget { dimensions, target, slice } => {
                let target = image_target(dimensions, target, api)?;
                require!(target.kind() == kind, InvalidOperation, "`textarget` is not the texture's target");
                target.face() as i32 + slice
            }
        };
        let limit = kind.size_limit()[2] * kind.face_count();
        let layer = u32::try_from(layer).ok().filter(|&layer| layer < limit);
        layer.map(Some).ok_or_else(|| error!(InvalidValue, "the layer must be from 0 to {}", limit - 1))
    }
}

/// The `textarget` of the function that has this number of dimensions in its name.
fn image_target(dimensions: usize, name: u32, api: Api) -> Result<ImageTarget> {
    use TextureKind::*;
    let target = ImageTarget::parse("textarget", name, api)?;
    let is_suitable = matches!(
        (dimensions, target),
        (1, ImageTarget::Bound(D1))
            | (2, ImageTarget::Bound(D2 | Rectangle | D2Multisample) | ImageTarget::Face(_))
            | (3, ImageTarget::Bound(D3))
    );
    match is_suitable {
        true => Ok(target),
        false if api.is_es() => Err(Error::unknown_enum("textarget", name)),
        false => Err(error!(InvalidOperation, "`textarget` does not suit this function")),
    }
}

fn attach(framebuffer: &FramebufferUse, points: &[AttachmentPoint], attached: Option<Attached>) -> Result {
    require!(!framebuffer.is_default(), InvalidOperation, "nothing can be attached to the default framebuffer");
    let attachments = &mut framebuffer.object.lock().attachments;
    for point in points {
        attachments.remove(point);
        attachments.extend(attached.clone().map(|attached| (*point, attached)));
    }
    Ok(())
}
