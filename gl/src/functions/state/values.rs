//! What `glGet` says of the fixed-function state.

use super::capabilities::Switch;
use crate::api::Apis;
use crate::argument::GlEnum;
use crate::context::{Context, DrawBufferState, Hint, HintTarget, StencilState, ViewportState};
use crate::enums::*;
use crate::functions::value::Value;

/// The names of each face's function, reference, compare mask, write mask and three operations.
const STENCIL_NAMES: [[u32; 7]; 2] = [
    [
        STENCIL_FUNC,
        STENCIL_REF,
        STENCIL_VALUE_MASK,
        STENCIL_WRITEMASK,
        STENCIL_FAIL,
        STENCIL_PASS_DEPTH_FAIL,
        STENCIL_PASS_DEPTH_PASS,
    ],
    [
        STENCIL_BACK_FUNC,
        STENCIL_BACK_REF,
        STENCIL_BACK_VALUE_MASK,
        STENCIL_BACK_WRITEMASK,
        STENCIL_BACK_FAIL,
        STENCIL_BACK_PASS_DEPTH_FAIL,
        STENCIL_BACK_PASS_DEPTH_PASS,
    ],
];

impl Context {
    pub(in crate::functions) fn fixed_function_state(&self, name: u32) -> Option<Value> {
        let state = &self.state;
        let has = |apis| self.api.is_in(apis);
        Some(match name {
            CLIP_ORIGIN => Value::of_enum(state.clip_origin),
            CLIP_DEPTH_MODE => Value::of_enum(state.clip_depth),
            PRIMITIVE_RESTART_INDEX if has(Apis::DESKTOP) => Value::Mask(state.restart_index),
            PATCH_VERTICES if has(Apis::ES31) => state.patch_vertices.into(),
            PATCH_DEFAULT_OUTER_LEVEL if has(Apis::DESKTOP) => Value::floats(state.default_levels.outer),
            PATCH_DEFAULT_INNER_LEVEL if has(Apis::DESKTOP) => Value::floats(state.default_levels.inner),
            PRIMITIVE_BOUNDING_BOX if has(Apis::ES31) => Value::floats(state.bounding_box),
            PROVOKING_VERTEX if has(Apis::DESKTOP) => Value::of_enum(state.provoking_vertex),
            CULL_FACE_MODE => Value::of_enum(state.culled_faces),
            FRONT_FACE => Value::of_enum(state.front_face),
            POLYGON_MODE if has(Apis::DESKTOP) => Value::integers([state.polygon_mode.to_gl(); 2]),
            POLYGON_OFFSET_FACTOR => state.polygon_offset.factor.into(),
            POLYGON_OFFSET_UNITS => state.polygon_offset.units.into(),
            POLYGON_OFFSET_CLAMP => state.polygon_offset.clamp.into(),
            LINE_WIDTH => state.line_width.into(),
            POINT_SIZE if has(Apis::DESKTOP) => state.point_size.into(),
            POINT_FADE_THRESHOLD_SIZE if has(Apis::DESKTOP) => state.point_fade_threshold.into(),
            POINT_SPRITE_COORD_ORIGIN if has(Apis::DESKTOP) => Value::of_enum(state.point_origin),
            SAMPLE_COVERAGE_VALUE => state.sample_coverage.value.into(),
            SAMPLE_COVERAGE_INVERT => state.sample_coverage.invert.into(),
            MIN_SAMPLE_SHADING_VALUE if has(Apis::ES30) => state.min_sample_shading.into(),
            DEPTH_FUNC => Value::of_enum(state.depth.function),
            DEPTH_WRITEMASK => state.depth.write.into(),
            BLEND_COLOR => Value::normalized(state.blend_color),
            LOGIC_OP_MODE if has(Apis::DESKTOP) => Value::of_enum(state.logic_op),
            COLOR_CLEAR_VALUE => Value::normalized(state.clear_color),
            DEPTH_CLEAR_VALUE => Value::normalized([state.clear_depth]),
            STENCIL_CLEAR_VALUE => state.clear_stencil.into(),
            _ => return self.listed_state(name),
        })
    }

    /// The state whose names are listed elsewhere.
    fn listed_state(&self, name: u32) -> Option<Value> {
        if let Some(switch) = Switch::from_gl(name, self.api) {
            return Some(self.switch_is_on(switch).into());
        }
        if let Some(target) = HintTarget::from_gl(name, self.api) {
            return Some(Value::of_enum(self.state.hints.get(&target).copied().unwrap_or(Hint::DontCare)));
        }
        let mut faces = STENCIL_NAMES.iter().zip(self.state.stencil);
        faces
            .find_map(|(names, face)| {
                Some(stencil_values(face)[names.iter().position(|&known| known == name)?].clone())
            })
            .or_else(|| viewport_value(&self.state.viewports[0], name))
            .or_else(|| draw_buffer_value(&self.state.draw_buffers[0], name))
    }

    pub(in crate::functions) fn indexed_fixed_function_state(&self, name: u32, index: usize) -> Option<Option<Value>> {
        let state = &self.state;
        if name == SAMPLE_MASK_VALUE && self.api.is_in(Apis::ES31) {
            Some((index == 0).then_some(Value::Mask(state.sample_mask)))
        } else if viewport_value(&state.viewports[0], name).is_some() && self.api.is_in(Apis::ES31) {
            Some(state.viewports.get(index).and_then(|viewport| viewport_value(viewport, name)))
        } else {
            draw_buffer_value(&state.draw_buffers[0], name)?;
            Some(state.draw_buffers.get(index).and_then(|buffer| draw_buffer_value(buffer, name)))
        }
    }
}

/// A face's state, in the order of [`STENCIL_NAMES`].
fn stencil_values(face: StencilState) -> [Value; 7] {
    [
        Value::of_enum(face.function),
        face.reference.clamp(0, u8::MAX.into()).into(),
        Value::Mask(face.compare_mask),
        Value::Mask(face.write_mask),
        Value::of_enum(face.fail),
        Value::of_enum(face.depth_fail),
        Value::of_enum(face.pass),
    ]
}

fn viewport_value(viewport: &ViewportState, name: u32) -> Option<Value> {
    let scissor = viewport.scissor;
    Some(match name {
        VIEWPORT => Value::floats(viewport.area),
        DEPTH_RANGE => Value::normalized(viewport.depth_range),
        SCISSOR_BOX => Value::integers([scissor.x, scissor.y, scissor.width as i32, scissor.height as i32]),
        SCISSOR_TEST => viewport.scissor_test.into(),
        _ => return None,
    })
}

fn draw_buffer_value(buffer: &DrawBufferState, name: u32) -> Option<Value> {
    let blend = buffer.blend;
    Some(match name {
        BLEND => buffer.is_blended.into(),
        BLEND_SRC_RGB | BLEND_SRC => Value::of_enum(blend.color.source),
        BLEND_DST_RGB | BLEND_DST => Value::of_enum(blend.color.destination),
        BLEND_SRC_ALPHA => Value::of_enum(blend.alpha.source),
        BLEND_DST_ALPHA => Value::of_enum(blend.alpha.destination),
        BLEND_EQUATION_RGB => Value::of_enum(blend.color.equation),
        BLEND_EQUATION_ALPHA => Value::of_enum(blend.alpha.equation),
        COLOR_WRITEMASK => Value::integers(buffer.write_mask),
        _ => return None,
    })
}
