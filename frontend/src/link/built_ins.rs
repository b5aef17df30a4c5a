//! The linking rules of built-in variables (chapter 7).

use super::declaration::{Declaration, declarations};
use super::merged_stage::MergedStage;
use super::pair::{DeclarationPair, interpolation_name};
use super::resources::over_limit;
use super::rules::LinkRules;
use crate::check::{CheckedShader, RedeclaredBlock};
use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::NEVER;
use crate::language::limits::MAX_COMBINED_CLIP_AND_CULL_DISTANCES;
use crate::options::LinkOptions;
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::BuiltIn::{self, *};
use crate::tree::Storage;

/// Checks that what one shader of a stage redeclares, all the others that use it redeclare alike.
pub(super) fn check_redeclarations(shaders: &[Shader], errors: &mut Diagnostics) {
    for (index, first) in shaders.iter().enumerate() {
        for (_, second) in shaders.iter().enumerate().filter(|(other, _)| *other != index) {
            check_redeclarations_followed(&first.checked, &second.checked, errors);
        }
    }
}

/// Checks that `second` follows each redeclaration that `first` makes.
fn check_redeclarations_followed(first: &CheckedShader, second: &CheckedShader, errors: &mut Diagnostics) {
    for storage in [Storage::In, Storage::Out] {
        errors.extend(check_same_block([(first, storage), (second, storage)]).err());
    }
    let usage_in_second = |builtin| {
        let declaration = declarations(second).find(|declaration| declaration.variable.builtin == Some(builtin));
        declaration.map(|declaration| declaration.global.usage).unwrap_or_default()
    };
    if second.layout.frag_coord.is_none() {
        let redeclaration = first.layout.frag_coord.map(|layout| layout.span);
        errors.extend(not_redeclared("gl_FragCoord", redeclaration, usage_in_second(FragCoord).used));
    }
    if second.layout.depth.is_none() {
        let redeclaration = first.layout.depth.map(|layout| layout.span);
        errors.extend(not_redeclared("gl_FragDepth", redeclaration, usage_in_second(FragDepth).written));
    }
}

/// The error, if one shader has a redeclaration and another uses the name without one.
fn not_redeclared(name: &str, redeclaration: Option<Span>, usage: Option<Span>) -> Option<Diagnostic> {
    let (redeclaration, usage) = redeclaration.zip(usage)?;
    let message = format!("this shader uses `{name}` without redeclaring it as another does");
    Some(Diagnostic::error(Kind::Mismatch, usage, message).with_label(redeclaration, "redeclared here"))
}

fn redeclared_block(shader: &CheckedShader, storage: Storage) -> Option<&RedeclaredBlock> {
    shader.redeclared_blocks.iter().find(|block| block.storage == storage)
}

/// Where the shader first uses a member of its `gl_PerVertex` or `gl_PerFragment`.
fn block_use(shader: &CheckedShader, storage: Storage) -> Option<Span> {
    let is_member = |builtin: BuiltIn| match (shader.module.stage, builtin) {
        (_, TexCoord | FogFragCoord) | (Stage::Fragment, Color | SecondaryColor) => true,
        (Stage::Fragment, _) => false,
        (_, Position | PointSize | ClipDistance | CullDistance | ClipVertex) => true,
        _ => matches!(builtin, FrontColor | BackColor | FrontSecondaryColor | BackSecondaryColor),
    };
    declarations(shader)
        .filter(|declaration| declaration.variable.storage == storage && declaration.is_built_in())
        .filter(|declaration| declaration.variable.builtin.is_none_or(is_member))
        .find_map(|declaration| declaration.global.usage.used)
}

/// Checks that two shaders' built-in blocks, each given by its storage, have the same members.
fn check_same_block(sides: [(&CheckedShader, Storage); 2]) -> Result<(), Diagnostic> {
    let [(shader, _), _] = sides;
    let name = if shader.module.stage == Stage::Fragment { "gl_PerFragment" } else { "gl_PerVertex" };
    let error = match sides.map(|(shader, storage)| (redeclared_block(shader, storage), block_use(shader, storage))) {
        [(Some(first), _), (Some(second), _)] if first.members != second.members => {
            let earlier = first.span.min(second.span);
            let later = first.span.max(second.span);
            let error = Diagnostic::error(Kind::Mismatch, later, format!("the redeclarations of `{name}` differ"));
            Some(error.with_label(earlier, "the other one"))
        }
        [(Some(block), _), (None, usage)] | [(None, usage), (Some(block), _)] => {
            not_redeclared(name, Some(block.span), usage)
        }
        _ => None,
    };
    error.map_or(Ok(()), Err)
}

/// Checks the built-in outputs of each stage, and how the built-ins of neighbouring stages fit together.
pub(super) fn check(stages: &[MergedStage], rules: LinkRules, options: &LinkOptions, errors: &mut Diagnostics) {
    for merged in stages {
        errors.extend(check_position(merged, rules));
        errors.extend(check_clipping(merged));
        errors.extend(check_colors_written(merged));
    }
    for (producer, consumer) in stages.iter().zip(stages.iter().skip(1)) {
        if consumer.stage() == Stage::Fragment {
            errors.extend(check_color_interpolation(producer, consumer, rules));
            errors.extend(check_invariance(producer, consumer, rules));
        } else if !rules.vulkan {
            errors.extend(check_same_block([(&producer.shader, Storage::Out), (&consumer.shader, Storage::In)]).err());
        }
        if options.separate_shader_object && !rules.before(150, NEVER) {
            errors.extend(check_separable_outputs(&producer.shader));
        }
    }
}

