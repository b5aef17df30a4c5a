//! The framebuffer configurations, and the rules by which `eglChooseConfig` selects and sorts them (EGL 1.5, 3.4).

use std::cmp::Reverse;

use softshade_raster::format::Format;

use super::arguments::{Attribute, Handle};
use super::constants::*;
use super::error::ErrorCode::*;
use super::error::Result;

/// The greatest width and height of a pbuffer.
pub(super) const MAX_PBUFFER_SIZE: i32 = softshade_frontend::language::limits::MAX_TEXTURE_SIZE as i32;

/// The colour buffer of a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ColorBuffer {
    pub linear: Format,
    /// The format for `EGL_GL_COLORSPACE_SRGB`, if there is one.
    pub srgb: Option<Format>,
    /// The sizes of red, green, blue and alpha.
    bits: [i32; 4],
}

/// The depth and stencil buffers of a configuration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DepthStencilBuffer {
    pub format: Option<Format>,
    depth_bits: i32,
    stencil_bits: i32,
}

const COLOR_BUFFERS: [ColorBuffer; 3] = [
    ColorBuffer { linear: Format::Rgba8, srgb: Some(Format::Srgb8Alpha8), bits: [8, 8, 8, 8] },
    ColorBuffer { linear: Format::Rgb8, srgb: Some(Format::Srgb8), bits: [8, 8, 8, 0] },
    ColorBuffer { linear: Format::Rgb565, srgb: None, bits: [5, 6, 5, 0] },
];

const DEPTH_STENCIL_BUFFERS: [DepthStencilBuffer; 4] = [
    DepthStencilBuffer { format: None, depth_bits: 0, stencil_bits: 0 },
    DepthStencilBuffer { format: Some(Format::DepthComponent16), depth_bits: 16, stencil_bits: 0 },
    DepthStencilBuffer { format: Some(Format::DepthComponent24), depth_bits: 24, stencil_bits: 0 },
    DepthStencilBuffer { format: Some(Format::Depth24Stencil8), depth_bits: 24, stencil_bits: 8 },
];

/// Zero stands for no multisampling.
const SAMPLE_COUNTS: [i32; 5] = [0, 2, 4, 8, 16];

/// An `EGLConfig`. There is one for each combination of the three tables above, and every display has them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Config {
    pub id: i32,
    pub color: ColorBuffer,
    pub depth_stencil: DepthStencilBuffer,
    pub samples: i32,
}

/// How a configuration's value must relate to the one that is asked for.
#[derive(Clone, Copy)]
enum Criterion {
    AtLeast,
    Exact,
    /// It has all the bits of the request.
    Mask,
    Ignored,
}

/// A row of the specification's table 3.4.
struct Rule {
    name: i32,
    criterion: Criterion,
    /// What a request that does not name the attribute asks for.
    default: i32,
    value: fn(&Config) -> i32,
}

const fn rule(name: i32, criterion: Criterion, default: i32, value: fn(&Config) -> i32) -> Rule {
    Rule { name, criterion, default, value }
}

const CLIENT_APIS: i32 = EGL_OPENGL_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT;

