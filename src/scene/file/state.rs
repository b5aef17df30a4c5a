//! A draw's fixed-function state, from a scene file.

use softshade_raster::state::*;

use super::format;
use super::keywords::Cull;
use super::values::{Either, Word, word_or};
use crate::scene::Draw;

/// The state that a draw's keys describe, or why they do not describe one.
pub(super) fn of(draw: &format::Draw) -> Result<State, String> {
    let default = Draw::default().state;
    if draw.viewports.len() > MAX_VIEWPORTS || draw.outputs.len() > MAX_DRAW_BUFFERS {
        return Err(format!("a draw has at most {MAX_VIEWPORTS} viewports and {MAX_DRAW_BUFFERS} outputs"));
    }
    Ok(State {
        tessellation: DefaultTessellationLevels {
            outer: draw.outer_levels.unwrap_or(default.tessellation.outer),
            inner: draw.inner_levels.unwrap_or(default.tessellation.inner),
        },
        clipping: Clipping {
            depth_clamp: draw.depth_clamp,
            depth_zero_to_one: draw.depth_zero_to_one,
            ..default.clipping
        },
        viewports: viewports(draw)?,
        rasterization: rasterization(draw, default.rasterization),
        multisample: multisample(&draw.multisample),
        stencil: stencil_test(draw),
        depth: depth_test(draw),
        targets: std::array::from_fn(|index| target_state(draw, index)),
        blend_color: draw.blend_color,
        logic_op: draw.logic_op.map(Word::value),
        ..default
    })
}

/// The draw's list of `viewports`, or the one that its own keys describe, or none.
fn viewports(draw: &format::Draw) -> Result<Vec<Viewport>, &'static str> {
    let own = format::Viewport { viewport: draw.viewport, scissor: draw.scissor, depth_range: draw.depth_range };
    let has_own = own.viewport.is_some() || own.scissor.is_some() || own.depth_range.is_some();
    if has_own && !draw.viewports.is_empty() {
        return Err("with `viewports`, each has its own `viewport`, `scissor` and `depth-range`");
    }
    draw.viewports.iter().chain(has_own.then_some(&own)).map(viewport).collect()
}

/// Without a rectangle it has no width, which stands for the whole target.
fn viewport(written: &format::Viewport) -> Result<Viewport, &'static str> {
    let [x, y, width, height] = written.viewport.unwrap_or_default();
    if written.viewport.is_some() && (width <= 0.0 || height == 0.0) {
        return Err("a `viewport`'s width and height are above zero, but for a negative height in Vulkan");
    }
    let corner = |coordinate: u32| coordinate.try_into().unwrap_or(i32::MAX);
    let scissor = written.scissor.map(|[x, y, width, height]| Rect { x: corner(x), y: corner(y), width, height });
    Ok(Viewport { x, y, width, height, depth_range: written.depth_range.unwrap_or([0.0, 1.0]), scissor })
}

fn rasterization(draw: &format::Draw, default: Rasterization) -> Rasterization {
    let cull = word_or(draw.cull, Cull::None);
    let mode = word_or(draw.polygon_mode, default.front_mode);
    Rasterization {
        discard: draw.rasterizer_discard,
        front_face: word_or(draw.front_face, default.front_face),
        cull_front: cull == Cull::Front || cull == Cull::Both,
        cull_back: cull == Cull::Back || cull == Cull::Both,
        front_mode: mode,
        back_mode: mode,
        polygon_offset: draw
            .polygon_offset
            .as_ref()
            .map(|&format::PolygonOffset { factor, units, clamp }| PolygonOffset { factor, units, clamp }),
        line_width: draw.line_width.unwrap_or(default.line_width),
        point_size: draw.point_size.unwrap_or(default.point_size),
        ..default
    }
}

fn multisample(written: &format::Multisample) -> Multisample {
    Multisample {
        enabled: written.enabled.unwrap_or(true),
        min_sample_shading: written.min_sample_shading,
        alpha_to_coverage: written.alpha_to_coverage,
        alpha_to_one: written.alpha_to_one,
        sample_coverage: written.coverage.map(|value| SampleCoverage { value, invert: written.invert_coverage }),
        sample_mask: written.mask.unwrap_or(u32::MAX),
        ..Multisample::default()
    }
}

/// Back faces are tested as front faces are, unless the draw has a `back-stencil`.
fn stencil_test(draw: &format::Draw) -> Option<StencilTest> {
    let front = draw.stencil.as_ref().map(stencil_face);
    let back = draw.back_stencil.as_ref().map(stencil_face).or(front)?;
    Some(StencilTest { front: front.unwrap_or_default(), back })
}

fn stencil_face(written: &format::Stencil) -> StencilFace {
    let default = StencilFace::default();
    StencilFace {
        function: word_or(written.compare, default.function),
        reference: written.reference,
        compare_mask: written.compare_mask.unwrap_or(default.compare_mask),
        write_mask: written.write_mask.unwrap_or(default.write_mask),
        fail: word_or(written.fail, default.fail),
        depth_fail: word_or(written.depth_fail, default.depth_fail),
        pass: word_or(written.pass, default.pass),
    }
}

/// A draw with a mesh tests depth unless it says otherwise.
fn depth_test(draw: &format::Draw) -> Option<DepthTest> {
    let default = DepthTest::default();
    match &draw.depth {
        None => draw.mesh.is_some().then_some(default),
        Some(Either::Short(enabled)) => enabled.then_some(default),
        Some(Either::Long(depth)) => {
            Some(DepthTest { function: word_or(depth.compare, default.function), write: depth.write.unwrap_or(true) })
        }
    }
}

/// What the draw's `outputs` say of one target goes over what the draw says of all.
fn target_state(draw: &format::Draw, index: usize) -> TargetState {
    let output = draw.outputs.get(index);
    TargetState {
        blend: output.and_then(|output| output.blend.as_ref()).or(draw.blend.as_ref()).map(blend),
        write_mask: output.and_then(|output| output.write_mask).or(draw.write_mask).unwrap_or([true; 4]),
    }
}

fn blend(written: &Either<Word<Blend>, format::Blend>) -> Blend {
    let written = match written {
        Either::Short(Word(preset)) => return *preset,
        Either::Long(table) => table,
    };
    let color = BlendFunction {
        equation: word_or(written.equation, BlendEquation::Add),
        source: word_or(written.src, BlendFactor::One),
        destination: word_or(written.dst, BlendFactor::Zero),
    };
    let alpha = BlendFunction {
        equation: word_or(written.alpha_equation, color.equation),
        source: word_or(written.alpha_src, color.source),
        destination: word_or(written.alpha_dst, color.destination),
    };
    Blend { color, alpha }
}
