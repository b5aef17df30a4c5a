//! The words that start each command, and what follows them.

mod checks;
mod draws;
mod textures;
mod values;

use softshade_frontend::language::limits::{MAX_CLIP_DISTANCES, MAX_LIGHTS, MAX_TEXTURE_COORDS, MAX_VIEWPORTS};
use softshade_raster::format::Format;
use softshade_raster::state::ProvokingVertex;
use softshade_raster::texture::{TextureDescriptor, TextureKind};

use super::command::*;
use super::names::*;
use super::words::{Parsed, Words};
use checks::*;
use draws::*;
use textures::*;
use values::*;

type Rule = (&'static str, for<'a> fn(&mut Words<'a>) -> Parsed<Command<'a>>);

/// The rule with the longest phrase that fits is taken, so the order is free.
const RULES: &[Rule] = &[
    ("active shader program", |w| Ok(Command::Uniform(UniformCommand::ActiveProgram(w.one_of(STAGES)?)))),
    ("active uniform", |w| query(Some(Interface::Uniform), w)),
    ("atomic counter", atomic_counter),
    ("atomic counter buffer", |w| create_buffer(BufferKind::AtomicCounter, w.uint()?, 4, w)),
    ("atomic counters", |w| create_buffer(BufferKind::AtomicCounter, 0, 4, w)),
    ("blend barrier", |_| Ok(Command::NoEffect)),
    ("blit color", |w| framebuffer(FramebufferCommand::BlitColor(w.one_of(FILTERS)?))),
    ("block array index", |w| Ok(Command::Uniform(UniformCommand::BlockArrayIndex(w.uint()?)))),
    // These four stand in for names, which only SPIR-V lacks.
    ("block binding", |_| Ok(Command::NoEffect)),
    ("block matrix stride", |_| Ok(Command::NoEffect)),
    ("block offset", |_| Ok(Command::NoEffect)),
    ("block row major", |_| Ok(Command::NoEffect)),
    ("calllist", |_| Ok(Command::DisplayList(ListCommand::Call))),
    ("clear", |_| framebuffer(FramebufferCommand::Clear)),
    ("clear color", |w| framebuffer(FramebufferCommand::ClearColor(w.floats()?))),
    ("clear depth", |w| framebuffer(FramebufferCommand::ClearDepth(w.float()?))),
    ("clip plane", |w| state(StateChange::ClipPlane(index(w, MAX_CLIP_DISTANCES)?, w.floats()?))),
    ("color", |w| compatibility(CompatibilityChange::Color(w.floats()?))),
    ("compute", |w| Ok(Command::Dispatch(w.uints()?))),
    ("deletelist", |_| Ok(Command::DisplayList(ListCommand::Delete))),
    ("depthfunc", |w| state(StateChange::DepthFunction(w.expect("a comparison", parse_compare_function)?))),
    ("disable", |w| state(StateChange::Enable(capability(w)?, false))),
    ("draw arrays", draw_arrays),
    ("draw elements", draw_elements),
    ("draw instanced rect", |w| draw_rectangle(true, w)),
    ("draw rect", |w| draw_rectangle(false, w)),
    ("enable", |w| state(StateChange::Enable(capability(w)?, true))),
    ("endlist", |_| Ok(Command::DisplayList(ListCommand::End))),
    ("fb", bind_framebuffer),
    ("frustum", |w| compatibility(CompatibilityChange::Frustum(w.floats()?))),
    ("hint", |w| w.array::<_, 2>(Words::name).map(|_| Command::NoEffect)),
    ("image texture", |w| Ok(Command::Texture(TextureCommand::BindImage { unit: w.uint()?, format: format(w)? }))),
    ("light", light),
    ("link error", |_| Ok(Command::Check(Check::Linked(false)))),
    ("link success", |_| Ok(Command::Check(Check::Linked(true)))),
    ("memory barrier", |w| w.name().map(|_| Command::NoEffect)),
    ("multidraw arrays", multidraw_arrays),
    ("newlist GL_COMPILE", |_| Ok(Command::DisplayList(ListCommand::Begin { execute: false }))),
    ("newlist GL_COMPILE_AND_EXECUTE", |_| Ok(Command::DisplayList(ListCommand::Begin { execute: true }))),
    ("ortho", |w| compatibility(CompatibilityChange::Ortho((!w.is_empty()).then(|| w.floats()).transpose()?))),
    ("patch parameter default level inner", |w| state(StateChange::InnerLevels(w.floats()?))),
    ("patch parameter default level outer", |w| state(StateChange::OuterLevels(w.floats()?))),
    ("patch parameter vertices", |w| state(StateChange::PatchVertices(w.uint()?))),
    ("polygon mode", |w| {
        state(StateChange::PolygonMode { front_and_back: w.one_of(FACES)?, mode: w.one_of(POLYGON_MODES)? })
    }),
    ("probe", probe),
    ("probe atomic counter", |w| probe_counter(0, 4 * w.uint()? as usize, w)),
    ("probe atomic counter buffer", |w| probe_counter(w.uint()?, w.uint()? as usize, w)),
    ("probe ssbo", probe_storage),
    // piglit only warns when this one differs, and a warning is not a pass.
    ("probe warn", probe),
    ("probe xfb buffer", probe_captured),
    ("provoking vertex first", |_| state(StateChange::ProvokingVertex(ProvokingVertex::First))),
    ("provoking vertex last", |_| state(StateChange::ProvokingVertex(ProvokingVertex::Last))),
    ("relative probe", |w| probe_pixels(|w| Ok(Region::RelativePoint(w.floats()?)), w)),
    ("relative probe rect", |w| probe_pixels(|w| Ok(Region::RelativeRectangle(w.floats()?)), w)),
    ("shade model flat", |_| state(StateChange::FlatShading(true))),
    ("shade model smooth", |_| state(StateChange::FlatShading(false))),
    ("ssbo", storage_buffer),
    ("subuniform", |w| {
        let stage = w.one_of(STAGES)?;
        let uniform = w.name()?;
        let function = w.name()?;
        Ok(Command::Uniform(UniformCommand::Subroutine { stage, uniform, function }))
    }),
    ("texcoord", |w| {
        compatibility(CompatibilityChange::TextureCoordinate(index(w, MAX_TEXTURE_COORDS)? as u8, w.floats()?))
    }),
    ("texparameter", |w| Ok(Command::Texture(TextureCommand::Parameter(w.one_of(TEXTURE_KINDS)?, parameter(w)?)))),
    ("texture checkerboard", |w| tiled_texture(true, w)),
    ("texture integer", integer_texture),
    ("texture junk 2DArray", |w| sized_texture(TextureKind::D2Array, Pattern::Undefined, w)),
    ("texture miptree", |w| texture(w.uint()?, rgba8(TextureKind::D2, [8, 8, 1]).with_mipmaps(), Pattern::LevelColors)),
    ("texture quads", |w| tiled_texture(false, w)),
    ("texture rgbw", |w| sized_texture(TextureKind::D2, Pattern::Quarters, w)),
    ("texture rgbw 1D", |w| texture(w.uint()?, rgba8(TextureKind::D1, [4, 1, 1]), Pattern::TexelColors)),
    ("texture rgbw 1DArray", |w| sized_texture(TextureKind::D1Array, Pattern::LayerColors, w)),
    ("texture rgbw 2DArray", |w| sized_texture(TextureKind::D2Array, Pattern::LayerColors, w)),
    ("texture rgbw 3D", |w| texture(w.uint()?, rgba8(TextureKind::D3, [2, 2, 2]), Pattern::TexelColors)),
    ("texture shadow1D", |w| sized_texture(TextureKind::D1, Pattern::DepthRamp, w)),
    ("texture shadow1DArray", |w| sized_texture(TextureKind::D1Array, Pattern::DepthRamp, w)),
    ("texture shadow2D", |w| sized_texture(TextureKind::D2, Pattern::DepthRamp, w)),
    ("texture shadow2DArray", |w| sized_texture(TextureKind::D2Array, Pattern::DepthRamp, w)),
    ("texture shadowRect", |w| sized_texture(TextureKind::Rectangle, Pattern::DepthRamp, w)),
    ("texture storage", texture_storage),
    ("tolerance", |w| Ok(Command::Tolerance(w.floats()?))),
    ("ubo array index", |w| Ok(Command::Uniform(UniformCommand::BlockArrayIndex(w.uint()?)))),
    ("uniform", uniform),
    ("verify program_interface_query", |w| query(Some(w.one_of(INTERFACES)?), w)),
    ("verify program_query", |w| query(None, w)),
    ("verify query_object", |w| Ok(Command::Check(Check::Counter(w.one_of(COUNTERS)?, w.integer()?)))),
    ("viewport indexed", |w| state(StateChange::Viewport(index(w, MAX_VIEWPORTS)?, w.floats()?))),
    ("xfb buffer object", |w| create_buffer(BufferKind::Feedback, w.uint()?, 1, w)),
    ("xfb draw arrays", |w| Ok(Command::Draw(DrawCommand { captured: true, ..once(arrays(w)?) }))),
];

pub(super) fn parse_command<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let line = words.rest();
    let fitting = RULES.iter().filter(|(phrase, _)| words.clone().accept(phrase));
    let (phrase, parse) =
        fitting.max_by_key(|(phrase, _)| phrase.len()).ok_or_else(|| format!("unknown command `{line}`"))?;
    words.accept(phrase);
    let command = parse(words).map_err(|message| format!("in `{phrase}`: {message}"))?;
    // piglit reads no further than it needs to, and many scripts give an `rgb` probe an alpha.
    let surplus = words.rest();
    words.remaining(Words::double).map_err(|_| format!("unexpected `{surplus}` after `{phrase}`"))?;
    Ok(command)
}

