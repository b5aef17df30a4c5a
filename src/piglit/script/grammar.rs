//! The words that start each command, and what follows them.

use softshade_frontend::language::limits::{MAX_CLIP_DISTANCES, MAX_LIGHTS, MAX_TEXTURE_COORDS, MAX_VIEWPORTS};
use softshade_frontend::types::{Scalar, Type};
use softshade_raster::format::{BaseFormat, Format};
use softshade_raster::state::ProvokingVertex;
use softshade_raster::texture::{TextureDescriptor, TextureKind};

use super::command::*;
use super::names::*;
use super::words::{Parsed, Words};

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
        let (stage, uniform, function) = (w.one_of(STAGES)?, w.name()?, w.name()?);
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
    let (index, member) = (index(words, MAX_LIGHTS)?, words.one_of(LIGHT_PARAMETERS)?);
    words.one_of(&[("float", ())])?;
    compatibility(CompatibilityChange::Light { index, member, values: words.remaining(Words::float)? })
}

fn number(scalar: Scalar, words: &mut Words<'_>) -> Parsed<Number> {
    Ok(match scalar {
        Scalar::Float => Number::Float(words.float()?),
        Scalar::Double => Number::Double(words.double()?),
        Scalar::Int => Number::Int(words.bits()? as i32),
        Scalar::Uint | Scalar::Bool => Number::Uint(words.bits()?),
    })
}

/// Scripts leave out the last components where the shader does not read them. Those are zero.
fn value(ty: &Type, words: &mut Words<'_>) -> Parsed<Vec<u32>> {
    let mut value = Vec::new();
    while value.len() < ty.words() as usize && (value.is_empty() || !words.is_empty()) {
        match number(ty.scalar().unwrap_or(Scalar::Float), words)? {
            Number::Int(number) => value.push(number as u32),
            Number::Uint(number) => value.push(number),
            Number::Float(number) => value.push(number.to_bits()),
            Number::Double(number) => value.extend([number.to_bits() as u32, (number.to_bits() >> 32) as u32]),
        }
    }
    value.resize(ty.words() as usize, 0);
    Ok(value)
}

fn uniform<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (ty, name) = (words.expect("a type", parse_type)?, words.name()?);
    Ok(Command::Uniform(UniformCommand::Set { name, words: value(&ty, words)?, ty }))
}

fn create_buffer<'a>(kind: BufferKind, binding: u32, unit: usize, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let size = unit.saturating_mul(words.uint()? as usize);
    Ok(Command::Buffer(BufferCommand::Create { buffer: BufferBinding(kind, binding), size }))
}

fn write_buffer<'a>(buffer: BufferBinding, offset: usize, words: Vec<u32>) -> Parsed<Command<'a>> {
    Ok(Command::Buffer(BufferCommand::Write { buffer, offset, words }))
}

fn atomic_counter<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let [binding, index] = words.uints()?;
    write_buffer(BufferBinding(BufferKind::AtomicCounter, binding), 4 * index as usize, vec![words.bits()?])
}

fn storage_buffer<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let binding = words.uint()?;
    if !words.accept("subdata") {
        return create_buffer(BufferKind::Storage, binding, 1, words);
    }
    let (scalar, offset) = (words.one_of(SCALARS)?, words.uint()?);
    write_buffer(BufferBinding(BufferKind::Storage, binding), offset as usize, value(&Type::Scalar(scalar), words)?)
}

fn texture<'a>(unit: u32, descriptor: TextureDescriptor, pattern: Pattern) -> Parsed<Command<'a>> {
    Ok(Command::Texture(TextureCommand::Create { unit, descriptor, pattern }))
}

fn rgba8(kind: TextureKind, size: [u32; 3]) -> TextureDescriptor {
    TextureDescriptor::new(kind, Format::Rgba8, size)
}

fn texture_size(kind: TextureKind, words: &mut Words<'_>) -> Parsed<[u32; 3]> {
    let width = words.uint()?;
    let height = if kind.axes() > 1 { words.uint()? } else { 1 };
    let layers = match kind {
        TextureKind::Cube => 6,
        _ if kind.is_array() || kind == TextureKind::D3 => words.uint()?,
        _ => 1,
    };
    Ok([width, height, layers])
}