const RULES: &[Rule] = {
    use Criterion::*;
    &[
        rule(EGL_BUFFER_SIZE, AtLeast, 0, Config::buffer_size),
        rule(EGL_RED_SIZE, AtLeast, 0, |config| config.color.bits[0]),
        rule(EGL_GREEN_SIZE, AtLeast, 0, |config| config.color.bits[1]),
        rule(EGL_BLUE_SIZE, AtLeast, 0, |config| config.color.bits[2]),
        rule(EGL_ALPHA_SIZE, AtLeast, 0, |config| config.color.bits[3]),
        rule(EGL_LUMINANCE_SIZE, AtLeast, 0, |_| 0),
        rule(EGL_ALPHA_MASK_SIZE, AtLeast, 0, |_| 0),
        rule(EGL_BIND_TO_TEXTURE_RGB, Exact, EGL_DONT_CARE, |_| EGL_FALSE),
        rule(EGL_BIND_TO_TEXTURE_RGBA, Exact, EGL_DONT_CARE, |_| EGL_FALSE),
        rule(EGL_COLOR_BUFFER_TYPE, Exact, EGL_RGB_BUFFER, |_| EGL_RGB_BUFFER),
        rule(EGL_CONFIG_CAVEAT, Exact, EGL_DONT_CARE, |_| EGL_NONE),
        rule(EGL_CONFIG_ID, Exact, EGL_DONT_CARE, |config| config.id),
        rule(EGL_CONFORMANT, Mask, 0, |_| CLIENT_APIS),
        rule(EGL_DEPTH_SIZE, AtLeast, 0, |config| config.depth_stencil.depth_bits),
        rule(EGL_LEVEL, Exact, 0, |_| 0),
        rule(EGL_MAX_PBUFFER_WIDTH, Ignored, 0, |_| MAX_PBUFFER_SIZE),
        rule(EGL_MAX_PBUFFER_HEIGHT, Ignored, 0, |_| MAX_PBUFFER_SIZE),
        rule(EGL_MAX_PBUFFER_PIXELS, Ignored, 0, |_| MAX_PBUFFER_SIZE * MAX_PBUFFER_SIZE),
        rule(EGL_MAX_SWAP_INTERVAL, Exact, EGL_DONT_CARE, |_| 1),
        rule(EGL_MIN_SWAP_INTERVAL, Exact, EGL_DONT_CARE, |_| 0),
        rule(EGL_NATIVE_RENDERABLE, Exact, EGL_DONT_CARE, |_| EGL_FALSE),
        rule(EGL_NATIVE_VISUAL_ID, Ignored, 0, |_| 0),
        // This and the transparent values count only for windows and for transparent configurations.
        rule(EGL_NATIVE_VISUAL_TYPE, Ignored, 0, |_| EGL_NONE),
        rule(EGL_RENDERABLE_TYPE, Mask, EGL_OPENGL_ES_BIT, |_| CLIENT_APIS),
        rule(EGL_SAMPLE_BUFFERS, AtLeast, 0, |config| i32::from(config.samples > 0)),
        rule(EGL_SAMPLES, AtLeast, 0, |config| config.samples),
        rule(EGL_STENCIL_SIZE, AtLeast, 0, |config| config.depth_stencil.stencil_bits),
        rule(EGL_SURFACE_TYPE, Mask, EGL_WINDOW_BIT, |_| EGL_PBUFFER_BIT | EGL_SWAP_BEHAVIOR_PRESERVED_BIT),
        rule(EGL_TRANSPARENT_TYPE, Exact, EGL_NONE, |_| EGL_NONE),
        rule(EGL_TRANSPARENT_RED_VALUE, Ignored, 0, |_| 0),
        rule(EGL_TRANSPARENT_GREEN_VALUE, Ignored, 0, |_| 0),
        rule(EGL_TRANSPARENT_BLUE_VALUE, Ignored, 0, |_| 0),
    ]
};

impl Config {
    /// Every configuration, in the order of their ids.
    pub(super) fn all() -> impl Iterator<Item = Config> {
        let buffers = COLOR_BUFFERS.into_iter().flat_map(|color| DEPTH_STENCIL_BUFFERS.map(|other| (color, other)));
        let combinations = buffers.flat_map(|buffers| SAMPLE_COUNTS.map(|samples| (buffers, samples)));
        combinations.zip(1..).map(|(((color, depth_stencil), samples), id)| Config {
            id,
            color,
            depth_stencil,
            samples,
        })
    }

    pub(super) fn find(handle: Handle) -> Result<Config> {
        Config::all().find(|config| config.handle() == handle).ok_or(BadConfig.because("`config` is not an EGLConfig"))
    }

    pub(super) fn handle(&self) -> Handle {
        Handle(Handle::CONFIG_BASE.0 + self.id as usize)
    }

    pub(super) fn attribute(&self, name: i32) -> Result<i32> {
        let rule = RULES.iter().find(|rule| rule.name == name);
        rule.map(|rule| (rule.value)(self)).ok_or(BadAttribute.because("configurations have no such attribute"))
    }