fn state<'a>(change: StateChange) -> Parsed<Command<'a>> {
    Ok(Command::State(change))
}

fn compatibility<'a>(change: CompatibilityChange) -> Parsed<Command<'a>> {
    Ok(Command::Compatibility(change))
}

fn framebuffer<'a>(command: FramebufferCommand) -> Parsed<Command<'a>> {
    Ok(Command::Framebuffer(command))
}

fn index(words: &mut Words<'_>, limit: u32) -> Parsed<usize> {
    let index = words.uint()?;
    if index < limit { Ok(index as usize) } else { Err(format!("the index {index} must be less than {limit}")) }
}

fn format(words: &mut Words<'_>) -> Parsed<Format> {
    words.expect("a texel format", parse_format)
}

fn capability(words: &mut Words<'_>) -> Parsed<Capability> {
    let line = words.rest();
    match line.strip_prefix("GL_CLIP_PLANE").or(line.strip_prefix("GL_CLIP_DISTANCE")) {
        Some(number) => {
            *words = Words::new(number);
            index(words, MAX_CLIP_DISTANCES).map(Capability::ClipDistance)
        }
        None => words.one_of(CAPABILITIES),
    }
}

fn light<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let index = index(words, MAX_LIGHTS)?;
    let member = words.one_of(LIGHT_PARAMETERS)?;
    words.one_of(&[("float", ())])?;
    compatibility(CompatibilityChange::Light { index, member, values: words.remaining(Words::float)? })
}

fn bind_framebuffer<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (read, draw) = (!words.accept("draw"), !words.accept("read"));
    let source = if words.accept("winsys") {
        FramebufferSource::Window
    } else if words.accept("tex 2d") {
        FramebufferSource::Textures(words.remaining(|w| Ok(w.integer()?.try_into().ok()))?)
    } else if words.accept("tex layered") {
        FramebufferSource::Layered(words.uint()?)
    } else if words.accept("tex slice") {
        words.one_of(TEXTURE_KINDS)?;
        FramebufferSource::Slice { unit: words.uint()?, level: words.uint()?, layer: words.uint()? }
    } else if words.accept("ms") {
        let format = format(words)?;
        let [width, height, samples] = words.uints()?;
        let kind = if samples > 1 { TextureKind::D2Multisample } else { TextureKind::D2 };
        let samples = samples.checked_next_power_of_two().unwrap_or(samples);
        let descriptor = TextureDescriptor::new(kind, format, [width, height, 1]);
        FramebufferSource::Renderbuffer(TextureDescriptor { samples, ..descriptor })
    } else {
        return Err(format!("unknown kind of framebuffer `{}`", words.rest()));
    };
    framebuffer(FramebufferCommand::Bind { draw, read, source })
}
