//! The linking rules of built-in variables (chapter 7).

use super::LinkOptions;
use super::pair::{Pair, interpolation_name};
use super::stages::Rules;
use super::unit::{Declaration, Unit, declarations};
use crate::check::{CheckedShader, RedeclaredBlock};
use crate::compile::Shader;
use crate::diagnostic::{Diagnostic, Diagnostics, Kind};
use crate::language::limits::MAX_COMBINED_CLIP_AND_CULL_DISTANCES;
use crate::source::Span;
use crate::stage::Stage;
use crate::tree::BuiltIn::{self, *};
use crate::tree::Storage;

/// Within a stage, what one shader redeclares, all that use it must redeclare alike.
pub(super) fn check_redeclarations(shaders: &[Shader], errors: &mut Diagnostics) {
    for (index, first) in shaders.iter().enumerate() {
        for (_, second) in shaders.iter().enumerate().filter(|(other, _)| *other != index) {
            let (first, second) = (&first.checked, &second.checked);
            for storage in [Storage::In, Storage::Out] {
                errors.extend(check_same_block([(first, storage), (second, storage)]).err());
            }
            let usage = |builtin| {
                declarations(second).find(|it| it.variable.builtin == Some(builtin)).map(|it| it.global.usage)
            };
            let coord_use = usage(FragCoord).and_then(|it| it.used).filter(|_| second.layout.frag_coord.is_none());
            errors.extend(not_redeclared("gl_FragCoord", first.layout.frag_coord.map(|it| it.span), coord_use));
            let depth_use = usage(FragDepth).and_then(|it| it.written).filter(|_| second.layout.depth.is_none());
            errors.extend(not_redeclared("gl_FragDepth", first.layout.depth.map(|it| it.span), depth_use));
        }
    }
}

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
        .filter(|it| it.variable.storage == storage && it.is_built_in() && it.variable.builtin.is_none_or(is_member))
        .find_map(|it| it.global.usage.used)
}

fn check_same_block(sides: [(&CheckedShader, Storage); 2]) -> Result<(), Diagnostic> {
    let name = if sides[0].0.module.stage == Stage::Fragment { "gl_PerFragment" } else { "gl_PerVertex" };
    let error = match sides.map(|(shader, storage)| (redeclared_block(shader, storage), block_use(shader, storage))) {
        [(Some(first), _), (Some(second), _)] if first.members != second.members => {
            let (earlier, later) = (first.span.min(second.span), first.span.max(second.span));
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

pub(super) fn check(units: &[Unit], rules: Rules, options: &LinkOptions, errors: &mut Diagnostics) {
    for unit in units {
        errors.extend(check_position(unit, rules));
        errors.extend(check_clipping(unit));
        errors.extend(check_colors_written(unit));
    }
    for (producer, consumer) in units.iter().zip(units.iter().skip(1)) {
        if consumer.stage() == Stage::Fragment {
            errors.extend(check_color_interpolation(producer, consumer, rules));
            errors.extend(check_invariance(producer, consumer, rules));
        } else if !rules.vulkan {
            errors.extend(check_same_block([(&producer.shader, Storage::Out), (&consumer.shader, Storage::In)]).err());
        }
        if options.separate_shader_object && !rules.version.es && !rules.before(150, 0) {
            let implicit = block_use(&producer.shader, Storage::Out)
                .filter(|_| redeclared_block(&producer.shader, Storage::Out).is_none());
            let message = "a separable program must redeclare `gl_PerVertex` to use it";
            errors.extend(implicit.map(|span| Diagnostic::error(Kind::Block, span, message)));
        }
    }
}

fn written(unit: &Unit, builtin: BuiltIn) -> Option<(Declaration<'_>, Span)> {
    let output = unit.built_in(Storage::Out, builtin)?;
    Some((output, output.global.usage.written?))
}

fn check_position(unit: &Unit, rules: Rules) -> Option<Diagnostic> {
    let is_missing = unit.stage() == Stage::Vertex && rules.before(140, 100) && written(unit, Position).is_none();
    let main = unit.main.map(|main| unit.shader.module[main].span);
    let message = || format!("in {} a vertex shader must write `gl_Position`", rules.version);
    is_missing.then(|| Diagnostic::error(Kind::Output, main, message()))
}

fn written_together(first: (Declaration<'_>, Span), second: (Declaration<'_>, Span)) -> Diagnostic {
    let message = format!("`{}` and `{}` cannot both be written", first.0.name(), second.0.name());
    Diagnostic::error(Kind::Output, second.1, message).with_label(first.1, "the other one")
}

fn check_clipping(unit: &Unit) -> Option<Diagnostic> {
    let distances = [ClipDistance, CullDistance].map(|builtin| written(unit, builtin));
    if let Some((vertex, distance)) = written(unit, ClipVertex).zip(distances[0].or(distances[1])) {
        return Some(written_together(vertex, distance));
    }
    [Storage::In, Storage::Out].into_iter().find_map(|storage| {
        let arrays = [ClipDistance, CullDistance].into_iter().filter_map(|builtin| unit.built_in(storage, builtin));
        let sizes = arrays.filter(|it| it.global.usage.used.is_some()).map(|it| (it, it.variable.ty.words()));
        super::resources::over_limit(sizes, MAX_COMBINED_CLIP_AND_CULL_DISTANCES, "clip and cull distances")
    })
}

fn check_colors_written(unit: &Unit) -> Option<Diagnostic> {
    let mut users = unit.with_storage(Storage::Out).filter(|it| !it.name().starts_with("gl_"));
    let users = users.find_map(|output| Some((output, output.global.usage.written?)));
    let mut kinds = [written(unit, FragColor), written(unit, FragData), users].into_iter().flatten();
    Some(written_together(kinds.next()?, kinds.next()?))
}

fn check_color_interpolation(producer: &Unit, consumer: &Unit, rules: Rules) -> Option<Diagnostic> {
    let sources = [
        (FrontColor, Color),
        (BackColor, Color),
        (FrontSecondaryColor, SecondaryColor),
        (BackSecondaryColor, SecondaryColor),
    ];
    sources.into_iter().filter(|_| rules.before(440, 0)).find_map(|(output, input)| {
        let input = consumer.built_in(Storage::In, input).filter(|it| it.global.usage.used.is_some())?;
        let pair = Pair::new(written(producer, output)?.0, input);
        pair.require("interpolation", |it| interpolation_name(it.interpolation).to_owned()).err()
    })
}

/// Section 4.6.4 of GLSL ES 1.00.
fn check_invariance(producer: &Unit, consumer: &Unit, rules: Rules) -> Option<Diagnostic> {
    let sources = [(FragCoord, Position, "gl_Position"), (PointCoord, PointSize, "gl_PointSize")];
    sources.into_iter().filter(|_| rules.before(0, 300) && !producer.all_invariant).find_map(|(input, output, name)| {
        let input = consumer.built_in(Storage::In, input).filter(|it| it.global.qualifiers.invariant)?;
        let follows = producer.built_in(Storage::Out, output).is_some_and(|it| it.global.qualifiers.invariant);
        (!follows)
            .then(|| input.error(Kind::Mismatch, format!("`{}` can be invariant only if `{name}` is", input.name())))
    })
}