fn check_separable_outputs(shader: &CheckedShader) -> Option<Diagnostic> {
    if redeclared_block(shader, Storage::Out).is_some() {
        return None;
    }
    let span = block_use(shader, Storage::Out)?;
    Some(Diagnostic::error(Kind::Block, span, "a separable program must redeclare `gl_PerVertex` to use it"))
}

/// An output that a stage assigns to.
#[derive(Clone, Copy)]
struct WrittenOutput<'a> {
    output: Declaration<'a>,
    /// The first assignment.
    span: Span,
}

impl<'a> WrittenOutput<'a> {
    fn of(output: Declaration<'a>) -> Option<Self> {
        Some(WrittenOutput { output, span: output.global.usage.written? })
    }
}

fn written(merged: &MergedStage, builtin: BuiltIn) -> Option<WrittenOutput<'_>> {
    WrittenOutput::of(merged.built_in(Storage::Out, builtin)?)
}

/// Before 1.40, a vertex shader on the desktop must write its position.
fn check_position(merged: &MergedStage, rules: LinkRules) -> Option<Diagnostic> {
    let is_missing = merged.stage() == Stage::Vertex && rules.before(140, 100) && written(merged, Position).is_none();
    let main = merged.main.map(|main| merged.shader.module[main].span);
    let message = || format!("in {} a vertex shader must write `gl_Position`", rules.version);
    is_missing.then(|| Diagnostic::error(Kind::Output, main, message()))
}

fn written_together(first: WrittenOutput<'_>, second: WrittenOutput<'_>) -> Diagnostic {
    let message = format!("`{}` and `{}` cannot both be written", first.output.name(), second.output.name());
    Diagnostic::error(Kind::Output, second.span, message).with_label(first.span, "the other one")
}

/// A stage clips by `gl_ClipVertex` or by distances, and its clip and cull distances share one limit.
fn check_clipping(merged: &MergedStage) -> Option<Diagnostic> {
    let distance = written(merged, ClipDistance).or(written(merged, CullDistance));
    if let Some((vertex, distance)) = written(merged, ClipVertex).zip(distance) {
        return Some(written_together(vertex, distance));
    }
    [Storage::In, Storage::Out].into_iter().find_map(|storage| {
        let arrays = [ClipDistance, CullDistance].into_iter().filter_map(|builtin| merged.built_in(storage, builtin));
        let sizes = arrays.filter(|array| array.is_used()).map(|array| (array, array.variable.ty.words()));
        over_limit(sizes, MAX_COMBINED_CLIP_AND_CULL_DISTANCES, "clip and cull distances")
    })
}

/// The shaders of a stage together write colors in one way: `gl_FragColor`, `gl_FragData` or their own outputs.
fn check_colors_written(merged: &MergedStage) -> Option<Diagnostic> {
    let mut own_outputs = merged.with_storage(Storage::Out).filter(|output| !output.name().starts_with("gl_"));
    let own_output = own_outputs.find_map(WrittenOutput::of);
    let mut ways = [written(merged, FragColor), written(merged, FragData), own_output].into_iter().flatten();
    Some(written_together(ways.next()?, ways.next()?))
}

/// Before 4.40, a fragment shader's colors must be interpolated as the outputs that they come from say.
fn check_color_interpolation(producer: &MergedStage, consumer: &MergedStage, rules: LinkRules) -> Option<Diagnostic> {
    let sources = [
        (FrontColor, Color),
        (BackColor, Color),
        (FrontSecondaryColor, SecondaryColor),
        (BackSecondaryColor, SecondaryColor),
    ];
    sources.into_iter().filter(|_| rules.before(440, 0)).find_map(|(output, input)| {
        let input = consumer.built_in(Storage::In, input).filter(|input| input.is_used())?;
        let pair = DeclarationPair::new(written(producer, output)?.output, input);
        pair.require("interpolation", |qualifiers| interpolation_name(qualifiers.interpolation).to_owned()).err()
    })
}

/// In GLSL ES 1.00, a built-in input can be invariant only if the output that it comes from is (section 4.6.4 there).
fn check_invariance(producer: &MergedStage, consumer: &MergedStage, rules: LinkRules) -> Option<Diagnostic> {
    if !rules.before(0, 300) || producer.all_invariant {
        return None;
    }
    let is_invariant = |declaration: &Declaration<'_>| declaration.global.qualifiers.invariant;
    let sources = [(FragCoord, Position, "gl_Position"), (PointCoord, PointSize, "gl_PointSize")];
    sources.into_iter().find_map(|(input, output, output_name)| {
        let input = consumer.built_in(Storage::In, input).filter(is_invariant)?;
        if producer.built_in(Storage::Out, output).as_ref().is_some_and(is_invariant) {
            return None;
        }
        Some(input.error(Kind::Mismatch, format!("`{}` can be invariant only if `{output_name}` is", input.name())))
    })
}