    fn buffer_size(&self) -> i32 {
        self.color.bits.iter().sum()
    }
}

/// The configurations that meet a request, the best first.
pub(super) fn choose(attributes: &[Attribute]) -> Result<Vec<Config>> {
    attributes.iter().try_for_each(|&attribute| validate(attribute))?;
    let request = Request(attributes);
    if let Some(id) = request.get(EGL_CONFIG_ID).filter(|&id| id != EGL_DONT_CARE) {
        return Ok(Config::all().filter(|config| config.id == id).collect());
    }
    let mut configs: Vec<Config> = Config::all().filter(|config| request.is_met_by(config)).collect();
    configs.sort_by_key(|config| {
        let buffers = config.depth_stencil;
        let color_bits = Reverse(request.wanted_color_bits(config));
        (color_bits, config.buffer_size(), config.samples, buffers.depth_bits, buffers.stencil_bits, config.id)
    });
    Ok(configs)
}

fn validate((name, value): Attribute) -> Result<()> {
    if name == EGL_MATCH_NATIVE_PIXMAP {
        return BadAttribute.unless(value != EGL_DONT_CARE, "EGL_MATCH_NATIVE_PIXMAP cannot be EGL_DONT_CARE");
    }
    let rule = RULES.iter().find(|rule| rule.name == name);
    let rule = rule.ok_or(BadAttribute.because("configurations have no such attribute"))?;
    let is_valid = match name {
        EGL_LEVEL => value != EGL_DONT_CARE,
        _ if value == EGL_DONT_CARE => true,
        EGL_BIND_TO_TEXTURE_RGB | EGL_BIND_TO_TEXTURE_RGBA | EGL_NATIVE_RENDERABLE => {
            matches!(value, EGL_TRUE | EGL_FALSE)
        }
        EGL_COLOR_BUFFER_TYPE => matches!(value, EGL_RGB_BUFFER | EGL_LUMINANCE_BUFFER),
        EGL_CONFIG_CAVEAT => matches!(value, EGL_NONE | EGL_SLOW_CONFIG | EGL_NON_CONFORMANT_CONFIG),
        EGL_TRANSPARENT_TYPE => matches!(value, EGL_NONE | EGL_TRANSPARENT_RGB),
        _ => value >= 0 || matches!(rule.criterion, Criterion::Ignored),
    };
    BadAttribute.unless(is_valid, "an attribute has a value that it cannot take")
}

/// The attributes that a program passed to `eglChooseConfig`.
struct Request<'a>(&'a [Attribute]);

impl Request<'_> {
    fn get(&self, name: i32) -> Option<i32> {
        self.0.iter().rfind(|attribute| attribute.0 == name).map(|attribute| attribute.1)
    }

    fn is_met_by(&self, config: &Config) -> bool {
        let wants_pixmap = self.get(EGL_MATCH_NATIVE_PIXMAP).is_some_and(|pixmap| pixmap != EGL_NONE);
        !wants_pixmap && RULES.iter().all(|rule| self.accepts(rule, (rule.value)(config)))
    }

    fn accepts(&self, rule: &Rule, value: i32) -> bool {
        let wanted = match self.get(rule.name) {
            Some(wanted) => wanted,
            // The default is OpenGL ES 1, which is not offered. Programs that leave it so mean that any API will do.
            None if rule.name == EGL_RENDERABLE_TYPE => EGL_DONT_CARE,
            None => rule.default,
        };
        match rule.criterion {
            _ if wanted == EGL_DONT_CARE => true,
            Criterion::AtLeast => value >= wanted,
            Criterion::Exact => value == wanted,
            Criterion::Mask => value & wanted == wanted,
            Criterion::Ignored => true,
        }
    }

    /// The bits that a configuration has in the colour channels of which the request wants any.
    fn wanted_color_bits(&self, config: &Config) -> i32 {
        let channels = [EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE].into_iter().zip(config.color.bits);
        channels.filter(|&(name, _)| self.get(name).is_some_and(|size| size > 0)).map(|(_, bits)| bits).sum()
    }
}
