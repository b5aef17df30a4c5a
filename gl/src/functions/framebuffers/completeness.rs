//! Whether a framebuffer can be drawn to and read (OpenGL 4.6, section 9.4).

use softshade_raster::texture::TextureKind;

use super::{FramebufferTarget, FramebufferUse};
use crate::api::Api;
use crate::context::Context;
use crate::enums::{self, *};
use crate::error::{Error, Result};
use crate::objects::{Attached, AttachmentPoint, Framebuffer, Image, Texture};

/// Why a framebuffer is not complete.
#[derive(Clone, Copy, Debug)]
pub(super) struct Incomplete {
    /// What `glCheckFramebufferStatus` returns.
    status: u32,
    reason: &'static str,
}

impl From<Incomplete> for Error {
    fn from(Incomplete { status, reason }: Incomplete) -> Error {
        error!(InvalidFramebufferOperation, "the framebuffer's status is {}: {reason}", enums::Named(status))
    }
}

type Completeness<T = ()> = std::result::Result<T, Incomplete>;

fn rule(holds: bool, status: u32, reason: &'static str) -> Completeness {
    if holds { Ok(()) } else { Err(Incomplete { status, reason }) }
}

impl Context {
    pub(crate) fn check_framebuffer_status(&mut self, target: FramebufferTarget) -> Result<u32> {
        Ok(self.status(&self.bound_framebuffer(target)))
    }

    pub(crate) fn check_named_framebuffer_status(&mut self, name: u32, target: FramebufferTarget) -> Result<u32> {
        Ok(self.status(&FramebufferUse { target, ..self.named_framebuffer(name)? }))
    }

    fn status(&self, framebuffer: &FramebufferUse) -> u32 {
        self.check_complete(framebuffer).map_or_else(|incomplete| incomplete.status, |()| FRAMEBUFFER_COMPLETE)
    }

    pub(super) fn check_complete(&self, framebuffer: &FramebufferUse) -> Completeness {
        if framebuffer.is_default() {
            rule(self.surface_of(framebuffer).is_some(), FRAMEBUFFER_UNDEFINED, "the context has no surface")
        } else {
            check_object(&framebuffer.object.lock(), self.api)
        }
    }
}

fn check_object(framebuffer: &Framebuffer, api: Api) -> Completeness {
    let attachments = &framebuffer.attachments;
    let images = attachments.iter().map(|(&point, attached)| check_attachment(point, attached, api));
    let images: Vec<Image> = images.collect::<Completeness<_>>()?;
    let Some(first) = images.first() else {
        let has_size = framebuffer.defaults.width > 0 && framebuffer.defaults.height > 0;
        return rule(has_size, FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "it has no attachments and no default size");
    };
    let sampling = |image: &Image| (image.samples, image.has_fixed_sample_locations);
    let has_one_sampling = images.iter().all(|image| sampling(image) == sampling(first));
    rule(has_one_sampling, FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "its images differ in their samples")?;

    if attachments.values().any(Attached::is_layered) {
        let colors = attachments.iter().filter(|(point, _)| matches!(point, AttachmentPoint::Color(_)));
        let color_kinds: Vec<_> =
            colors.map(|(_, attached)| attached.with_texture(|texture, _, _| texture.kind)).collect();
        let are_alike =
            attachments.values().all(Attached::is_layered) && color_kinds.windows(2).all(|pair| pair[0] == pair[1]);
        rule(are_alike, FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "its images are not all layered in one way")?;
    }
    if api.is_es() && api.version.major == 2 {
        let has_one_size = images.iter().all(|image| image.size[..2] == first.size[..2]);
        rule(has_one_size, FRAMEBUFFER_INCOMPLETE_DIMENSIONS, "its images differ in size")?;
    } else if api.is_es() {
        let pair = attachments.get(&AttachmentPoint::Depth).zip(attachments.get(&AttachmentPoint::Stencil));
        rule(
            pair.is_none_or(|(depth, stencil)| depth == stencil),
            FRAMEBUFFER_UNSUPPORTED,
            "depth and stencil are two images",
        )?;
    }
    Ok(())
}

/// *Attachment completeness* (section 9.4.1).
fn check_attachment(point: AttachmentPoint, attached: &Attached, api: Api) -> Completeness<Image> {
    const STATUS: u32 = FRAMEBUFFER_INCOMPLETE_ATTACHMENT;
    let image = attached.image().filter(|image| !image.is_empty());
    let image = image.ok_or(Incomplete { status: STATUS, reason: "an attached image has no texels" })?;
    let suits_point = match point {
        AttachmentPoint::Color(_) => image.format.is_color(),
        AttachmentPoint::Depth => image.format.has_depth(),
        AttachmentPoint::Stencil => image.format.has_stencil(),
    };
    rule(
        suits_point && image.format.is_renderable(api),
        STATUS,
        "an image's format cannot be rendered to where it is attached",
    )?;
    attached.with_texture(|texture, level, layer| {
        let has_layer = match layer {
            Some(layer) => texture.kind == TextureKind::Cube || layer < image.size[2],
            None => texture.whole_level(level).is_some(),
        };
        rule(has_layer, STATUS, "a texture lacks the layers that are attached")?;
        rule(can_render_to_level(texture, level, api), STATUS, "an attached level is not one of a complete mipmap")
    })?;
    Ok(image)
}

/// From ES 3.0 on, a level other than the base level must belong to a complete mipmap. Desktop OpenGL says the same,
/// but its programs rely on drivers not minding.
fn can_render_to_level(texture: &Texture, level: u32, api: Api) -> bool {
    let is_strict = api.is_es() && api.version.major > 2 && texture.immutable.is_none();
    let is_in_mipmap =
        || texture.is_mipmap_complete() && texture.mipmap_levels().is_some_and(|levels| levels.contains(&level));
    !is_strict || level == texture.base_level || is_in_mipmap()
}