fn sized_texture<'a>(kind: TextureKind, pattern: Pattern, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (unit, size) = (words.uint()?, texture_size(kind, words)?);
    let format = match pattern {
        Pattern::DepthRamp => Format::DepthComponent24,
        Pattern::Quarters if !words.is_empty() => format(words)?,
        _ => Format::Rgba8,
    };
    texture(unit, TextureDescriptor::new(kind, format, size), pattern)
}

fn tiled_texture<'a>(is_checkerboard: bool, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (unit, level, [width, height]) = (words.uint()?, index(words, u16::BITS)?, words.uints()?);
    let pattern = if is_checkerboard {
        let [even, odd] = words.array(Words::floats)?;
        Pattern::Tiles { size: [width / 2, height / 2], colors: [even, odd, odd, even] }
    } else {
        Pattern::Tiles { size: words.uints()?, colors: words.array(Words::floats)? }
    };
    let size = [width.saturating_mul(1 << level), height.saturating_mul(1 << level), 1];
    texture(unit, TextureDescriptor { levels: level as u32 + 1, ..rgba8(TextureKind::D2, size) }, pattern)
}

fn integer_texture<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (unit, size) = (words.uint()?, texture_size(TextureKind::D2, words)?);
    let (values @ [row_stride, first], format) = (words.array(Words::bits)?, format(words)?);
    let pattern = if format.base() == BaseFormat::Red {
        Pattern::Numbered { row_stride, first }
    } else {
        Pattern::Coordinates(values)
    };
    texture(unit, TextureDescriptor::new(TextureKind::D2, format, size), pattern)
}

fn texture_storage<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (unit, kind, format, levels) = (words.uint()?, words.one_of(TEXTURE_KINDS)?, format(words)?, words.uint()?);
    let descriptor = TextureDescriptor::new(kind, format, texture_size(kind, words)?);
    texture(unit, TextureDescriptor { levels, ..descriptor }, Pattern::Immutable)
}

fn parameter(words: &mut Words<'_>) -> Parsed<TextureParameter> {
    Ok(match words.name()? {
        "base_level" => TextureParameter::BaseLevel(words.uint()?),
        "border_color" => TextureParameter::Border(words.floats()?),
        "compare_func" => TextureParameter::CompareFunction(words.expect("a comparison", parse_compare_function)?),
        "depth_mode" => TextureParameter::DepthMode(words.one_of(DEPTH_MODES)?),
        "lod_bias" => TextureParameter::LodBias(words.float()?),
        "mag" => TextureParameter::MagFilter(words.one_of(FILTERS)?),
        "max_level" => TextureParameter::MaxLevel(words.uint()?),
        "min" => TextureParameter::MinFilter(words.one_of(MIN_FILTERS)?),
        "swizzle_r" => TextureParameter::Swizzle(0, words.one_of(SWIZZLES)?),
        "swizzle_g" => TextureParameter::Swizzle(1, words.one_of(SWIZZLES)?),
        "swizzle_b" => TextureParameter::Swizzle(2, words.one_of(SWIZZLES)?),
        "swizzle_a" => TextureParameter::Swizzle(3, words.one_of(SWIZZLES)?),
        "wrap_s" => TextureParameter::Wrap(0, words.one_of(WRAPS)?),
        "wrap_t" => TextureParameter::Wrap(1, words.one_of(WRAPS)?),
        "wrap_r" => TextureParameter::Wrap(2, words.one_of(WRAPS)?),
        name => return Err(format!("unknown texture parameter `{name}`")),
    })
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
        let (format, [width, height, samples]) = (format(words)?, words.uints()?);
        let kind = if samples > 1 { TextureKind::D2Multisample } else { TextureKind::D2 };
        let samples = samples.checked_next_power_of_two().unwrap_or(samples);
        let descriptor = TextureDescriptor::new(kind, format, [width, height, 1]);
        FramebufferSource::Renderbuffer(TextureDescriptor { samples, ..descriptor })
    } else {
        return Err(format!("unknown kind of framebuffer `{}`", words.rest()));
    };
    framebuffer(FramebufferCommand::Bind { draw, read, source })
}

fn once(vertices: Vertices) -> DrawCommand {
    DrawCommand { vertices, instances: 1, base_instance: 0, captured: false }
}

fn arrays(words: &mut Words<'_>) -> Parsed<Vertices> {
    Ok(Vertices::Arrays(words.one_of(TOPOLOGIES)?, vec![words.uints()?]))
}

fn draw_arrays<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (is_instanced, has_base) = (words.accept("instanced"), words.accept("base"));
    let vertices = arrays(words)?;
    let instances = if is_instanced { words.uint()? } else { 1 };
    let base_instance = if has_base { words.uint()? } else { 0 };
    Ok(Command::Draw(DrawCommand { instances, base_instance, ..once(vertices) }))
}

fn multidraw_arrays<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (topology, draws, numbers) = (words.one_of(TOPOLOGIES)?, words.uint()?, words.remaining(Words::uint)?);
    let (firsts, counts) = numbers.split_at(numbers.len() / 2);
    if firsts.len() != draws as usize || counts.len() != firsts.len() {
        return Err(format!("expected {draws} first vertices and {draws} counts"));
    }
    let ranges = firsts.iter().zip(counts).map(|(&first, &count)| [first, count]).collect();
    Ok(Command::Draw(once(Vertices::Arrays(topology, ranges))))
}

fn draw_elements<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (topology, count, base_vertex) = (words.one_of(TOPOLOGIES)?, words.uint()?, words.bits()? as i32);
    Ok(Command::Draw(once(Vertices::Elements { topology, count, base_vertex })))
}

fn draw_rectangle<'a>(is_instanced: bool, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (is_textured, in_pixels, is_patch) = (words.accept("tex"), words.accept("ortho"), words.accept("patch"));
    let instances = if is_instanced { words.uint()? } else { 1 };
    let (area, texture_area) = (words.floats()?, is_textured.then(|| words.floats()).transpose()?);
    let rectangle = Rectangle { area, texture_area, in_pixels, is_patch };
    Ok(Command::Draw(DrawCommand { instances, ..once(Vertices::Rectangle(rectangle)) }))
}

fn probe<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    if words.accept("all") {
        probe_pixels(|_| Ok(Region::All), words)
    } else if words.accept("rect") {
        probe_pixels(|w| Ok(Region::Rectangle(w.floats()?)), words)
    } else {
        probe_pixels(|w| Ok(Region::Point(w.floats()?)), words)
    }
}

/// The channels come before the region, and their values after it.
fn probe_pixels<'a>(region: fn(&mut Words<'a>) -> Parsed<Region>, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (channels, are_integers) = (words.name()?, words.accept("int"));
    let check = match (channels, are_integers) {
        ("rgb", false) => Check::Pixels(region(words)?, ExpectedPixel::Rgb(words.floats()?)),
        ("rgba", false) => Check::Pixels(region(words)?, ExpectedPixel::Rgba(words.floats()?)),
        ("rgba", true) => Check::Pixels(region(words)?, ExpectedPixel::Integers(words.array(Words::bits)?)),
        ("depth", false) => Check::Pixels(region(words)?, ExpectedPixel::Depth(words.float()?)),
        _ => return Err(format!("expected rgb, rgba, rgba int or depth, found `{channels}`")),
    };
    Ok(Command::Check(check))
}

fn probe_counter<'a>(binding: u32, offset: usize, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    probe_buffer(Scalar::Uint, BufferBinding(BufferKind::AtomicCounter, binding), offset, words)
}

fn probe_storage<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (scalar, [binding, offset]) = (words.one_of(SCALARS)?, words.uints()?);
    probe_buffer(scalar, BufferBinding(BufferKind::Storage, binding), offset as usize, words)
}

fn probe_buffer<'a>(
    scalar: Scalar,
    buffer: BufferBinding,
    offset: usize,
    words: &mut Words<'a>,
) -> Parsed<Command<'a>> {
    let (comparison, value) = (words.comparison()?, number(scalar, words)?);
    Ok(Command::Check(Check::Buffer { buffer, offset, comparison, value }))
}

fn probe_captured<'a>(words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let (scalar, [binding, index]) = (words.one_of(SCALARS)?, words.uints()?);
    Ok(Command::Check(Check::Captured { binding, index: index as usize, value: number(scalar, words)? }))
}

fn query<'a>(interface: Option<Interface>, words: &mut Words<'a>) -> Parsed<Command<'a>> {
    let resource = interface.map(|interface| words.name().map(|name| (interface, name))).transpose()?;
    Ok(Command::Check(Check::Query { resource, property: words.name()?, answer: words.name()? }))
}
